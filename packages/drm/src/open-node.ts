import { closeSync } from 'node:fs';

/** An open device node. Handles belong to it, so it stays open until its last user is done. */
export class OpenNode {
  #users = 1;

  constructor(
    readonly fd: number,
    /** For messages. */
    readonly name: string,
  ) {}

  retain(): void {
    this.#users++;
  }

  release(freeHandle?: () => void): void {
    try {
      freeHandle?.();
    } catch {
      // An unplugged device refuses every call, and frees its handles when the node closes.
    }
    if (--this.#users === 0) closeSync(this.fd);
  }
}
