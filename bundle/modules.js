export * from '@pipewire-ts/modules';
