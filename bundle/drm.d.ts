export * from '@pipewire-ts/drm';
