import type { MidiEvent, MidiProtocol } from '@pipewire-ts/stream';
import { shareThread } from '../io/fair-share.js';
import type { Framing, Packet, Recording } from '../io/recording.js';
import type { Warn } from '../io/warnings.js';
import { checkEvent, protocolOf, type Content, type MidiEventInit } from './content.js';
import { ClipEncoder, clipFraming, StandardEncoder, standardFraming } from './encoders.js';
import { walk } from './steps.js';
import { TickClock } from './tick-clock.js';

/** The events that may wait for a write before the next one is asked for. */
const MAX_WAITING_EVENTS = 4096;

interface Surroundings {
  create: (protocol: MidiProtocol, framing: Framing) => Promise<Recording>;
  warn: Warn;
  signal?: AbortSignal;
}

/** Appends the events to a file of one track. Without a protocol, the file waits for the first event. */
export async function saveAsItComes(
  events: AsyncIterable<MidiEventInit>,
  content: Content,
  { create, warn, signal }: Surroundings,
): Promise<void> {
  const feed = new Feed(events, signal);
  try {
    const first = content.protocol ? undefined : await feed.next();
    const protocol = content.protocol ?? protocolOf(first?.value as MidiEventInit | undefined);
    const { division } = content;
    const [encoder, framing] =
      protocol === 'ump'
        ? [new ClipEncoder(new TickClock(division, false)), clipFraming(division)]
        : [new StandardEncoder(new TickClock(division)), standardFraming(division)];
    const waiting: Packet[] = [];
    const encode = async (event: MidiEventInit): Promise<void> => {
      checkEvent(event, protocol);
      await walk(encoder.add(event.time, event.data, event.meta));
      waiting.push({ bytes: encoder.bytes.take(), frames: 1 });
      const { lostEvents } = event as Partial<MidiEvent>;
      if (lostEvents)
        warn('ERR_OVERFLOW', `The file was not written in time: ${lostEvents} events are lost.`);
    };
    if (first && !first.done) await encode(first.value);

    const file = await create(protocol, framing);
    let writing: Promise<void> | undefined;
    // Events that come during a write go into the next one together.
    const writeWaiting = async (): Promise<void> => {
      while (waiting.length > 0) await file.write(...waiting.splice(0));
      writing = undefined;
    };
    try {
      for (let step = first; !step?.done;) {
        if (waiting.length > 0) writing ??= writeWaiting().catch(feed.fail);
        await (waiting.length < MAX_WAITING_EVENTS ? shareThread() : writing);
        step = await feed.next();
        if (!step.done) await encode(step.value);
      }
    } finally {
      await writing;
      // After a failed write, this fails with the same error.
      await file.write(...waiting).finally(() => file.close());
    }
  } finally {
    feed.close();
  }
}

/** Reads an async iterable, with waits that a failure or a signal ends. */
class Feed {
  readonly #iterator: AsyncIterator<MidiEventInit>;
  #failure?: { reason: unknown };
  #failWait?: (reason: unknown) => void;
  readonly #abort = (): void => this.fail(this.signal!.reason);

  constructor(
    events: AsyncIterable<MidiEventInit>,
    private readonly signal?: AbortSignal,
  ) {
    this.#iterator = events[Symbol.asyncIterator]();
    signal?.addEventListener('abort', this.#abort);
  }

  readonly fail = (reason: unknown): void => {
    this.#failure ??= { reason };
    this.#failWait?.(reason);
  };

  async next(): Promise<IteratorResult<MidiEventInit>> {
    if (this.#failure) throw this.#failure.reason;
    return new Promise((resolve, reject) => {
      this.#failWait = reject;
      Promise.resolve(this.#iterator.next()).then(resolve, reject);
    });
  }

  close(): void {
    this.signal?.removeEventListener('abort', this.#abort);
    // Not awaited, because a generator returns only after the event that it waits for.
    Promise.resolve(this.#iterator.return?.()).catch(() => {});
  }
}
