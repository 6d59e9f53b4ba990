import type { SpaJson } from '@pipewire-ts/spa-pod';
import type { ConfigFile, OnMistake } from './files.js';
import { asObject, isObject, type JsonObject } from './values.js';

/** An item of a section that is a list, with the path of the file that has the item. */
export interface Entry {
  path: string;
  value: SpaJson;
}

/** Merges the sections of a main file and its drop-ins. A section is checked only when it is read. */
export class Sections {
  constructor(
    private readonly files: ConfigFile[],
    private readonly onMistake: OnMistake,
  ) {}

  /** A section that is an object. For each key, the last file that has the key wins. */
  object(name: string): JsonObject {
    return Object.fromEntries(
      this.#partsOf(name).flatMap(({ path, value }) => {
        if (isObject(value)) return Object.entries(value);
        this.onMistake(path, new Error(`${name} must be an object.`));
        return [];
      }),
    );
  }

  /** A section that is a list, to which each file appends. */
  list(name: string): Entry[] {
    return this.#partsOf(name).flatMap(({ path, value }) => {
      if (Array.isArray(value)) return value.map((item) => ({ path, value: item }));
      this.onMistake(path, new Error(`${name} must be a list.`));
      return [];
    });
  }

  /** In PipeWire, `override.NAME` adds to the section NAME. Only WirePlumber has it replace one. */
  #partsOf(name: string): Entry[] {
    return this.files.flatMap(({ path, outline }) =>
      Object.entries(asObject(outline.value))
        .filter(([key]) => key === name || key === `override.${name}`)
        .map(([, value]) => ({ path, value })),
    );
  }
}
