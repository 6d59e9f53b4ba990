import type { Core, Global, NodeProxy, PipeWireError, Props } from '@pipewire-ts/client';

/** Lets two instances of the module tell each other's dummy from a real sink. */
const MARK = 'pipewire-ts.fallback-sink';

const DUMMY_PROPS = {
  'factory.name': 'support.null-audio-sink',
  'media.class': 'Audio/Sink',
  'audio.rate': 48_000,
  'audio.channels': 2,
  'audio.position': 'FL,FR',
  'node.virtual': true,
  'monitor.channel-volumes': true,
  [MARK]: true,
};

/** An object or the daemon has gone during a review. The registry's news of that starts the next. */
const PASSING_ERRORS = ['ERR_NOT_FOUND', 'ERR_DISCONNECTED'];

const isSink = ({ type, props }: Global): boolean =>
  type === 'Node' && ['Audio/Sink', 'Audio/Sink/Virtual'].includes(props['media.class']);

const serialOf = (props: Readonly<Props>): number => Number(props['object.serial']);

/** Adds a null sink to the daemon when the last other sink goes, and removes it when one comes. */
export class DummySink {
  #node?: NodeProxy;
  #reviews = Promise.resolve();
  #closed = false;

  constructor(
    private readonly core: Core,
    private readonly names: Props,
    private readonly fail: (error: Error) => void,
  ) {
    core.registry.on('add', this.#onGlobal).on('remove', this.#onGlobal);
    core.on('reconnect', this.#onReconnect);
  }

  /** Adds or removes the dummy as needed, after any earlier review. A failure goes to `fail`. */
  review(): Promise<void> {
    return (this.#reviews = this.#reviews
      .then(() => this.#adjust())
      .catch((error: PipeWireError) => {
        if (!PASSING_ERRORS.includes(error.code)) this.fail(error);
      }));
  }

  close(): void {
    this.#closed = true;
    this.core.registry.off('add', this.#onGlobal).off('remove', this.#onGlobal);
    this.core.off('reconnect', this.#onReconnect);
    this.#node?.close();
  }

  readonly #onGlobal = (global: Global): void => void (isSink(global) && this.review());
  readonly #onReconnect = (): void => void this.review();

  async #adjust(): Promise<void> {
    const { core } = this;
    // A card that changes its profile replaces its sink, and the new sink may be on its way.
    await core.sync();
    if (this.#closed) return;
    const sinks = [...core.registry.globals.values()].filter(isSink);
    const node = this.#node;
    if (node && !node.closed) {
      for (const sink of sinks)
        if (sink.id !== node.id && (await this.#outranks(sink, node))) return node.close();
    } else if (sinks.length === 0) {
      this.#node = await core.createObject('adapter', 'Node', { ...DUMMY_PROPS, ...this.names });
      if (this.#closed) this.#node.close();
    }
  }

  /** Of two dummies that were made at once, the older stays. If both gave way, both would return. */
  async #outranks(sink: Global, dummy: NodeProxy): Promise<boolean> {
    if (serialOf(sink.props) < serialOf(dummy.info.props)) return true;
    const other = await this.core.registry.bind(sink.id, 'Node');
    other.close();
    return other.info.props[MARK] === undefined;
  }
}
