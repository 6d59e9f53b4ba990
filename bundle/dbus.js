export * from '@pipewire-ts/dbus';
