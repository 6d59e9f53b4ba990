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
const SOURCE_TYPES = { monitor: 1, virtual: 4 };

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

  /** @param monitors - Sizes such as `'640x480'`, from left to right. Cameras need none. */
  static async start(daemon: Daemon, monitors: string[] = []): Promise<Desktop> {
    const desktop = new Desktop(daemon);
    try {
      await desktop.#launch(monitors);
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

  /** A restore token, as if the user had once chosen these: monitors by their index, or a new one. */
  async allowScreens(...sources: (number | 'virtual')[]): Promise<string> {
    const streams = sources.map((source, id) =>
      source === 'virtual'
        ? [id, SOURCE_TYPES.virtual, ['b', true]]
        : [id, SOURCE_TYPES.monitor, ['s', `MetaVendor:MetaVirtualMonitor:0x0${source}`]],
    );
    const data = ['(suv)', ['GNOME', 1, ['(xxa(uuv))', [0, 0, streams]]]];
    const token = randomUUID();
    const body = ['screencast', true, token, [['', ['yes']]], data];
    await this.bus.call({ ...STORE, member: 'Set', signature: 'sbsa{sas}v', body });
    return token;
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

  async #launch(monitors: string[]): Promise<void> {
    this.bus = await connectBus(this.env.DBUS_SESSION_BUS_ADDRESS!);
    this.spawn('/usr/libexec/xdg-permission-store');
    await this.#waitForName(STORE.destination);
    if (monitors.length > 0) {
      const flags = monitors.map((size) => `--virtual-monitor=${size}`);
      this.spawn('mutter', '--headless', '--wayland', '--no-x11', '--sm-disable', ...flags);
      await this.#waitForName('org.gnome.Mutter.ScreenCast');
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
