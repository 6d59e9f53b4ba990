// Many USB cameras list a control that they then fail to describe or read, and work well otherwise.
import { v4l2Calls, type V4l2Control } from '@pipewire-ts/native-core';
import { isUnplugged } from './device-file.js';

export const FAULT = Symbol('fault');
/** A request that a camera leaves unanswered takes 5 seconds. */
const MAX_WASTED_MS = 2000;
/** Ends the search of a driver that fails for any id. */
const MAX_FAULTS = 512;
const MAX_MENU_ITEMS = 256;
/** An id's upper half is its class. Each class has its standard controls in the same place. */
const [FIRST_CLASS, LAST_CLASS, CLASS_SIZE] = [0x980000, 0xa50000, 0x10000];
const [FIRST_STANDARD, LAST_STANDARD] = [0x900, 0x9ff];

/** The standard ids above `id` and, with `wholeClass`, first all others in its class. */
function* idsAfter(id: number, wholeClass: boolean): Generator<number> {
  while (wholeClass && id >= FIRST_CLASS && (id + 1) % CLASS_SIZE !== 0) yield ++id;
  for (let base = FIRST_CLASS; base <= LAST_CLASS; base += CLASS_SIZE) {
    for (let next = Math.max(base + FIRST_STANDARD, id + 1); next <= base + LAST_STANDARD; next++)
      yield next;
  }
}

/** One round of questions about a device's controls. Only an unplugged device makes it throw. */
export class ControlQueries {
  readonly #calls = v4l2Calls();
  #faults = 0;
  #wastedMs = 0;

  constructor(private readonly fd: number) {}

  /** All controls that the driver can describe, in the order of their ids. */
  *controls(): Generator<V4l2Control> {
    for (let id: number | undefined = 0; id !== undefined;) {
      const last: number = id;
      let found = this.ask(() => this.#calls.controlAfter(this.fd, last));
      if (found && found !== FAULT && found.id > last) id = found.id;
      // A failure does not say which control it was about, and one errno looks like the list's end.
      else [id, found] = this.#search(last, found !== undefined);
      if (found && found !== FAULT) yield found;
    }
  }

  /** A menu's items by index, which can have gaps. */
  menu({ id, kind, min, max }: V4l2Control): Map<number, string> {
    const items = new Map<number, string>();
    for (let index = Math.max(min, 0); index <= max && index < min + MAX_MENU_ITEMS; index++) {
      const item = this.ask(() => this.#calls.menuItem(this.fd, id, index, kind === 'integerMenu'));
      if (typeof item === 'string') items.set(index, item);
    }
    return items;
  }

  /** Makes a call, unless too many have failed. */
  ask<Result>(call: () => Result): Result | typeof FAULT {
    if (this.#exhausted) return FAULT;
    const start = performance.now();
    try {
      return call();
    } catch (error) {
      if (isUnplugged(error)) throw error;
      this.#faults++;
      this.#wastedMs += performance.now() - start;
      return FAULT;
    }
  }

  get #exhausted(): boolean {
    return this.#faults >= MAX_FAULTS || this.#wastedMs > MAX_WASTED_MS;
  }

  /** The next control by its own id. An id that has none costs no request to the camera. */
  #search(after: number, wholeClass: boolean): [number?, (V4l2Control | typeof FAULT)?] {
    if (this.#exhausted) return [];
    for (const id of idsAfter(after, wholeClass)) {
      const found = this.ask(() => this.#calls.controlAt(this.fd, id));
      if (found) return [id, found];
    }
    return [];
  }
}
