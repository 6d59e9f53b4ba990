export * from '@pipewire-ts/plugins-alsa';
