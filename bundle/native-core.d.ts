export * from '@pipewire-ts/native-core';
