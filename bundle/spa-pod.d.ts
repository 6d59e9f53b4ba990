export * from '@pipewire-ts/spa-pod';
