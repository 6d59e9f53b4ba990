// The calling conventions that all of xdg-desktop-portal's interfaces share.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, type Core } from '@pipewire-ts/client';
import { BusError, type Bus, type BusMessage, type BusObject } from '@pipewire-ts/dbus';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { untilAborted, withinLimits, type PortalOptions } from './options.js';
import { leaseSessionBus, type BusLease } from './session-bus.js';

/** A dictionary of variants to send: each value with its D-Bus type. */
export type Vardict = Record<string, [signature: string, value: unknown] | undefined>;

/** A method's arguments before its last, which is always a dictionary. */
export type Leading = [signature: string, ...values: unknown[]];

type PortalName = 'ScreenCast' | 'Camera';

const PREFIX = 'org.freedesktop.portal';
const PATH = '/org/freedesktop/portal/desktop';
const [SUCCESS, CANCELLED] = [0, 1];
/** How long a call that has failed waits for the portal to withdraw its request, and between tries. */
const [WITHDRAWAL_MS, RETRY_MS] = [1000, 10];
const NO_SERVICE = /\.(ServiceUnknown|NameHasNoOwner|NoReply|Spawn\.\w+)$/;
/** GLib answers InvalidArgs when it is asked for a property of an interface that it lacks. */
const NO_INTERFACE = /\.(InvalidArgs|Unknown(Interface|Method|Object|Property))$/;
const NOT_ALLOWED = /\.(NotAllowed|AccessDenied)$/;

export const newToken = (): string => `pwts_${randomUUID().replaceAll('-', '')}`;

function noPortal(name: PortalName, why: string, cause?: unknown): PipeWireError {
  return new PipeWireError('ERR_NO_PORTAL', `There is no ${name} portal. ${why}`, { cause });
}

function explain(name: PortalName, cause: unknown): unknown {
  const { code, message } = cause as PipeWireError;
  if (code === 'ERR_NO_BUS' || code === 'ERR_DISCONNECTED') return noPortal(name, message, cause);
  if (!(cause instanceof BusError)) return cause;
  if (NO_SERVICE.test(cause.errorName))
    return noPortal(name, 'xdg-desktop-portal is not running. Install or start it.', cause);
  const [own, verb] = NOT_ALLOWED.test(cause.errorName)
    ? ['ERR_DENIED', 'denies access']
    : ['ERR_PORTAL', 'has failed'];
  return new PipeWireError(own, `The ${name} portal ${verb}. ${message}`, { cause });
}

/** One of the portal's interfaces, for the length of one use. */
export class Portal {
  readonly #endings: (() => void)[] = [];

  private constructor(
    private readonly name: PortalName,
    readonly lease: BusLease,
    /** Its destination is the unique name, so that nobody else's signals pass for the portal's. */
    private readonly object: BusObject,
    readonly version: number,
    private readonly limits: PortalOptions,
  ) {}

  /** @throws `ERR_NO_PORTAL` */
  static open(name: PortalName, limits: PortalOptions): Promise<Portal> {
    const object = { destination: `${PREFIX}.Desktop`, path: PATH, interface: `${PREFIX}.${name}` };
    const get = { interface: 'org.freedesktop.DBus.Properties', member: 'Get', signature: 'ss' };
    return withinLimits(limits, `the ${name} portal to answer`, async (signal) => {
      let lease: BusLease | undefined;
      try {
        lease = await leaseSessionBus(signal);
        const query = { ...object, ...get, body: [object.interface, 'version'] };
        const { sender, body } = await lease.bus.call(query, signal);
        return new Portal(name, lease, { ...object, destination: sender }, Number(body[0]), limits);
      } catch (error) {
        lease?.release();
        if (!(error instanceof BusError && NO_INTERFACE.test(error.errorName)))
          throw explain(name, error);
        const remedy = "Install your desktop's backend, such as xdg-desktop-portal-gnome.";
        throw noPortal(name, `xdg-desktop-portal runs, but without it. ${remedy}`, error);
      }
    });
  }

  property(name: string): Promise<unknown> {
    return this.#step(name, (signal) => this.#bus.getProperty(this.object, name, signal));
  }

  /**
   * Calls a method that answers with a signal, and gives its results. With `asksUser`, that can
   * take any time.
   * @throws `ERR_CANCELLED`, or `ERR_PORTAL` if it has ended in another way.
   */
  async request(
    member: string,
    leading: Leading,
    options: Vardict,
    { asksUser = false } = {},
  ): Promise<Record<string, unknown>> {
    const token = newToken();
    const path = this.pathOf('request', token);
    const stops: (() => void)[] = [];
    let giveUp!: (reason: unknown) => void;
    let isOver = false;
    const responded = new Promise<BusMessage>((resolve, reject) => {
      giveUp = reject;
      stops.push(
        this.#subscribe(
          path,
          'Request',
          'Response',
          (signal) => ((isOver = true), resolve(signal)),
        ),
        this.#watchLoss((error) => ((isOver = true), reject(error))),
      );
    });
    responded.catch(() => {});
    let accepted: Promise<unknown> | undefined;
    let response: BusMessage;
    try {
      const all: Vardict = { ...options, handle_token: ['s', token] };
      const call = (): Promise<unknown> => (accepted = this.#call(member, leading, all));
      await this.#step(member, (signal) => untilAborted(call(), signal));
      // A cancelled dialog also ends its session at once, and the response has to win over that abort.
      const answer = (signal: AbortSignal): Promise<BusMessage> => {
        signal.addEventListener('abort', () => giveUp(signal.reason));
        return responded;
      };
      response = await this.#step(member, answer, asksUser ? Infinity : undefined);
    } catch (error) {
      if (accepted) await this.#withdraw(path, accepted, () => isOver);
      throw error;
    } finally {
      for (const stop of stops) stop();
    }
    return this.#resultsOf(member, response.body);
  }

  /** A connection to PipeWire on which only what the portal has granted can be seen. */
  async openRemote(leading: Leading): Promise<Core> {
    const member = 'OpenPipeWireRemote';
    const { fds } = await this.#step(member, (signal) => this.#call(member, leading, {}, signal));
    if (fds.length === 0)
      throw new PipeWireError('ERR_PORTAL', `The ${this.name} portal has sent no socket.`);
    const { timeout, signal } = this.limits;
    return connect({ fd: fds[0], timeout, signal });
  }

  /** Where the portal puts the object that it makes for a token. */
  pathOf(kind: 'request' | 'session', token: string): string {
    return `${PATH}/${kind}/${this.#bus.name.slice(1).replaceAll('.', '_')}/${token}`;
  }

  /** Has `close` end this session, and calls back if the desktop ends it first. */
  adoptSession(path: string, onClosed: () => void): void {
    this.#endings.push(
      this.#subscribe(path, 'Session', 'Closed', onClosed),
      () => void this.#closeObject(path, 'Session'),
    );
  }

  close(): void {
    for (const end of this.#endings.splice(0)) end();
    this.lease.release();
  }

  get #bus(): Bus {
    return this.lease.bus;
  }

  #step<Result>(
    member: string,
    work: (signal: AbortSignal) => Promise<Result>,
    timeout = this.limits.timeout,
  ): Promise<Result> {
    const what = `the ${this.name} portal to answer ${member}`;
    return withinLimits({ signal: this.limits.signal, timeout }, what, (signal) =>
      work(signal).catch((error) => Promise.reject(explain(this.name, error) as Error)),
    );
  }

  #call(
    member: string,
    [types, ...values]: Leading,
    options: Vardict,
    signal?: AbortSignal,
  ): Promise<BusMessage> {
    const body = [...values, Object.entries(options).filter(([, variant]) => variant)];
    return this.#bus.call({ ...this.object, member, signature: `${types}a{sv}`, body }, signal);
  }

  #resultsOf(member: string, [response, results]: unknown[]): Record<string, unknown> {
    if (response === SUCCESS) return { ...(results as object) };
    if (response === CANCELLED)
      throw new PipeWireError('ERR_CANCELLED', 'The user has cancelled the dialog.');
    const causes = "Its dialog was closed without a choice, or the desktop's backend has failed.";
    throw new PipeWireError(
      'ERR_PORTAL',
      `The ${this.name} portal gave up on ${member}. ${causes}`,
    );
  }

  #subscribe(
    path: string,
    kind: string,
    member: string,
    listener: (signal: BusMessage) => void,
  ): () => void {
    const sender = this.object.destination;
    return this.#bus.subscribe({ sender, path, interface: `${PREFIX}.${kind}`, member }, listener);
  }

  /** No response follows once the portal or the bus has gone. */
  #watchLoss(onLost: (error: Error) => void): () => void {
    const daemon = 'org.freedesktop.DBus';
    const match = { sender: daemon, interface: daemon, member: 'NameOwnerChanged' };
    const unsubscribe = this.#bus.subscribe(match, ({ body: [name, , owner] }) => {
      if (name === this.object.destination && !owner)
        onLost(noPortal(this.name, 'xdg-desktop-portal has quit before it answered.'));
    });
    this.#bus.on('close', onLost);
    return () => (unsubscribe(), void this.#bus.off('close', onLost));
  }

  /**
   * The portal handles calls side by side, and the backend of GNOME 48 and 49 crashes if a dialog's
   * session closes before its request. So each step here waits for the portal's answer.
   */
  async #withdraw(path: string, accepted: Promise<unknown>, isOver: () => boolean): Promise<void> {
    const close = async (signal: AbortSignal): Promise<void> => {
      await untilAborted(accepted, signal);
      // A backend refuses to close a request that it has yet to take up.
      while (!isOver() && !(await this.#closeObject(path, 'Request', signal)))
        await sleep(RETRY_MS, undefined, { signal });
    };
    await withinLimits({ timeout: WITHDRAWAL_MS }, 'the request to close', close).catch(() => {});
  }

  /** Gives whether the portal has closed the object, which may have gone already. */
  #closeObject(path: string, kind: string, signal?: AbortSignal): Promise<boolean> {
    const call = { ...this.object, path, interface: `${PREFIX}.${kind}`, member: 'Close' };
    return this.#bus.call(call, signal).then(
      () => true,
      () => false,
    );
  }
}
