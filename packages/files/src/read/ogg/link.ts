// A chained file has several links, one after the other. Each has its own headers and times, and can
// have other streams beside the audio.
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Input } from '../../io/input.js';
import { canFill } from '../packets.js';
import { mappingFor, type Mapping } from './mappings.js';
import { findPage, firstPageHere, type Page } from './pages.js';
import { LogicalStream, type Reporter } from './stream.js';
import { Timeline, type Run } from './timeline.js';

export interface Link {
  /** The place of the first page. */
  offset: number;
  /** The place after the first page of audio. No header lies beyond it. */
  audioOffset: number;
  /** The audio's stream. */
  serial: number;
  mapping: Mapping;
  /** The time of the first frame to play. */
  start: number;
}

/** A link that is being read. */
export interface OpenLink {
  link: Link;
  /** Has been read already. Missing if there is no audio. */
  run?: Run;
  timeline: Timeline;
}

/** The other errors are those of reading the file. */
const BAD_LINK = ['ERR_INVALID_FILE', 'ERR_UNSUPPORTED'];

/** Reads the next link up to its first audio. Gives nothing if the file has no more links. */
export async function openLink(input: Input, reporter: Reporter): Promise<OpenLink | undefined> {
  const from = input.position;
  let page: Page | undefined;
  while ((page = await findPage(input)) && !page.first) await input.skip(page.end - page.offset);
  if (!page) return undefined;
  const { offset } = page;
  if (offset > from)
    reporter.damaged(`bytes ${from} to ${offset} belong to no stream that can be read`);
  const { head, mapping } = await chooseStream(input);
  const stream = new LogicalStream(input, head.serial, reporter);
  const [, ...others] = stream.add(head);
  others.forEach((packet) => mapping.takeHeader(packet));
  let audio;
  while ((audio = await stream.next())) {
    const at = audio.packets.findIndex((packet) => packet.length && !mapping.takeHeader(packet));
    audio.packets.splice(0, at);
    if (at >= 0) break;
  }
  stream.strict = true;
  const timeline = new Timeline(stream, mapping);
  const run = audio && timeline.place(audio);
  let origin = run?.start ?? 0;
  if (audio?.afterLoss && stream.metJunk && canFill(origin, mapping.format.rate)) origin = 0;
  const start = mapping.startFor(origin);
  const link = { offset, audioOffset: input.position, serial: head.serial, mapping, start };
  return { link, run, timeline };
}

/** Opens a link after the file's first, and passes over those that have no audio to read. */
export async function openLaterLink(
  input: Input,
  reporter: Reporter,
): Promise<OpenLink | undefined> {
  for (;;) {
    const from = input.position;
    try {
      const opened = await openLink(input, reporter);
      if (!opened || opened.run) return opened;
    } catch (error) {
      input.checkOpen();
      if (error instanceof PipeWireError && !BAD_LINK.includes(error.code)) throw error;
      const reason = (error as Error).message.replace(input.name, 'it').replace(/\.$/, '');
      reporter.damaged(`the part from byte ${from} on is left out, as ${reason}`);
    }
  }
}

/** Reads the first page of each stream, and chooses the first stream that can be decoded. */
async function chooseStream(input: Input): Promise<{ head: Page; mapping: Mapping }> {
  let chosen: { head: Page; mapping: Mapping } | undefined;
  const names = new Set<string>();
  for (let head; (head = await firstPageHere(input));) {
    await input.skip(head.end - head.offset);
    if (head.cut) throw input.error('is cut short in its headers');
    const mapping = chosen ? undefined : mappingFor(head.body);
    if (typeof mapping === 'string') names.add(mapping);
    else if (mapping) chosen = { head, mapping };
  }
  if (chosen) return chosen;
  const held = [...names].join(' and ') || 'an unknown codec';
  throw input.unsupported(`is an Ogg file with ${held}; only Vorbis, Opus and FLAC can be read`);
}
