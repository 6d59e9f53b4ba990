import { clearEventFd, watchFd, type FdWatch } from '@pipewire-ts/native-core/internal';
import { NO_ID } from '@pipewire-ts/protocol';
import { IO_TYPES, NODE_COMMANDS } from '@pipewire-ts/spa-pod/internal';
import { isTrue } from '../core/props.js';
import type { Node } from '../objects/node.js';
import { ACTIVATION_BYTES, FLAGS, POSITION, STATUS } from './activation.js';

/** The versions of client-node with which a driver starts its own cycles, and a node joins by itself. */
const VERSION = { startsCycles: 5, joinsItself: 6 };

/** One node's part in the cycle: its driver, the nodes that it wakes, and whether it runs. */
export class Turn {
  phase: 'stopped' | 'starting' | 'running' = 'stopped';
  driver?: Node;
  /** The nodes that it wakes, and whether its client has confirmed each. */
  readonly targets = new Map<Node, boolean>();
  /** Called after each cycle that it drives. */
  #observer?: () => void;
  /** The nodes that have it as a target, or follow its clock. */
  readonly #users = new Set<Turn>();
  /** The targets that its client has been sent. */
  readonly #sent = new Set<Node>();
  #doneWatch?: FdWatch;
  #starts = 0;

  constructor(private readonly node: Node) {}

  /** An async node is woken, but not waited for. */
  get async(): boolean {
    const { props, canDrive, implementer } = this.node;
    return isTrue(props['node.async']) && !canDrive && implementer.version >= VERSION.joinsItself;
  }

  /** Gives the node a driver's clock. */
  follow(driver: Node): void {
    const { node, driver: before } = this;
    if (driver === before) return;
    this.driver = driver;
    driver.turn.#users.add(this);
    node.implementer.send('setIo', {
      id: IO_TYPES.Position,
      memId: node.owner.share(driver.activation.memory),
      ...POSITION,
    });
    if (before) this.#release(before);
    node.setProp('node.driver-id', driver === node ? undefined : `${driver.id}`);
    // Newer clients confirm it in the record themselves.
    if (node.implementer.version >= VERSION.joinsItself) return;
    void node.implementer
      .roundtrip()
      .then(
        () =>
          this.driver === driver &&
          !node.destroyed &&
          node.activation.set('activeDriverId', driver.id),
      );
  }

  setTargets(wanted: ReadonlySet<Node>): void {
    const { node, targets } = this;
    for (const target of targets.keys()) if (!wanted.has(target)) this.#removeTarget(target);
    const added = [...wanted].filter((target) => !targets.has(target));
    for (const target of added) {
      targets.set(target, false);
      target.turn.#users.add(this);
      if (this.#isRelayed) continue;
      const memId = node.owner.share(target.activation.memory);
      this.#sent.add(target);
      node.implementer.send('setActivation', {
        nodeId: target.id,
        fd: target.activation.wakeFd,
        memId,
        offset: 0,
        size: ACTIVATION_BYTES,
      });
    }
    if (added.length === 0) return;
    void node.implementer.roundtrip().then(() => {
      for (const target of added) if (targets.has(target)) targets.set(target, true);
      node.context.changed();
    });
  }

  start(): void {
    const { node } = this;
    if (this.phase !== 'stopped') return;
    const start = ++this.#starts;
    this.phase = 'starting';
    node.activation.setFlag(FLAGS.async, this.async);
    clearEventFd(node.activation.wakeFd);
    if (node.implementer.version < VERSION.joinsItself)
      node.activation.set('status', STATUS.finished);
    this.#watchDone();
    node.command(NODE_COMMANDS.Start);
    node.confirmed().then(
      () => {
        if (start !== this.#starts) return;
        this.phase = 'running';
        node.setState('running');
        node.context.changed();
      },
      (error: Error) => {
        if (start !== this.#starts) return;
        this.stop();
        node.setState('error', error.message);
      },
    );
  }

  stop(): void {
    const { node } = this;
    if (this.phase === 'stopped') return;
    this.#starts++;
    this.phase = 'stopped';
    // Its client may be dead, so whatever it owes its targets in this cycle is paid here.
    if (node.activation.deactivate() && !this.async && this.driver !== node)
      for (const [target, confirmed] of this.targets) if (confirmed) target.activation.trigger();
    this.#watchDone();
    node.command(NODE_COMMANDS.Pause);
    node.setState('idle');
  }

  observe(observer: (() => void) | undefined): void {
    this.#observer = observer;
    this.node.activation.setFlag(FLAGS.profiled, observer !== undefined);
    this.#watchDone();
  }

  /** Before the node's record goes: nobody may wait for it, wake it or follow its clock any more. */
  leave(): void {
    const { node } = this;
    this.stop();
    this.setTargets(new Set());
    if (this.driver) this.#release(this.driver, true);
    for (const user of [...this.#users].filter((user) => user !== this)) {
      if (user.driver === node) user.stop();
      if (user.driver === node) user.follow(user.node);
      if (user.targets.has(node)) user.#removeTarget(node);
    }
  }

  /** A driver of 0.3.71 or before has the server start its cycles, and needs no targets. */
  get #isRelayed(): boolean {
    return this.driver === this.node && this.node.implementer.version < VERSION.startsCycles;
  }

  #removeTarget(target: Node): void {
    this.targets.delete(target);
    if (this.driver !== target) target.turn.#users.delete(this);
    if (!this.#sent.delete(target)) return;
    this.node.implementer.send('setActivation', {
      nodeId: target.id,
      fd: -1,
      memId: NO_ID,
      offset: 0,
      size: 0,
    });
    this.node.owner.unshare(target.activation.memory);
  }

  #release(driver: Node, forGood = false): void {
    this.node.owner.unshare(driver.activation.memory);
    if (forGood || !this.targets.has(driver)) driver.turn.#users.delete(this);
  }

  #watchDone(): void {
    const { doneFd } = this.node.activation;
    const wanted =
      this.phase !== 'stopped' &&
      this.node.canDrive &&
      (this.#observer !== undefined || this.node.implementer.version < VERSION.startsCycles);
    if (!wanted) return void (this.#doneWatch = void this.#doneWatch?.close());
    this.#doneWatch ??= watchFd(doneFd, { readable: true }, () => {
      clearEventFd(doneFd);
      this.#observer?.();
      if (this.#isRelayed) this.#startCycle();
    });
  }

  #startCycle(): void {
    const own = this.node.activation;
    own.adoptTiming();
    const armed = [...this.targets.keys()].filter(
      ({ activation }) => activation.get('activeDriverId') === this.node.id && activation.arm(),
    );
    own.set('pending', armed.filter(({ turn }) => !turn.async).length);
    own.set('cycle', own.get('cycle') + 1);
    for (const { activation } of armed) activation.trigger();
  }
}
