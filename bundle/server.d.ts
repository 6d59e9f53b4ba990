export * from '@pipewire-ts/server';
