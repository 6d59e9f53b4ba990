import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CACHE, DebianRoot } from './debian-root.js';
import { drmHeaders } from './drm-headers.js';

const PACKAGES = [
  'pipewire',
  'pipewire-bin',
  'wireplumber',
  'libpipewire-0.3-dev',
  'dbus-daemon',
  'dbus-session-bus-common',
  'sox',
  'gstreamer1.0-tools',
  'gstreamer1.0-plugins-base',
  'gstreamer1.0-plugins-good',
  'gstreamer1.0-pipewire',
];
const OLDEST_AND_NEWEST = ['pipewire-tests', 'pipewire-pulse', 'pulseaudio-utils'];
const NEWEST_ONLY = [
  ...['rtkit', 'xdg-desktop-portal', 'alsa-utils', 'v4l-utils'],
  ...['pipewire-jack', 'jack-example-tools'],
];

/** One release of stock PipeWire, with WirePlumber and GStreamer. */
export class Release extends DebianRoot {
  /** Confines GStreamer to the release's plugins, and to the registry that `prepare` makes. */
  readonly gstreamerEnv = {
    GST_PLUGIN_SYSTEM_PATH_1_0: join(this.libraries, 'gstreamer-1.0'),
    GST_REGISTRY_1_0: join(this.root, 'gstreamer-registry.bin'),
    GST_REGISTRY_FORK: 'no',
    GST_REGISTRY_UPDATE: 'no',
  };

  /** Whether its daemon is `pwts daemon`, with the release's programs as the clients. */
  ownServer = false;

  get title(): string {
    return this.ownServer ? `our server with ${this.name} clients` : `PipeWire ${this.name}`;
  }

  withOwnServer(): Release {
    return Object.assign(new Release(this.name, this.recipe), { ownServer: true });
  }

  override get prepared(): boolean {
    return existsSync(this.gstreamerEnv.GST_REGISTRY_1_0);
  }

  override prepare(): void {
    if (this.prepared) return;
    super.prepare();
    execFileSync(...this.command('gst-inspect-1.0', ['pipewiresrc']), {
      env: { ...this.gstreamerEnv, GST_REGISTRY_UPDATE: 'yes' },
      stdio: 'pipe',
    });
  }

  /** The path of one of upstream's examples, such as `video-src`. 1.4 has none. */
  example(name: string): string {
    return this.testProgram(join('examples', name));
  }

  /** The path of a test or benchmark, such as `audioconvert/benchmark-resample`. 1.4 has none. */
  testProgram(name: string): string {
    const path = join(this.root, 'usr/libexec/installed-tests/pipewire-0.3', name);
    if (!existsSync(path)) throw new Error(`PipeWire ${this.name} has no ${path}`);
    return path;
  }

  /** A C file's program, compiled into the cache on first use. It may include the headers beside it. */
  peerProgram(source: string): string {
    const hash = createHash('sha256').update(this.root).update(readFileSync(source));
    for (const name of readdirSync(dirname(source)))
      if (name.endsWith('.h')) hash.update(readFileSync(join(dirname(source), name)));
    const path = join(CACHE, `${basename(source, '.c')}-${hash.digest('hex').slice(0, 8)}`);
    if (existsSync(path)) return path;
    const partial = `${path}.${process.pid}`;
    this.compile(source, partial, '-D_GNU_SOURCE', `-isystem${drmHeaders.root}/usr/include`);
    renameSync(partial, path);
    return path;
  }

  /** Compiles a C file against the release's SPA and libpipewire. */
  compile(source: string, output: string, ...flags: string[]): void {
    const includes = ['spa-0.2', 'pipewire-0.3'].flatMap((name) => [
      '-isystem',
      join(this.root, 'usr/include', name),
    ]);
    const libraries = [
      join(this.libraries, 'libpipewire-0.3.so.0'),
      '-lm',
      '-Wl,--allow-shlib-undefined',
    ];
    execFileSync('cc', [
      '-O2',
      '-Wall',
      '-Werror',
      ...includes,
      ...flags,
      source,
      '-o',
      output,
      ...libraries,
    ]);
  }
}

/** Oldest first. */
export const releases = [
  new Release('0.3.65', { suite: 'bookworm', packages: [...PACKAGES, ...OLDEST_AND_NEWEST] }),
  new Release('1.4', { suite: 'trixie', packages: PACKAGES }),
  new Release('1.6', {
    suite: 'trixie',
    backports: true,
    packages: [...PACKAGES, ...OLDEST_AND_NEWEST, ...NEWEST_ONLY],
  }),
];

/** The stock daemons, and ours as a fourth. */
export const daemons = [...releases, releases.at(-1)!.withOwnServer()];
