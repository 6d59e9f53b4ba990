// The state file: what the policy keeps between runs.
import {
  accessSync,
  closeSync,
  constants,
  fsync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFile,
} from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual, promisify } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { isRecord } from '../config/server-config.js';

const VERSION = 1;
const MAX_FILE_BYTES = 16 << 20;
const [MAX_ENTRIES, MAX_NAME_LENGTH, MAX_CHANNELS, MAX_GAIN] = [1000, 512, 64, 10];
/** A slider that is being dragged makes one write. */
const WRITE_DELAY_MS = 500;

/** The gains are linear. */
export interface Volume {
  mute: boolean;
  channelVolumes: number[];
}

const isName = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= MAX_NAME_LENGTH && !value.includes('\0');

function isVolume(value: unknown): value is Volume {
  const { mute, channelVolumes: gains } = isRecord(value) ? value : ({} as Partial<Volume>);
  const isGain = (gain: unknown): boolean =>
    typeof gain === 'number' && gain >= 0 && gain <= MAX_GAIN;
  return (
    typeof mute === 'boolean' &&
    Array.isArray(gains) &&
    gains.length <= MAX_CHANNELS &&
    gains.every(isGain)
  );
}

/** The volume in some Props, if they have one. */
export function volumeIn({ mute = false, channelVolumes }: Partial<Volume> = {}):
  Volume | undefined {
  const volume = { mute, channelVolumes };
  return isVolume(volume) ? volume : undefined;
}

/** Values by name. Beyond a limit, the one that has not changed for longest is forgotten. */
class Section<Value> {
  readonly entries = new Map<string, Value>();

  constructor(
    private readonly isValue: (value: unknown) => value is Value,
    private readonly changed: () => void,
  ) {}

  get(name: string): Value | undefined {
    return this.entries.get(name);
  }

  set(name: string, value: Value | undefined): void {
    const kept = isName(name) && this.isValue(value) ? value : undefined;
    if (isDeepStrictEqual(this.get(name), kept)) return;
    this.entries.delete(name);
    if (kept !== undefined) this.entries.set(name, kept);
    const [oldest] = this.entries.keys();
    if (this.entries.size > MAX_ENTRIES) this.entries.delete(oldest);
    this.changed();
  }

  /** Returns whether `stored` is well formed. */
  load(stored: unknown = {}): boolean {
    if (!isRecord(stored) || !Object.values(stored).every(this.isValue)) return false;
    for (const [name, value] of Object.entries(stored).slice(-MAX_ENTRIES))
      this.entries.set(name, value as Value);
    return true;
  }
}

/** Users' choices, which it writes to a file soon after each change. */
export class State {
  /** The `node.name` that has been chosen, by kind such as `audio.sink`. */
  readonly defaults = new Section(isName, () => this.#writeSoon());
  /** A profile's name, by `device.name`. */
  readonly profiles = new Section(isName, () => this.#writeSoon());
  /** By `device.name`, a space, and the route's name. */
  readonly routes = new Section(isVolume, () => this.#writeSoon());
  /** By `media.class`, a space, and a device's `node.name` or a stream's `application.name`. */
  readonly volumes = new Section(isVolume, () => this.#writeSoon());
  readonly #path: string;
  #timer?: NodeJS.Timeout;
  #writing = Promise.resolve();
  #unsaved = false;

  /** @throws `ERR_INVALID_CONFIG` for a file that it cannot use, which it then leaves alone. */
  constructor(
    path: string,
    private readonly warn: (message: string) => void,
  ) {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      // Renaming onto a link would replace the link.
      this.#path = stats ? realpathSync(path) : resolve(path);
      if (stats && (!stats.isFile() || stats.size > MAX_FILE_BYTES))
        throw new Error('It must be a file of at most 16 MiB.');
      if (stats?.size) this.#load(readFileSync(path, 'utf8'));
      mkdirSync(dirname(this.#path), { recursive: true, mode: 0o700 });
      accessSync(dirname(this.#path), constants.W_OK);
    } catch (cause) {
      const message = `Cannot keep the server's state in ${path}: ${(cause as Error).message}`;
      throw new PipeWireError('ERR_INVALID_CONFIG', message, { cause });
    }
  }

  /** Resolves once all changes are in the file. */
  flush(): Promise<void> {
    this.#timer = void clearTimeout(this.#timer);
    return (this.#writing = this.#writing.then(() => this.#write()));
  }

  get #sections(): Record<string, Pick<Section<unknown>, 'entries' | 'load'>> {
    const { defaults, profiles, routes, volumes } = this;
    return { defaults, profiles, routes, volumes };
  }

  #load(text: string): void {
    const remedy = 'Name another file, or remove this one to start afresh.';
    let stored: unknown;
    try {
      stored = JSON.parse(text.replace(/^\uFEFF/, ''));
    } catch {
      throw new Error(`It is not JSON. ${remedy}`);
    }
    if (!isRecord(stored) || !Number.isInteger(stored.version))
      throw new Error(`It is no state file. ${remedy}`);
    if (stored.version !== VERSION)
      throw new Error(
        `It has version ${Number(stored.version)}, and this server reads ${VERSION}. ${remedy}`,
      );
    const other = Object.keys(stored).find(
      (key) => key !== 'version' && !Object.hasOwn(this.#sections, key),
    );
    if (other !== undefined)
      throw new Error(
        `It has ${JSON.stringify(other.slice(0, 64))}, which no state file has. ${remedy}`,
      );
    for (const [name, section] of Object.entries(this.#sections))
      if (!section.load(stored[name])) throw new Error(`Its ${name} are malformed. ${remedy}`);
  }

  #writeSoon(): void {
    this.#unsaved = true;
    this.#timer ??= setTimeout(() => void this.flush(), WRITE_DELAY_MS);
  }

  /** A crash or a power cut leaves the old file or the new one, never part of one. */
  async #write(): Promise<void> {
    if (!this.#unsaved) return;
    this.#unsaved = false;
    const sections = Object.entries(this.#sections).map(
      ([name, { entries }]) => [name, Object.fromEntries(entries)] as const,
    );
    const text = JSON.stringify({ version: VERSION, ...Object.fromEntries(sections) }, null, 2);
    const partial = `${this.#path}.${crypto.randomUUID()}.partial`;
    try {
      // Only an fd that was opened synchronously is sure to be closed when its worker ends.
      const fd = openSync(partial, 'wx', 0o600);
      try {
        await promisify(writeFile)(fd, `${text}\n`);
        await promisify(fsync)(fd);
      } finally {
        closeSync(fd);
      }
      await rename(partial, this.#path);
    } catch (error) {
      this.#unsaved = true;
      this.warn(`Cannot write ${this.#path}: ${(error as Error).message}`);
      await rm(partial, { force: true }).catch(() => {});
    }
  }
}
