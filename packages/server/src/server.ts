import { spawn, type ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { ConfigProgram } from '@pipewire-ts/client';
import { closeFd, type AcceptedPeer } from '@pipewire-ts/native-core/internal';
import type { Props } from '@pipewire-ts/protocol';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { createObject } from './config/apply-config.js';
import { findModules, startModule, type FoundModule } from './config/modules.js';
import { readServerConfig, toProps, type ServerConfig } from './config/server-config.js';
import { planSockets, socketPath, type SocketPlan } from './config/sockets.js';
import { ACCESS, ASKED_ACCESS, flatpakProps, loweredAccess } from './core/access.js';
import { Client } from './core/client.js';
import { Context } from './core/context.js';
import { CoreObject } from './core/core-object.js';
import { checkRoomForClient, withDefaultLimits } from './core/limits.js';
import { listenOn } from './core/listener.js';
import { Refusal } from './core/refusal.js';
import { installFactories } from './factories.js';
import type { GraphMembers } from './graph/members.js';
import { Scheduler } from './graph/scheduler.js';
import { Settings } from './graph/settings.js';
import { Hosting, TIMER } from './hosting/hosting.js';
import { Link } from './objects/link.js';
import { Metadata } from './objects/metadata.js';
import { Node } from './objects/node.js';
import { Profiler } from './objects/profiler.js';
import { SecurityContext } from './objects/security-context.js';
import { checkOptions, warningsOf, type ServerOptions } from './options.js';
import { Policy } from './policy/policy.js';
import { State } from './policy/state.js';

const FALLBACK_DRIVER = {
  'factory.name': TIMER,
  'node.name': 'Dummy-Driver',
  'node.group': 'pipewire.dummy',
  'priority.driver': '200000',
};
const MONITORS = ['alsa.monitor', 'v4l2.monitor'].map((name) => ({
  factory: 'spa-device-factory',
  args: { 'factory.name': name },
}));
const DEFAULT_PROPS = {
  'core.daemon': 'true',
  'default.clock.rate': '48000',
  'link.max-buffers': '16',
  'clock.quantum-limit': '8192',
};

/** A running server, from {@link startServer}. It keeps the process alive until it is closed. */
export class Server {
  /** The path of the server's main socket, for `connect({ remote })` or `PIPEWIRE_REMOTE`. */
  readonly remote: string;
  readonly #options: ServerOptions;
  readonly #config: ServerConfig;
  readonly #modules: FoundModule[];
  readonly #sockets: SocketPlan[];
  readonly #state?: State;
  readonly #context: Context;
  readonly #core: CoreObject;
  /** `close` runs these in reverse. */
  readonly #cleanUps: (() => unknown)[] = [];
  #hosting!: Hosting;
  #closing?: Promise<void>;

  /** @internal */
  constructor(options: ServerOptions, config: ServerConfig) {
    this.#options = options;
    const onWarning = warningsOf(options);
    this.#config = config;
    this.#modules = findModules(config.modules, onWarning);
    this.#state = options.state === undefined ? undefined : new State(options.state, onWarning);
    const name =
      options.name ?? this.#config.props['core.name'] ?? (options.config && 'pipewire-0');
    const path = (): string =>
      name === undefined ? join(this.#temporaryFolder(), 'pipewire-0') : socketPath(name);
    const main = { path, chosen: options.name !== undefined };
    this.#sockets = planSockets(this.#config, main, options.sockets ?? []);
    this.remote = this.#sockets[0].path;
    const props = {
      ...DEFAULT_PROPS,
      ...this.#config.props,
      'core.name': basename(this.remote),
      'application.process.id': `${process.pid}`,
      'core.implementation': 'pipewire-ts',
    };
    this.#context = new Context(
      props,
      withDefaultLimits(options.limits),
      (message) => void (this.#closing ?? onWarning(message)),
    );
    this.#core = new CoreObject(this.#context);
  }

  /** Drops all clients, ends the server's plugins and programs, and removes its sockets. Idempotent. */
  close(): Promise<void> {
    return (this.#closing ??= (async () => {
      for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
    })());
  }

  /** Closes the server at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  async start(): Promise<void> {
    const [context, config] = [this.#context, this.#config];
    const hosting = (): Hosting => this.#hosting;
    const settings = new Settings(context, new Metadata(context, { 'metadata.name': 'settings' }));
    const members: GraphMembers = {
      nodes: () => context.all(Node),
      links: () => context.all(Link),
    };
    const scheduler = new Scheduler(context, members, settings);
    new Profiler(context, scheduler).switchedOff = config.switchedOff.includes('profiler');
    const policy =
      this.#options.policy === false
        ? undefined
        : new Policy(context, settings, hosting, this.#state);
    const sandboxes = new SecurityContext(context, (peer, props) => this.#admit(peer, { props }));
    installFactories(context, settings, hosting, config.switchedOff);
    this.#cleanUps.push(async () => {
      policy?.close();
      scheduler.close();
      sandboxes.destroy();
      for (const client of context.clients) client.destroy();
      await Promise.all([this.#hosting?.close(), this.#state?.flush()]);
    });

    const early: [AcceptedPeer, SocketPlan][] = [];
    let admit = (...args: [AcceptedPeer, SocketPlan]): void => void early.push(args);
    this.#cleanUps.push(() => early.forEach(([{ fd }]) => closeFd(fd)));
    for (const socket of this.#sockets)
      this.#cleanUps.push(listenOn(socket, (peer) => admit(peer, socket)));
    this.#hosting = await Hosting.start(context, config.libraries, (fd) =>
      this.#admit(
        { fd, pid: process.pid, uid: process.getuid!(), gid: process.getgid!() },
        { props: { [ACCESS]: 'unrestricted' }, internal: true },
      ),
    );
    const { objects = [], devices } = this.#options;
    for (const object of [...config.objects, ...objects, ...(devices ? MONITORS : [])])
      await createObject(context, this.#hosting, object);
    const hasTimer = context.all(Node).some(({ props }) => props['factory.name'] === TIMER);
    const timer = hasTimer
      ? undefined
      : hosting().keep(() => hosting().node(FALLBACK_DRIVER), true);
    await Promise.all([timer?.started, policy?.start()]);
    // Connections have waited until now, so that the first client finds all configured objects.
    admit = (peer, socket) => this.#admit(peer, socket);
    for (const args of early.splice(0)) admit(...args);
    for (const program of config.exec) this.#execute(program);
    // Modules come last, as one may need the session manager or a socket of this server.
    for (const module of this.#modules) await startModule(context, this.#hosting, module);
  }

  #temporaryFolder(): string {
    const folder = mkdtempSync(join(tmpdir(), 'pipewire-ts-'));
    this.#cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }

  #admit(
    { fd, pid, uid, gid }: AcceptedPeer,
    way: { props: Props; internal?: boolean; detectsFlatpak?: boolean },
  ): void {
    const context = this.#context;
    const flatpak = flatpakProps(pid);
    const credentials = {
      'pipewire.protocol': 'protocol-native',
      'pipewire.sec.pid': `${pid}`,
      'pipewire.sec.uid': `${uid}`,
      'pipewire.sec.gid': `${gid}`,
    };
    try {
      const access = flatpak && way.detectsFlatpak ? { [ACCESS]: 'flatpak' } : undefined;
      const props: Props = { ...way.props, ...flatpak, ...access, ...credentials };
      props[ACCESS] = loweredAccess(props[ACCESS], props[ASKED_ACCESS]) ?? props[ACCESS];
      if (!way.internal) checkRoomForClient(context, props);
      new Client(context, fd, { ...way, props }, (core) => this.#core.serveClient(core));
    } catch (error) {
      closeFd(fd);
      context.warn(`The connection of process ${pid} was refused: ${(error as Error).message}`);
    }
  }

  #execute({ path, args }: ConfigProgram): void {
    const child: ChildProcess = spawn(path, args, {
      stdio: 'inherit',
      env: { ...process.env, PIPEWIRE_REMOTE: this.remote },
    });
    child
      .on('error', (error) =>
        this.#context.warn(`Cannot run ${JSON.stringify(path)}: ${error.message}`),
      )
      .unref();
    this.#cleanUps.push(() => child.kill());
  }
}

/**
 * Starts a PipeWire server in this process, and resolves once clients can use it. The server answers
 * requests on the calling thread, and runs the graph's cycles on another thread.
 * @throws `ERR_IN_USE` if another server has the socket, `ERR_INVALID_CONFIG` for a configuration or
 * a state file that it cannot use, or `ERR_INVALID_ARGUMENT` for a bad option.
 * @example
 * ```ts
 * const server = await startServer();
 * const core = await connect({ remote: server.remote });
 * // Streams on this core play into the silent sink `auto_null`.
 * await core.close();
 * await server.close();
 * ```
 */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  checkOptions(options);
  const server = new Server(
    options,
    await readServerConfig(options.config, toProps(options.props), warningsOf(options)),
  );
  try {
    await server.start();
    return server;
  } catch (error) {
    await server.close();
    throw error instanceof Refusal ? new PipeWireError('ERR_INVALID_CONFIG', error.message) : error;
  }
}
