export * from '@pipewire-ts/files';
