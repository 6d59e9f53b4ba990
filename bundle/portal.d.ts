export * from '@pipewire-ts/portal';
