export * from '@pipewire-ts/client';
