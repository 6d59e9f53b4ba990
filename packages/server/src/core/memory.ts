import { closeFd, createMemfd, duplicateFd } from '@pipewire-ts/native-core/internal';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';

export const MEMORY_FLAGS = { read: 1, write: 2, unmappable: 0x40 };

/** A file that clients can be given. Its owner closes it once it has withdrawn it from them all. */
export class Memory {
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

  /** `fd` stays the caller's. */
  static adopt(fd: number, type: number, flags: number): Memory {
    return new Memory(duplicateFd(fd), type, flags);
  }

  close(): void {
    closeFd(this.fd);
  }
}
