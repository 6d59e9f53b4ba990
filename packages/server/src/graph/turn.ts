import { clearEventFd, watchFd, type FdWatch } from '@pipewire-ts/native-core/internal';
import { NODE_COMMANDS } from '@pipewire-ts/spa-pod/internal';
import type { Activation } from './activation.js';
import { Gate } from './gate.js';
import { LentRecords } from './lent-records.js';
import type { ScheduledNode } from './members.js';

/** The versions of client-node from which a driver starts its own cycles, and a node joins by itself. */
const VERSION = { startsCycles: 5, joinsItself: 6 };
/** For how many of the watchdog's checks a node's start waits for the node's peers. */
const PATIENCE = 4;

/**
 * Decides one node's place in the cycle: its driver, its targets, and whether it runs. A target is a
 * node that this one triggers after its turn. The steps on the shared records are the addon's.
 */
export class Turn {
  phase: 'stopped' | 'starting' | 'running' = 'stopped';
  driver?: ScheduledNode;
  /** The node's targets, and for each whether the node's client has confirmed it. */
  readonly targets = new Map<ScheduledNode, boolean>();
  /** While the node's start waits for its peers: how many of the watchdog's checks are left. */
  patience?: number;
  /** Called after each cycle that the node drives. */
  #observer?: () => void;
  /** The turns of the nodes that have this node as a target, or follow its clock. */
  readonly #users = new Set<Turn>();
  readonly #lent: LentRecords;
  #gate?: Gate;
  #doneWatch?: FdWatch;
  /** Counts starts and stops, so that a late answer to an earlier Start is ignored. */
  #starts = 0;

  constructor(private readonly node: ScheduledNode) {
    this.#lent = new LentRecords(node);
  }

  /** The activation that other nodes trigger: that of the node's gate if it has one, else the node's. */
  get entry(): Activation {
    return this.#gate?.entry ?? this.node.activation;
  }

  /** Nobody waits for an async node, and such a node triggers no target. */
  get async(): boolean {
    const { wishes } = this.node;
    return this.runsInSibling || (wishes.async && !wishes.drives && this.#joinsItself);
  }

  /**
   * Up to 0.3.70, a stream that a sibling triggers, such as a loopback's playing end, has no turn of
   * its own. It makes its output within the sibling's turn, and never marks its record as finished.
   */
  get runsInSibling(): boolean {
    const { wishes, implementer, owner } = this.node;
    return (
      wishes.triggered &&
      !wishes.drives &&
      implementer.version < VERSION.startsCycles &&
      // This one release has the old version of client-node, but gives such a stream a turn.
      owner.props['core.version'] !== '0.3.71'
    );
  }

  /** Whether the node runs with a record that would keep it, or its followers, out of the cycle. */
  get damaged(): boolean {
    const { entry, driver, node } = this;
    if (this.phase !== 'running' || (!node.trusted && !this.#gate)) return false;
    const { active, driverId } = entry.record.turn;
    const isOut = !active || driverId !== driver!.id;
    return isOut || entry.isOverwritten(node.owner.internal && !node.wishes.isVideo);
  }

  /** Gives the node a driver's clock. */
  follow(driver: ScheduledNode): void {
    const { node, driver: before } = this;
    if (driver === before || node.destroyed) return;
    const gated = driver !== node && node.needsGate && !driver.needsGate;
    if (gated || this.#gate) this.#withdraw();
    if (gated && !this.#openGate(driver)) return;
    this.driver = driver;
    driver.turn.#users.add(this);
    this.#lent.setClock(this.#gate?.standIn ?? driver.activation);
    if (before && !this.targets.has(before)) before.turn.#users.delete(this);
    if (this.#gate) this.#lent.addTarget(driver, this.#gate.standIn);
    node.showDriver(driver);
    if (!this.#joinsItself)
      void node.implementer.roundtrip().then(() => this.driver === driver && this.confirmDriver());
  }

  /** Tells the driver that the node has its clock. Newer clients do that themselves. */
  confirmDriver(): void {
    if (!this.node.destroyed) this.entry.record.update({ driverId: this.driver!.id });
  }

  /** Has the node wait in each cycle for its driver's trigger, and for this many others. */
  waitFor(others: number): void {
    const bySibling = this.node.wishes.triggered && this.driver !== this.node && !this.#gate;
    if (!this.node.destroyed) this.entry.setRequired(1 + others + Number(bySibling));
  }

  setTargets(wanted: readonly ScheduledNode[]): void {
    const { node, targets } = this;
    if (node.destroyed && wanted.length > 0) return;
    if (wanted.length === targets.size && wanted.every((target) => targets.has(target))) return;
    const kept = new Set(wanted);
    for (const target of targets.keys()) if (!kept.has(target)) this.#removeTarget(target);
    const added: ScheduledNode[] = [];
    for (const target of wanted) {
      if (targets.has(target) || target.destroyed) continue;
      // A later pass adds the other targets, once the client has read what it was sent.
      if (!this.#gate && node.owner.line.congested) break;
      added.push(target);
      targets.set(target, false);
      target.turn.#users.add(this);
      if (!this.#gate && !this.#isRelayed) this.#lent.addTarget(target, target.turn.entry);
    }
    this.#wireGate();
    if (added.length === 0) return;
    void (this.#gate ? Promise.resolve() : node.implementer.roundtrip()).then(() => {
      for (const target of added) if (targets.has(target)) targets.set(target, true);
      node.context.changed();
    });
  }

  /** Starts the node if its peers are `ready`, or if it has waited long enough for them. */
  startOnce(ready: boolean): void {
    this.patience ??= PATIENCE;
    if (this.node.destroyed || (!ready && this.patience > 0)) return;
    this.patience = undefined;
    this.#start();
  }

  /** The watchdog calls this at each check. */
  losePatience(): void {
    if (this.patience && --this.patience === 0) this.node.context.changed();
  }

  stop(): void {
    const { node } = this;
    if (this.phase === 'stopped') return;
    this.#starts++;
    this.phase = 'stopped';
    const owes = node.activation.record.deactivate() && !this.async && this.driver !== node;
    // The node's client may be dead, so the server gives the triggers that this cycle still lacks.
    if (this.#gate) this.#gate.stop();
    else if (owes)
      for (const [{ turn }, confirmed] of this.targets) if (confirmed) turn.entry.record.trigger();
    this.#watchDone();
    node.command(NODE_COMMANDS.Pause);
    node.setState('idle');
  }

  /** Writes the record of a stopped node anew. */
  repair(): void {
    this.entry.rewrite();
    this.entry.record.update({ joinsItself: this.#joinsItself });
    this.confirmDriver();
    this.observe(this.#observer);
  }

  /** Has `observer` called after each cycle that the node drives. */
  observe(observer: (() => void) | undefined): void {
    this.#observer = observer;
    this.node.activation.record.update({ profiled: observer !== undefined });
    this.#watchDone();
  }

  /** Call this before the node's record goes. Nobody then awaits or wakes the node, or follows it. */
  leave(): void {
    this.#withdraw();
    for (const user of [...this.#users].filter((user) => user !== this)) {
      user.stop();
      user.follow(user.node);
    }
    if (this.driver) this.driver.turn.#users.delete(this);
    this.#lent.dropClock();
  }

  get #joinsItself(): boolean {
    return this.node.implementer.version >= VERSION.joinsItself;
  }

  /** A driver of 0.3.71 or before has the server start its cycles, so its client needs no targets. */
  get #isRelayed(): boolean {
    return this.driver === this.node && this.node.implementer.version < VERSION.startsCycles;
  }

  get #targetEntries(): Activation[] {
    return [...this.targets.keys()].map(({ turn }) => turn.entry);
  }

  #start(): void {
    const { node } = this;
    const start = ++this.#starts;
    this.phase = 'starting';
    if (this.entry.isOverwritten(false)) this.repair();
    for (const { record } of [node.activation, this.entry]) record.update({ async: this.async });
    this.#gate?.showClock();
    clearEventFd(node.activation.wakeFd);
    if (!this.#joinsItself) node.activation.record.activate();
    this.#watchDone();
    node
      .requestStart()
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

  /** Takes the node out of the cycle and out of others' targets, as its `entry` is about to change. */
  #withdraw(): void {
    this.stop();
    this.setTargets([]);
    for (const user of [...this.#users]) {
      if (!user.targets.has(this.node)) continue;
      user.#removeTarget(this.node);
      user.#wireGate();
    }
    if (!this.#gate) return;
    this.#lent.removeTarget(this.driver!);
    this.#gate.close();
    this.#gate = undefined;
  }

  #openGate(driver: ScheduledNode): boolean {
    try {
      this.#gate = new Gate(this.node, driver);
    } catch (error) {
      this.node.owner.evict(`cannot be given a turn: ${(error as Error).message}`);
    }
    return this.#gate !== undefined;
  }

  #wireGate(): void {
    if (!this.driver?.destroyed) this.#gate?.setTargets(this.#targetEntries);
  }

  #removeTarget(target: ScheduledNode): void {
    this.targets.delete(target);
    if (this.driver !== target) target.turn.#users.delete(this);
    if (!this.#gate) this.#lent.removeTarget(target);
  }

  /** Listens to a running driver's signals while an observer wants them, or they ask for a cycle. */
  #watchDone(): void {
    const { node } = this;
    const { doneFd, record } = node.activation;
    const wanted =
      this.phase !== 'stopped' &&
      this.driver === node &&
      (this.#observer !== undefined || this.#isRelayed);
    if (!wanted) return void (this.#doneWatch = void this.#doneWatch?.close());
    const attend = (): void => {
      clearEventFd(doneFd);
      this.#observer?.();
      if (this.#isRelayed) record.startCycle(this.#targetEntries.map((entry) => entry.record));
    };
    this.#doneWatch ??= watchFd(doneFd, { readable: true }, () => node.context.guard(attend));
  }
}
