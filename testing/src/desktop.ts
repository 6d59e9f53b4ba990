import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectBus, type Bus } from '@pipewire-ts/dbus';
import { Child } from './child.js';
import type { Daemon } from './daemon.js';
import { desktopRoot } from './desktop-root.js';
import { waitFor } from './wait-for.js';

const STORE = {
  destination: 'org.freedesktop.impl.portal.PermissionStore',
  path: '/org/freedesktop/impl/portal/PermissionStore',
  interface: 'org.freedesktop.impl.portal.PermissionStore',
};
const GNOME_BACKEND = 'org.freedesktop.impl.portal.desktop.gnome';
const INTROSPECT = 'org.gnome.Shell.Introspect';
const SOURCE_TYPES = { monitor: 1, window: 2, virtual: 4 };

/** What a desktop has. Cameras need none of it. */
export interface DesktopOptions {
  /** Sizes such as `'640x480'`, from left to right. */
  monitors?: string[];
  /** Runs all of GNOME Shell and not mutter alone. Only the shell lists windows for the portal. */
  shell?: boolean;
}

/** A monitor by its index, a new one, or mpv's window of that title. */
type Source = number | 'virtual' | { title: string };

function restoreData(source: Source): unknown[] {
  if (source === 'virtual') return [SOURCE_TYPES.virtual, ['b', true]];
  if (typeof source === 'object')
    return [SOURCE_TYPES.window, ['(ss)', ['mpv.desktop', source.title]]];
  return [SOURCE_TYPES.monitor, ['s', `MetaVendor:MetaVirtualMonitor:0x0${source}`]];
}

/** A session on a daemon's bus: the stock portal and, if it has monitors, headless GNOME. */
export class Desktop {
  /** For the test's own calls. */
  bus!: Bus;
  portal!: Child;
  /** The portal's GNOME backend, which shows the dialogs. */
  backend?: Child;
  readonly env: NodeJS.ProcessEnv;
  readonly #children: Child[] = [];

  private constructor(readonly daemon: Daemon) {
    const { HOME, PATH, XDG_RUNTIME_DIR, DBUS_SESSION_BUS_ADDRESS, DBUS_SYSTEM_BUS_ADDRESS } =
      daemon.env;
    const { libraries, root } = desktopRoot;
    this.env = {
      ...{ HOME, PATH, XDG_RUNTIME_DIR, DBUS_SESSION_BUS_ADDRESS, DBUS_SYSTEM_BUS_ADDRESS },
      ...{
        XDG_SESSION_TYPE: 'wayland',
        XDG_CURRENT_DESKTOP: 'GNOME',
        WAYLAND_DISPLAY: 'wayland-0',
      },
      ...{
        GSETTINGS_BACKEND: 'memory',
        GSK_RENDERER: 'cairo',
        GTK_A11Y: 'none',
        GIO_USE_VFS: 'local',
      },
      XDG_DESKTOP_PORTAL_DIR: join(daemon.folder, 'portals'),
      // Debian's alternatives would link these.
      LD_LIBRARY_PATH: ['blas', 'lapack']
        .map((name) => join(libraries.slice(root.length), name))
        .join(':'),
    };
  }

  static async start(daemon: Daemon, options: DesktopOptions = {}): Promise<Desktop> {
    const desktop = new Desktop(daemon);
    try {
      await desktop.#launch(options);
      return desktop;
    } catch (cause) {
      const logs = desktop.#children.map((child) => child.stderr).join('');
      await desktop.stop();
      throw new Error(`The desktop did not start:\n${logs}`, { cause });
    }
  }

  /** Starts one of the desktop's programs. */
  spawn(program: string, ...args: string[]): Child {
    const child = new Child(...desktopRoot.inside(program, args), this.env);
    this.#children.push(child);
    return child;
  }

  async startPortal(): Promise<void> {
    this.portal = this.spawn('/usr/libexec/xdg-desktop-portal');
    await this.#waitForName('org.freedesktop.portal.Desktop');
  }

  /** A restore token, as if the user had once chosen these. */
  async allowScreens(...sources: Source[]): Promise<string> {
    const streams = sources.map((source, id) => [id, ...restoreData(source)]);
    const data = ['(suv)', ['GNOME', 1, ['(xxa(uuv))', [0, 0, streams]]]];
    const token = randomUUID();
    const body = ['screencast', true, token, [['', ['yes']]], data];
    await this.bus.call({ ...STORE, member: 'Set', signature: 'sbsa{sas}v', body });
    return token;
  }

  /** Resolves once the shell lists a window of that title. */
  async waitForWindow(title: string): Promise<void> {
    const object = {
      destination: INTROSPECT,
      path: '/org/gnome/Shell/Introspect',
      interface: INTROSPECT,
    };
    await waitFor(`the window ${title}`, async () => {
      const { body } = await this.bus.call({ ...object, member: 'GetWindows' });
      const windows = body[0] as [id: bigint, { title?: string; width: number }][];
      return windows.some(([, window]) => window.title === title && window.width > 0);
    });
  }

  /** Stores the user's answer to the question whether programs may use cameras. */
  async answerCamera(answer: 'yes' | 'no'): Promise<void> {
    for (const app of ['', 'org.chromium.Chromium']) {
      const body = ['devices', true, 'camera', app, [answer]];
      await this.bus.call({ ...STORE, member: 'SetPermission', signature: 'sbssas', body });
    }
  }

  async stop(): Promise<void> {
    this.bus?.close();
    for (const child of this.#children.toReversed()) await child.stop();
  }

  async #launch({ monitors = [], shell }: DesktopOptions): Promise<void> {
    this.bus = await connectBus(this.env.DBUS_SESSION_BUS_ADDRESS!);
    this.spawn('/usr/libexec/xdg-permission-store');
    await this.#waitForName(STORE.destination);
    if (monitors.length > 0) {
      const flags = monitors.map((size) => `--virtual-monitor=${size}`);
      // Its unsafe mode lets a test list the windows.
      if (shell) flags.push('--unsafe-mode');
      this.spawn(
        shell ? 'gnome-shell' : 'mutter',
        '--headless',
        '--wayland',
        '--no-x11',
        '--sm-disable',
        ...flags,
      );
      await this.#waitForName('org.gnome.Mutter.ScreenCast');
      if (shell) await this.#waitForName(INTROSPECT);
      this.backend = this.spawn('/usr/libexec/xdg-desktop-portal-gnome');
      await this.#waitForName(GNOME_BACKEND);
    }
    // The Camera portal exists only if some service is named for Access. It asks that for no stored answer.
    this.#declareBackend(
      ...(this.backend ? [GNOME_BACKEND, 'Access', 'ScreenCast'] : [STORE.destination, 'Access']),
    );
    await this.startPortal();
  }

  #declareBackend(...[service, ...names]: string[]): void {
    const folder = this.env.XDG_DESKTOP_PORTAL_DIR!;
    const interfaces = names.map((name) => `org.freedesktop.impl.portal.${name};`).join('');
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'backend.portal'),
      `[portal]\nDBusName=${service}\nInterfaces=${interfaces}\n`,
    );
    writeFileSync(join(folder, 'portals.conf'), '[preferred]\ndefault=backend\n');
  }

  async #waitForName(name: string): Promise<void> {
    const destination = 'org.freedesktop.DBus';
    const query = { destination, path: '/', interface: destination, member: 'NameHasOwner' };
    const ask = { ...query, signature: 's', body: [name] };
    await waitFor(name, async () => (await this.bus.call(ask)).body[0]);
  }
}
