export * from '@pipewire-ts/plugins-testsrc';
