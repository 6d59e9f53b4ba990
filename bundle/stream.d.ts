export * from '@pipewire-ts/stream';
