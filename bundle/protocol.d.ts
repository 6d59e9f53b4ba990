export * from '@pipewire-ts/protocol';
