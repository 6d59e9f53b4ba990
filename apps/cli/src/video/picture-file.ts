import { open, type FileHandle } from 'node:fs/promises';
import { reasonOf } from '../report.js';

/** A file or the standard output. A file holds only whole writes, also after a full disk. */
export class PictureFile {
  #size = 0;

  private constructor(
    private readonly path: string,
    /** None for the standard output. */
    private readonly file?: FileHandle,
  ) {}

  /** Starts the file with the bytes `first`. `-` is the standard output. */
  static async create(path: string, first: Uint8Array): Promise<PictureFile> {
    let file: FileHandle | undefined;
    try {
      if (path !== '-') file = await open(path, 'w');
      const created = new PictureFile(path, file);
      await created.#append(first);
      return created;
    } catch (cause) {
      await file?.close();
      throw new Error(`${path} cannot be written: ${reasonOf(cause)}.`, { cause });
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    try {
      await this.#append(bytes);
    } catch (cause) {
      // A pipe cannot be cut back.
      const kept = await this.file?.truncate(this.#size).then(
        () => ' It holds what came before.',
        () => '',
      );
      const message = `${this.path} cannot be written: ${reasonOf(cause)}.${kept ?? ''}`;
      throw new Error(message, { cause });
    }
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  async #append(bytes: Uint8Array): Promise<void> {
    if (this.file) await this.file.writeFile(bytes);
    // The program handles the errors of its standard output.
    else await new Promise((resolve) => process.stdout.write(bytes, resolve));
    this.#size += bytes.length;
  }
}
