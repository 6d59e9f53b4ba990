export * from '@pipewire-ts/plugins-v4l2';
