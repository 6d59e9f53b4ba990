import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Release } from './release.js';

const DROP_IN = `
context.properties = {
  default.clock.rate = 48000
  default.clock.quantum = 2048
  default.clock.min-quantum = 32
  vm.overrides = { default.clock.min-quantum = 32 }
}
context.objects = [{
  factory = adapter
  args = {
    factory.name = support.null-audio-sink
    node.name = speakers
    node.description = Speakers
    media.class = Audio/Sink
    audio.position = [ FL FR ]
  }
}]
`;

// WirePlumber 0.4 has no profile without hardware, and a private daemon must not take any.
const WITHOUT_HARDWARE = `
load_module("metadata")
default_access.enable()
device_defaults.enable()
stream_defaults.enable()
load_script("suspend-node.lua")
`;

/** Writes a private daemon's configuration into `folder`. `priority` is its data thread's. */
export function configureDaemon(
  release: Release,
  folder: string,
  priority?: number,
): { env: NodeJS.ProcessEnv; wireplumberArgs: string[] } {
  const [pipewire, wireplumber] = ['pipewire', 'wireplumber'].map((name) => {
    cpSync(join(release.root, 'usr/share', name), join(folder, name), { recursive: true });
    return join(folder, name);
  });
  mkdirSync(join(pipewire, 'pipewire.conf.d'), { recursive: true });
  writeFileSync(join(pipewire, 'pipewire.conf.d/private.conf'), DROP_IN);
  if (priority) {
    // A drop-in cannot change a module's arguments before 1.2.
    const main = join(pipewire, 'pipewire.conf');
    writeFileSync(
      main,
      readFileSync(main, 'utf8').replace(/#?rt\.prio +=.*/, `rt.prio = ${priority}`),
    );
  }

  // pipewire-pulse ends if pactl makes this folder between its look and its own mkdir.
  mkdirSync(join(folder, 'pulse'), { mode: 0o700 });

  const luaConfigured = existsSync(join(wireplumber, 'main.lua.d'));
  if (luaConfigured) {
    writeFileSync(join(wireplumber, 'main.lua.d/90-enable-all.lua'), WITHOUT_HARDWARE);
    rmSync(join(wireplumber, 'bluetooth.lua.d/90-enable-all.lua'));
  }
  const bus = `unix:path=${join(folder, 'bus')}`;
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    XDG_RUNTIME_DIR: folder,
    XDG_CONFIG_HOME: join(folder, 'config'),
    XDG_STATE_HOME: join(folder, 'state'),
    DBUS_SESSION_BUS_ADDRESS: bus,
    DBUS_SYSTEM_BUS_ADDRESS: bus,
    ...release.gstreamerEnv,
    ALSA_CONFIG_DIR: join(release.root, 'usr/share/alsa'),
    GIO_MODULE_DIR: join(release.libraries, 'gio/modules'),
    SPA_PLUGIN_DIR: join(release.libraries, 'spa-0.2'),
    PIPEWIRE_MODULE_DIR: join(release.libraries, 'pipewire-0.3'),
    PIPEWIRE_CONFIG_DIR: pipewire,
    WIREPLUMBER_CONFIG_DIR: wireplumber,
    WIREPLUMBER_DATA_DIR: wireplumber,
    WIREPLUMBER_MODULE_DIR: join(release.libraries, `wireplumber-${luaConfigured ? '0.4' : '0.5'}`),
  };
  return { env, wireplumberArgs: luaConfigured ? [] : ['--profile', 'policy'] };
}
