import { IdMap, type CoreInterface } from '@pipewire-ts/protocol';
import type { Memory } from './memory.js';
import type { Resource } from './resource.js';

/** The memory that one client has been given. */
export class SharedFiles {
  readonly #ids = new IdMap<Memory>();
  readonly #shares = new Map<Memory, { id: number; users: number }>();

  constructor(private readonly core: Resource<typeof CoreInterface>) {}

  /** Gives it the memory, unless it has that already, and returns the id. Pair it with `unshare`. */
  share(memory: Memory): number {
    let share = this.#shares.get(memory);
    if (!share) {
      // libpipewire insists on the id that it would have picked itself.
      this.#shares.set(memory, (share = { id: this.#ids.insert(memory), users: 0 }));
      const { type, fd, flags } = memory;
      this.core.send('addMem', { id: share.id, type, fd, flags });
    }
    share.users++;
    return share.id;
  }

  unshare(memory: Memory): void {
    const share = this.#shares.get(memory);
    if (!share || --share.users > 0) return;
    this.#shares.delete(memory);
    this.#ids.remove(share.id);
    this.core.send('removeMem', { id: share.id });
  }
}
