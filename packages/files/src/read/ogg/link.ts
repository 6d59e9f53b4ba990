// A chained file has several links, one after the other. Each has its own headers and times, and can
// have other streams beside the audio.
import type { Input } from '../../io/input.js';
import { canFill } from '../gap.js';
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

/** Reads the next link up to its first audio. Gives nothing if the file has no more links. */
export async function openLink(input: Input, reporter: Reporter): Promise<OpenLink | undefined> {
  const from = input.position;
  let page: Page | undefined;
  while ((page = await findPage(input)) && !page.first) await input.skip(page.end - page.offset);
  if (!page) return undefined;
  const { offset } = page;
  if (offset > from)
    reporter.damaged(`bytes ${from} to ${offset} belong to no stream with headers`);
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

/** Reads the first page of each stream, and chooses the first stream that can be decoded. */
async function chooseStream(input: Input): Promise<{ head: Page; mapping: Mapping }> {
  let chosen: { head: Page; mapping: Mapping } | undefined;
  const names = new Set<string>();
  for (let head; (head = await firstPageHere(input));) {
    if (head.cut) throw input.error('is cut short in its headers');
    await input.skip(head.end - head.offset);
    const mapping = chosen ? undefined : mappingFor(head.body);
    if (typeof mapping === 'string') names.add(mapping);
    else if (mapping) chosen = { head, mapping };
  }
  if (chosen) return chosen;
  const held = [...names].join(' and ') || 'an unknown codec';
  throw input.unsupported(`is an Ogg file with ${held}; only Vorbis, Opus and FLAC can be read`);
}
