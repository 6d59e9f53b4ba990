import { closeFd, createMemfd, duplicateFd } from '@pipewire-ts/native-core/internal';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';

export const MEMORY_FLAGS = { read: 1, write: 2, unmappable: 0x40 };

/** A file that clients can be given. Its owner closes it once it has withdrawn it from them all. */
export class Memory {
  /** libpipewire knows memory by its fd, so all that has none has to go by one id. */
  static readonly #absent = new Memory(-1, DATA_TYPES.DmaBuf, MEMORY_FLAGS.unmappable);

  private constructor(
    readonly fd: number,
    readonly type: number,
    readonly flags: number,
  ) {}

  static allocate(name: string, size: number): Memory {
    return new Memory(
      createMemfd(`pipewire-ts-${name}`, size),
      DATA_TYPES.MemFd,
      MEMORY_FLAGS.read | MEMORY_FLAGS.write,
    );
  }

  /** `fd` stays the caller's. It is -1 for a DMA-BUF that is only pretended. */
  static adopt(fd: number, type: number, flags: number): Memory {
    return fd < 0 ? Memory.#absent : new Memory(duplicateFd(fd), type, flags);
  }

  close(): void {
    if (this.fd >= 0) closeFd(this.fd);
  }
}
