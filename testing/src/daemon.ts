import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Child } from './child.js';
import { configureDaemon } from './daemon-config.js';
import { DRIVER_PRIORITY, holdCore, inLockstep, lowDriversEnv, releaseCore } from './lockstep.js';
import type { Release } from './release.js';
import { waitFor } from './wait-for.js';

const BUS_CONFIG = (address: string): string => `<busconfig><type>session</type>
<listen>${address}</listen><policy context="default"><allow send_destination="*" eavesdrop="true"/>
<allow eavesdrop="true"/><allow own="*"/></policy></busconfig>`;

/** An object as pw-dump prints it. */
export interface DumpedObject {
  id: number;
  type: string;
  info?: Record<string, unknown> & { props?: Record<string, unknown> };
}

export interface DaemonOptions {
  /** Makes the graph proof against pauses. On in tests; off elsewhere, as it distorts timing. */
  lockstep?: boolean;
  /** Runs our server with its own policy, and no WirePlumber. */
  builtInPolicy?: boolean;
  /** A further drop-in for its pipewire.conf. */
  config?: string;
  /** Options for the Node that runs our server. */
  nodeOptions?: string[];
}

const PWTS = join(import.meta.dirname, '../../apps/cli/bin/pwts.js');

/** A private stock daemon with WirePlumber and one stereo sink, `speakers`, at 48 kHz. */
export class Daemon {
  readonly folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  readonly remote = join(this.folder, 'pipewire-0');
  env: NodeJS.ProcessEnv = {};
  pipewire!: Child;
  wireplumber!: Child;
  #wireplumberArgs: string[] = [];
  readonly #children: Child[] = [];

  #lockstep: boolean;

  private constructor(
    readonly release: Release,
    lockstep: boolean,
    private readonly builtInPolicy: boolean,
    private readonly nodeOptions: string[],
  ) {
    this.#lockstep = lockstep;
    if (lockstep) holdCore();
  }

  static async start(
    release: Release,
    {
      lockstep = Boolean(process.env.VITEST),
      builtInPolicy = false,
      config = '',
      nodeOptions = [],
    }: DaemonOptions = {},
  ): Promise<Daemon> {
    const daemon = new Daemon(release, lockstep, builtInPolicy, nodeOptions);
    try {
      await daemon.#launch(config);
      return daemon;
    } catch (cause) {
      const logs = daemon.#children.map((child) => child.stderr).join('');
      await daemon.stop();
      throw new Error(`${release.title} did not start:\n${logs}`, { cause });
    }
  }

  /** Starts one of the release's tools, or a program compiled against it. */
  spawn(program: string, ...args: string[]): Child {
    const plain = this.release.command(program, args);
    const command = this.#lockstep ? inLockstep(program, plain) : plain;
    return this.#adopt(new Child(...command, this.env));
  }

  /** Starts Node with this daemon as its default. */
  spawnNode(...args: string[]): Child {
    const env = { ...this.env, ...(this.#lockstep && lowDriversEnv()) };
    return this.#adopt(new Child(process.execPath, args, env));
  }

  run(program: string, ...args: string[]): Promise<string> {
    return this.spawn(program, ...args).output();
  }

  async dump(): Promise<DumpedObject[]> {
    // When objects come or go meanwhile, pw-dump prints further lists.
    const lists = (await this.run('pw-dump', '--no-colors')).replaceAll(/^\]\n\[$/gm, ',');
    const latest = new Map(
      (JSON.parse(lists) as DumpedObject[]).map((object) => [object.id, object]),
    );
    // A removed object is printed as its id alone.
    return [...latest.values()].filter(({ type }) => type);
  }

  async findNode(name: string): Promise<DumpedObject | undefined> {
    const objects = await this.dump();
    return objects.find(
      ({ type, info }) => type.endsWith(':Node') && info?.props?.['node.name'] === name,
    );
  }

  /** Sets one of the `clock.` settings, such as `force-quantum`. */
  async setClock(key: string, value: number): Promise<void> {
    await this.run('pw-metadata', '-n', 'settings', '0', `clock.${key}`, String(value));
  }

  /** Resolves once the named node runs with `count` active links. */
  async waitForLinks(name: string, count: number): Promise<void> {
    const { id } = await waitFor(`${name} to run`, async () => {
      const node = await this.findNode(name);
      return node?.info?.state === 'running' && node;
    });
    const carries = ({ info }: DumpedObject): boolean =>
      info?.state === 'active' && [info['input-node-id'], info['output-node-id']].includes(id);
    await waitFor(
      `${count} links on ${name}`,
      async () => (await this.dump()).filter(carries).length === count,
    );
  }

  async addSink(name: string, positions: string[]): Promise<void> {
    const props = `{ factory.name = support.null-audio-sink node.name = ${name} media.class = Audio/Sink
      object.linger = true audio.position = [ ${positions.join(' ')} ] }`;
    await this.run('pw-cli', 'create-node', 'adapter', props);
    await this.waitForSinkPorts(name);
  }

  async waitForSinkPorts(name: string): Promise<void> {
    await waitFor(`ports on ${name}`, async () =>
      (await this.run('pw-link', '-i')).includes(`${name}:`),
    );
  }

  /**
   * Kills the daemon and WirePlumber, and starts both again on the same socket. Waiting for the
   * default binds its metadata, and the daemon drops changes for all other clients during a bind.
   */
  async restart({ awaitDefault = true } = {}): Promise<void> {
    await this.wireplumber?.stop();
    await this.pipewire.stop();
    await this.#startServices();
    // WirePlumber 0.4 can make the sink of a client that has reconnected the default.
    if (awaitDefault) await this.#waitForDefaultSink('');
    await this.waitForSinkPorts('speakers');
  }

  /** Kills WirePlumber, and starts it again. */
  async restartWirePlumber(): Promise<void> {
    await this.wireplumber.stop();
    this.wireplumber = this.spawn('wireplumber', ...this.#wireplumberArgs);
  }

  async stop(): Promise<void> {
    // Newest first: WirePlumber can crash if its daemon and bus go before it does.
    for (const child of this.#children.toReversed()) await child.stop();
    rmSync(this.folder, { recursive: true, force: true });
    if (this.#lockstep) releaseCore();
    this.#lockstep = false;
  }

  async #launch(config: string): Promise<void> {
    const { env, wireplumberArgs } = configureDaemon(
      this.release,
      this.folder,
      this.#lockstep ? DRIVER_PRIORITY : undefined,
    );
    this.env = env;
    if (config) writeFileSync(join(env.PIPEWIRE_CONFIG_DIR!, 'pipewire.conf.d/test.conf'), config);
    this.#wireplumberArgs = wireplumberArgs;
    writeFileSync(join(this.folder, 'bus.conf'), BUS_CONFIG(env.DBUS_SESSION_BUS_ADDRESS!));
    this.spawn('dbus-daemon', '--nofork', `--config-file=${join(this.folder, 'bus.conf')}`);
    await waitFor('the bus', () => existsSync(join(this.folder, 'bus')));
    await this.#startServices();
    await this.#waitForDefaultSink('speakers');
  }

  async #startServices(): Promise<void> {
    this.pipewire = this.release.ownServer ? this.#spawnOwnServer() : this.spawn('pipewire');
    await waitFor(
      'the daemon',
      async () => (await this.spawn('pw-cli', 'info', '0').done).code === 0,
    );
    if (!this.builtInPolicy) this.wireplumber = this.spawn('wireplumber', ...this.#wireplumberArgs);
  }

  async #waitForDefaultSink(name: string): Promise<void> {
    await waitFor('a default sink', async () =>
      new RegExp(`default\\.audio\\.sink.*${name}`).test(await this.run('pw-metadata')),
    );
  }

  #spawnOwnServer(): Child {
    const policy = this.builtInPolicy ? [] : ['--no-policy'];
    return this.spawnNode(...this.nodeOptions, PWTS, 'daemon', '-c', 'pipewire.conf', ...policy);
  }

  #adopt(child: Child): Child {
    this.#children.push(child);
    return child;
  }
}
