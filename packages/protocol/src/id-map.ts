/**
 * The objects of one connection, by id. A daemon refuses an id that skips one, and silently
 * overwrites one that is in use, so ids are dense and are reused only after `remove`.
 */
export class IdMap<Value> {
  readonly #values = new Map<number, Value>();
  readonly #free: number[] = [];

  /** The id that the next `insert` gives. */
  get nextId(): number {
    return this.#free.at(-1) ?? this.#values.size;
  }

  /** Gives a value an id, a freed one if there is any. */
  insert(value: Value): number {
    const id = this.#free.pop() ?? this.#values.size;
    this.#values.set(id, value);
    return id;
  }

  /** The value that has this id. */
  get(id: number): Value | undefined {
    return this.#values.get(id);
  }

  /** Frees an id. Call this method when the daemon's RemoveId comes, not when you send Destroy. */
  remove(id: number): void {
    if (this.#values.delete(id)) this.#free.push(id);
  }

  /** All values that have an id. */
  values(): IterableIterator<Value> {
    return this.#values.values();
  }
}
