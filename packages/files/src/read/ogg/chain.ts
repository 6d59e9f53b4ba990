import { sameLayout } from '../../formats/reshaper.js';
import type { Input } from '../../io/input.js';
import { openLaterLink, openLink, type Link } from './link.js';
import { findEnd } from './seeking.js';
import { NOBODY } from './stream.js';

/** Links in a row that have one format. The resampler runs through them without a break. */
interface Section {
  rate: number;
  /** At the section's rate. */
  frames: number;
  links: { link: Link; risingTo: number; frames: number }[];
}

/** Where a reading starts in order to reach a goal. */
export interface Place {
  link: Link;
  /** The byte up to which the link's times can be bisected. */
  risingTo: number;
  /** In the link's own time. */
  time: number;
  /** The same moment, in frames from the file's start at its first rate. */
  frame: number;
}

/** Bounds the memory for the links' headers, and the time that opening a file takes. */
const MAX_LINKS = 2000;

/** The links of a seekable file, with their lengths. */
export class Chain {
  /** Whether all links are known. The others are reached by reading on from the last known one. */
  #complete = false;
  readonly #sections: Section[] = [];

  /** Starts at the input's position, and moves the input. */
  static async measure(input: Input): Promise<Chain> {
    const chain = new Chain();
    let opened = await openLink(input, NOBODY);
    for (let count = 0; opened && count < MAX_LINKS; count++) {
      const { end, risingTo } = await findEnd(input, opened);
      chain.#add(opened.link, end, risingTo);
      opened = await openLaterLink(input, NOBODY);
    }
    chain.#complete = !opened;
    return chain;
  }

  /** The length at the first link's rate. */
  get frames(): number | undefined {
    if (!this.#complete) return undefined;
    return this.#sections.reduce((sum, section) => sum + this.#converted(section), 0);
  }

  /** The `goal` counts frames at the first link's rate. */
  locate(goal: number): Place {
    const { rate } = this.#sections[0];
    const [section, before] = pick(this.#sections, goal, (section) => this.#converted(section));
    let wanted = Math.min(goal - before, this.#converted(section));
    let frames = wanted;
    if (section.rate !== rate) {
      // Both rates have a frame at each whole second, and the resampler needs time to settle.
      const seconds = Math.max(0, Math.floor(wanted / rate) - 1);
      [wanted, frames] = [seconds * rate, seconds * section.rate];
    }
    const [{ link, risingTo }, passed] = pick(section.links, frames, (entry) => entry.frames);
    return { link, risingTo, time: link.start + frames - passed, frame: before + wanted };
  }

  #converted({ frames, rate }: Section): number {
    return Math.ceil((frames * this.#sections[0].rate) / rate);
  }

  #add(link: Link, end: number, risingTo: number): void {
    const { format } = link.mapping;
    const before = this.#sections.at(-1)?.links[0].link.mapping.format;
    if (before?.format !== format.format || !sameLayout(before, format))
      this.#sections.push({ rate: format.rate, frames: 0, links: [] });
    const section = this.#sections.at(-1)!;
    section.links.push({ link, risingTo, frames: end - link.start });
    section.frames += end - link.start;
  }
}

/** The part that holds a frame, or else the last part, and the frames before that part. */
function pick<Part>(parts: Part[], frame: number, length: (part: Part) => number): [Part, number] {
  let [index, before] = [0, 0];
  while (index < parts.length - 1 && before + length(parts[index]) <= frame)
    before += length(parts[index++]);
  return [parts[index], before];
}
