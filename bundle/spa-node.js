export * from '@pipewire-ts/spa-node';
