import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Child } from './child.js';
import { releases } from './release.js';
import { waitFor } from './wait-for.js';

/** The services and the change of user need it. */
export const isRoot = process.getuid?.() === 0;
const NOBODY = 65534;

const BUS_CONFIG = (address: string): string => `<busconfig><listen>${address}</listen>
<policy context="default"><allow user="*"/><allow own="*"/>
<allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`;

// Stands for the login session that RealtimeKit's stock policy asks for.
const POLKIT_RULE = `polkit.addRule(function (action) {
  if (action.id == 'org.freedesktop.RealtimeKit1.acquire-real-time') return polkit.Result.YES;
});`;

// polkitd's paths are fixed, so it runs in the release's root, with mounts that only it sees.
const POLKIT_SCRIPT = `mount --rbind /proc "$0/proc" && mount --rbind /dev "$0/dev" &&
mount --bind "$1/etc" "$0/etc" && mount --bind "$1" "$0/run" &&
exec unshare --root="$0" /usr/lib/polkit-1/polkitd`;

const FLATPAK_INFO = `[Application]
name=org.example.App
[Instance]
instance-id=1
`;

/** The command line for a user who may not take realtime priority, but can read any checkout. */
export function unprivileged(program: string, args: string[]): [string, string[]] {
  const nobody = [
    ...['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups', '--pdeathsig=KILL'],
    ...['--inh-caps=+dac_read_search', '--ambient-caps=+dac_read_search'],
  ];
  return ['prlimit', ['--rtprio=0', ...(isRoot ? nobody : []), program, ...args]];
}

/** The stock rtkit-daemon and polkitd on a private bus. */
export class RealtimeKit {
  readonly #release = releases.at(-1)!;
  readonly #folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  readonly #children: Child[] = [];
  readonly address = `unix:path=${join(this.#folder, 'bus')}`;

  private constructor() {}

  /** @param flags - For rtkit-daemon, such as `--max-realtime-priority=7`. */
  static async start(...flags: string[]): Promise<RealtimeKit> {
    const kit = new RealtimeKit();
    try {
      await kit.#startBus();
      await kit.#startPolkit();
      const inPlace = ['--no-chroot', '--no-drop-privileges', '--no-canary', '--stderr'];
      kit.#spawn(kit.#service('rtkit-daemon', ...inPlace, ...flags));
      await kit.#waitForName('org.freedesktop.RealtimeKit1');
      return kit;
    } catch (cause) {
      const logs = kit.#children.map((child) => child.stderr).join('');
      await kit.stop();
      throw new Error(`RealtimeKit did not start:\n${logs}`, { cause });
    }
  }

  /** Adds the stock desktop portal, for which the bus is the session's too. */
  async startPortal(): Promise<void> {
    this.#spawn(unprivileged(...this.#service('xdg-desktop-portal')));
    await this.#waitForName('org.freedesktop.portal.Desktop');
  }

  /** Runs a command as Flatpak does: under bubblewrap, with its own pids and the portal's files. */
  spawnInFlatpak([program, args]: [string, string[]]): Child {
    const instance = join(this.#folder, '.flatpak/1');
    mkdirSync(instance, { recursive: true });
    writeFileSync(join(instance, 'info'), FLATPAK_INFO);
    const [loader, bwrap] = this.#release.command('bwrap', [
      ...readdirSync('/').flatMap((name) => ['--dev-bind-try', `/${name}`, `/${name}`]),
      ...['--ro-bind', join(instance, 'info'), '/.flatpak-info'],
      ...'--proc /proc --unshare-pid --as-pid-1 --die-with-parent --cap-add ALL --info-fd 3'.split(
        ' ',
      ),
      ...[program, ...args],
    ]);
    const script = 'exec "$@" 3>"$0/bwrapinfo.json"';
    return this.#spawn(['sh', ['-c', script, instance, loader, ...bwrap]]);
  }

  async stop(): Promise<void> {
    for (const child of this.#children.toReversed()) await child.stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #startBus(): Promise<void> {
    chmodSync(this.#folder, 0o755);
    const config = join(this.#folder, 'bus.conf');
    writeFileSync(config, BUS_CONFIG(this.address));
    this.#spawn(this.#release.command('dbus-daemon', ['--nofork', `--config-file=${config}`]));
    await waitFor('the bus', () => existsSync(join(this.#folder, 'bus')));
  }

  async #startPolkit(): Promise<void> {
    const etc = join(this.#folder, 'etc');
    mkdirSync(join(etc, 'polkit-1/rules.d'), { recursive: true });
    writeFileSync(join(etc, 'polkit-1/rules.d/realtime.rules'), POLKIT_RULE);
    writeFileSync(join(etc, 'passwd'), `polkitd:x:0:0::/:\nnobody:x:${NOBODY}:${NOBODY}::/:\n`);
    const args = ['--mount', 'sh', '-c', POLKIT_SCRIPT, this.#release.root, this.#folder];
    const env = { PATH: process.env.PATH, DBUS_SYSTEM_BUS_ADDRESS: 'unix:path=/run/bus' };
    this.#children.push(new Child('unshare', args, env));
    await this.#waitForName('org.freedesktop.PolicyKit1');
  }

  #service(name: string, ...args: string[]): [string, string[]] {
    return this.#release.command(join(this.#release.root, 'usr/libexec', name), args);
  }

  #spawn(command: [string, string[]]): Child {
    const child = new Child(...command, {
      PATH: process.env.PATH,
      HOME: this.#folder,
      XDG_RUNTIME_DIR: this.#folder,
      XDG_DATA_DIRS: this.#folder,
      DBUS_SESSION_BUS_ADDRESS: this.address,
      DBUS_SYSTEM_BUS_ADDRESS: this.address,
      GIO_MODULE_DIR: this.#folder,
    });
    this.#children.push(child);
    return child;
  }

  async #waitForName(name: string): Promise<void> {
    const query = [
      '--print-reply',
      '--dest=org.freedesktop.DBus',
      '/',
      'org.freedesktop.DBus.ListNames',
    ];
    await waitFor(name, async () =>
      (await this.#spawn(this.#release.command('dbus-send', query)).done).stdout.includes(name),
    );
  }
}
