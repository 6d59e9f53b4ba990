import { isClosure, type Lifetime } from '../host/life-cycle.js';

type Resolve<Item> = (
  result: IteratorResult<Item, void> | Promise<IteratorResult<Item, void>>,
) => void;

const done = (): IteratorReturnResult<void> => ({ value: undefined, done: true });

/**
 * An async generator, written out: a real one takes several promises for each item, and all of that
 * code is cold after a wait. Here the wake-up resolves the one promise that the user's loop awaits.
 */
class Receiver<Item> implements AsyncGenerator<Item, void> {
  /** Inherited, on runtimes that have it. */
  declare readonly [Symbol.asyncDispose]: () => PromiseLike<void>;
  readonly #life: Lifetime;
  readonly #take: () => Item | undefined;
  /** The oldest call of `next` that has no result yet, and the calls after it. */
  #waiting?: Resolve<Item>;
  #queued?: Resolve<Item>[];
  #started = false;
  /** Set once the loop has ended or was left. It resolves when the stream has closed. */
  #ending?: Promise<void>;

  constructor(life: Lifetime, take: () => Item | undefined) {
    this.#life = life;
    this.#take = take;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Item, void>> {
    return new Promise(this.#ask);
  }

  async return(value?: void | PromiseLike<void>): Promise<IteratorResult<Item, void>> {
    await this.#end();
    return { value: await value, done: true };
  }

  async throw(error: unknown): Promise<never> {
    await this.#end();
    throw error;
  }

  readonly #ask = (resolve: Resolve<Item>): void => {
    if (this.#waiting !== undefined) return void (this.#queued ??= []).push(resolve);
    if (this.#ending !== undefined) return resolve(this.#ending.then(done));
    this.#started = true;
    this.#waiting = resolve;
    this.#serve();
  };

  readonly #serve = (): void => {
    for (let resolve; (resolve = this.#waiting) !== undefined;) {
      try {
        const value = this.#take();
        if (value !== undefined) resolve({ value, done: false });
        else if (this.#life.endReason === undefined) return this.#life.sleep(this.#serve);
        else if (isClosure(this.#life.endReason)) resolve(this.return());
        else throw this.#life.endReason;
      } catch (error) {
        resolve(this.throw(error));
        for (const later of this.#queued?.splice(0) ?? []) later(this.return());
      }
      this.#waiting = this.#queued?.shift();
    }
  };

  #end(): Promise<void> {
    return (this.#ending ??= this.#started ? this.#life.close() : Promise.resolve());
  }
}

// Newer runtimes give all async iterators further methods.
const generatorPrototype = Object.getPrototypeOf(async function* () {}.prototype) as object;
Object.setPrototypeOf(Receiver.prototype, generatorPrototype);

/**
 * Gives each item that `take` finds. When `take` finds none, it is called again at the node's next
 * bell or update. After the last item the loop ends if the stream was closed, or throws if the stream
 * failed. Leaving the loop closes the stream.
 */
export function receive<Item>(
  life: Lifetime,
  take: () => Item | undefined,
): AsyncGenerator<Item, void> {
  return new Receiver(life, take);
}
