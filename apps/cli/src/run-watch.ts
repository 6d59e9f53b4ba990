import { unwatchFile, watchFile } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { BroadcastChannel } from 'node:worker_threads';
import { IMPORTS_CHANNEL } from './run-marks.js';

const POLL_MS = 100;

/**
 * Watches each file of a plugin from when any thread imports it. It polls, which also sees files
 * that an editor replaces, and those that do not exist yet.
 */
export class ImportWatcher {
  readonly #imports = new BroadcastChannel(IMPORTS_CHANNEL);
  readonly #paths = new Set<string>();
  #edited = false;
  #wake?: () => void;

  constructor() {
    this.#imports.onmessage = (event) => this.#watch((event as { data: string }).data);
  }

  /** Resolves once a file has changed since the last time that this resolved, and all are still. */
  async edit(): Promise<void> {
    if (!this.#edited) await new Promise<void>((resolve) => (this.#wake = resolve));
    // A file that is saved in place is empty at first.
    while (this.#edited) {
      this.#edited = false;
      await sleep(2 * POLL_MS);
    }
  }

  close(): void {
    this.#imports.close();
    for (const path of this.#paths) unwatchFile(path);
  }

  #watch(path: string): void {
    if (this.#paths.has(path)) return;
    this.#paths.add(path);
    watchFile(path, { interval: POLL_MS }, (now, before) => {
      if (now.ctimeMs === before.ctimeMs && now.size === before.size) return;
      this.#edited = true;
      this.#wake?.();
    });
  }
}
