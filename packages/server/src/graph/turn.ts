import { clearEventFd, watchFd, type FdWatch } from '@pipewire-ts/native-core/internal';
import { NO_ID } from '@pipewire-ts/protocol';
import { IO_TYPES, NODE_COMMANDS } from '@pipewire-ts/spa-pod/internal';
import type { Node } from '../objects/node.js';
import { ACTIVATION_BYTES, FLAGS, POSITION, STATUS, type Activation } from './activation.js';
import { Gate } from './gate.js';

/** The versions of client-node with which a driver starts its own cycles, and a node joins by itself. */
const VERSION = { startsCycles: 5, joinsItself: 6 };
/** For how many of the watchdog's checks a node waits with its start for its peers. */
const PATIENCE = 4;

/** One node's part in the cycle: its driver, the nodes that it wakes, and whether it runs. */
export class Turn {
  phase: 'stopped' | 'starting' | 'running' = 'stopped';
  driver?: Node;
  /** The nodes that it wakes, and whether its client has confirmed each. */
  readonly targets = new Map<Node, boolean>();
  /** While it waits with its start: the checks that are left. */
  patience?: number;
  /** Called after each cycle that it drives. */
  #observer?: () => void;
  /** The nodes that have it as a target, or follow its clock. */
  readonly #users = new Set<Turn>();
  /** The records that its client has been told to trigger. */
  readonly #sent = new Map<Node, Activation>();
  /** The record whose clock its client has. */
  #clock?: Activation;
  #gate?: Gate;
  #doneWatch?: FdWatch;
  #starts = 0;

  constructor(private readonly node: Node) {}

  /** The record by which other nodes wake it. */
  get record(): Activation {
    return this.#gate?.record ?? this.node.activation;
  }

  /** An async node is woken, but not waited for. */
  get async(): boolean {
    const { wishes, implementer } = this.node;
    return wishes.async && !wishes.drives && implementer.version >= VERSION.joinsItself;
  }

  /** Whether it runs with a record that would keep it, or its followers, out of the cycle. */
  get damaged(): boolean {
    const { record, driver, node } = this;
    if (this.phase !== 'running' || (!node.trusted && !this.#gate)) return false;
    const isOut =
      record.get('status') === STATUS.inactive || record.get('activeDriverId') !== driver!.id;
    return isOut || record.isOverwritten(node.owner.internal && !node.wishes.isVideo);
  }

  /** Gives the node a driver's clock. */
  follow(driver: Node): void {
    const { node, driver: before } = this;
    if (driver === before || node.destroyed) return;
    const gated = driver !== node && node.needsGate && !driver.needsGate;
    if (gated || this.#gate) this.#withdraw();
    if (gated && !this.#openGate(driver)) return;
    this.driver = driver;
    driver.turn.#users.add(this);
    this.#setClock(this.#gate?.standIn ?? driver.activation);
    if (before && !this.targets.has(before)) before.turn.#users.delete(this);
    if (this.#gate) this.#sendTarget(driver, this.#gate.standIn);
    node.showDriver(driver);
    // Newer clients confirm it in the record themselves.
    if (node.implementer.version < VERSION.joinsItself)
      void node.implementer.roundtrip().then(() => this.driver === driver && this.confirmDriver());
  }

  confirmDriver(): void {
    if (!this.node.destroyed) this.record.set('activeDriverId', this.driver!.id);
  }

  /** Has it wait in each cycle for its driver's trigger, and for this many others. */
  waitFor(others: number): void {
    const bySibling = this.node.wishes.triggered && this.driver !== this.node && !this.#gate;
    if (!this.node.destroyed) this.record.setRequired(1 + others + Number(bySibling));
  }

  setTargets(wanted: readonly Node[]): void {
    const { node, targets } = this;
    if (node.destroyed && wanted.length > 0) return;
    if (wanted.length === targets.size && wanted.every((target) => targets.has(target))) return;
    const kept = new Set(wanted);
    for (const target of targets.keys()) if (!kept.has(target)) this.#removeTarget(target);
    const added: Node[] = [];
    for (const target of wanted) {
      if (targets.has(target) || target.destroyed) continue;
      // The rest follow once its client has read these.
      if (!this.#gate && node.owner.line.congested) break;
      added.push(target);
      targets.set(target, false);
      target.turn.#users.add(this);
      if (!this.#gate && !this.#isRelayed) this.#sendTarget(target, target.turn.record);
    }
    this.#wireGate();
    if (added.length === 0) return;
    void (this.#gate ? Promise.resolve() : node.implementer.roundtrip()).then(() => {
      for (const target of added) if (targets.has(target)) targets.set(target, true);
      node.context.changed();
    });
  }

  /** Starts it if it is `ready`, or has waited long enough for that. */
  startOnce(ready: boolean): void {
    this.patience ??= PATIENCE;
    if (this.node.destroyed || (!ready && this.patience > 0)) return;
    this.patience = undefined;
    this.#start();
  }

  /** For each of the watchdog's checks. */
  losePatience(): void {
    if (this.patience && --this.patience === 0) this.node.context.changed();
  }

  stop(): void {
    const { node } = this;
    if (this.phase === 'stopped') return;
    this.#starts++;
    this.phase = 'stopped';
    const owes = node.activation.deactivate() && !this.async && this.driver !== node;
    // Its client may be dead, so whatever it owes its targets in this cycle is paid here.
    if (this.#gate) this.#gate.stop();
    else if (owes)
      for (const [target, confirmed] of this.targets) if (confirmed) target.turn.record.trigger();
    this.#watchDone();
    node.command(NODE_COMMANDS.Pause);
    node.setState('idle');
  }

  /** Writes the record of a stopped node anew. */
  repair(): void {
    const { record } = this;
    record.rewrite();
    record.set('clientVersion', Number(this.node.implementer.version >= VERSION.joinsItself));
    this.confirmDriver();
    this.observe(this.#observer);
  }

  observe(observer: (() => void) | undefined): void {
    this.#observer = observer;
    this.node.activation.setFlag(FLAGS.profiled, observer !== undefined);
    this.#watchDone();
  }

  /** Before the node's record goes: nobody may wait for it, wake it or follow its clock any more. */
  leave(): void {
    const { node } = this;
    this.#withdraw();
    for (const user of [...this.#users].filter((user) => user !== this)) {
      user.stop();
      user.follow(user.node);
    }
    if (this.driver) this.driver.turn.#users.delete(this);
    if (this.#clock) node.owner.files.unshare(this.#clock.memory);
  }

  /** A driver of 0.3.71 or before has the server start its cycles, and needs no targets. */
  get #isRelayed(): boolean {
    return this.driver === this.node && this.node.implementer.version < VERSION.startsCycles;
  }

  #start(): void {
    const { node } = this;
    const start = ++this.#starts;
    this.phase = 'starting';
    if (this.record.isOverwritten(false)) this.repair();
    for (const record of [node.activation, this.record]) record.setFlag(FLAGS.async, this.async);
    this.#gate?.showClock();
    clearEventFd(node.activation.wakeFd);
    if (node.implementer.version < VERSION.joinsItself)
      node.activation.set('status', STATUS.finished);
    this.#watchDone();
    node.implementer
      .request('command', node.commandOf(NODE_COMMANDS.Start))
      .then(() => {
        if (start !== this.#starts) return;
        this.#wireGate();
        this.#gate?.start();
        this.phase = 'running';
        node.setState('running');
      })
      .catch((error: Error) => {
        if (start !== this.#starts) return;
        this.stop();
        node.setState('error', error.message);
      });
  }

  /** Takes it out of the cycle and of others' targets, as the record that they have is about to go. */
  #withdraw(): void {
    this.stop();
    this.setTargets([]);
    for (const user of [...this.#users]) {
      if (!user.targets.has(this.node)) continue;
      user.#removeTarget(this.node);
      user.#wireGate();
    }
    if (!this.#gate) return;
    this.#unsendTarget(this.driver!);
    this.#gate.close();
    this.#gate = undefined;
  }

  #openGate(driver: Node): boolean {
    try {
      this.#gate = new Gate(this.node, driver);
    } catch (error) {
      this.node.owner.evict(`cannot be given a turn: ${(error as Error).message}`);
    }
    return this.#gate !== undefined;
  }

  #wireGate(): void {
    if (this.driver?.destroyed) return;
    this.#gate?.setTargets([...this.targets.keys()].map(({ turn }) => turn.record));
  }

  #setClock(clock: Activation): void {
    const { implementer, owner } = this.node;
    const memId = owner.files.share(clock.memory);
    implementer.send('setIo', { id: IO_TYPES.Position, memId, ...POSITION });
    if (this.#clock) owner.files.unshare(this.#clock.memory);
    this.#clock = clock;
  }

  #removeTarget(target: Node): void {
    this.targets.delete(target);
    if (this.driver !== target) target.turn.#users.delete(this);
    if (!this.#gate) this.#unsendTarget(target);
  }

  #sendTarget(target: Node, record: Activation): void {
    const { implementer, owner } = this.node;
    this.#sent.set(target, record);
    const area = { memId: owner.files.share(record.memory), offset: 0, size: ACTIVATION_BYTES };
    implementer.send('setActivation', { nodeId: target.id, fd: record.wakeFd, ...area });
  }

  #unsendTarget(target: Node): void {
    const { implementer, owner } = this.node;
    const record = this.#sent.get(target);
    if (!record) return;
    this.#sent.delete(target);
    const none = { fd: -1, memId: NO_ID, offset: 0, size: 0 };
    implementer.send('setActivation', { nodeId: target.id, ...none });
    owner.files.unshare(record.memory);
  }

  #watchDone(): void {
    const { node } = this;
    const { doneFd } = node.activation;
    const wanted =
      this.phase !== 'stopped' &&
      this.driver === node &&
      (this.#observer !== undefined || this.#isRelayed);
    if (!wanted) return void (this.#doneWatch = void this.#doneWatch?.close());
    const attend = (): void => {
      clearEventFd(doneFd);
      this.#observer?.();
      if (this.#isRelayed) this.#startCycle();
    };
    this.#doneWatch ??= watchFd(doneFd, { readable: true }, () => node.context.guard(attend));
  }

  #startCycle(): void {
    const own = this.node.activation;
    own.adoptTiming();
    const armed = [...this.targets.keys()]
      .map(({ turn }) => turn)
      .filter(({ record }) => record.get('activeDriverId') === this.node.id && record.arm());
    own.set('pending', armed.filter((turn) => !turn.async).length);
    own.set('cycle', own.get('cycle') + 1);
    for (const { record } of armed) record.trigger();
  }
}
