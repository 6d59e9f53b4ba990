import { openMidiInput } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { plain, report } from '../report.js';
import { withCore, type RemoteFlags } from '../with-core.js';
import { ClipMetaText, describePacket } from './midi-packet-text.js';
import { readMidiFile } from './midi-source.js';
import { describeMessage, describeMeta, padded } from './midi-text.js';

export interface MididumpFlags extends RemoteFlags {
  target?: string;
  forceMidi?: string;
}

const place = (track: number, seconds: number): string =>
  `track:${padded(track, 2)} sec:${seconds.toFixed(6)}`;

/** Waits for a slow reader. */
const print = (line: string): Promise<unknown> =>
  new Promise((resolve) => process.stdout.write(`${line}\n`, resolve));

export async function dumpFile(path: string): Promise<void> {
  const file = await readMidiFile(path);
  const tracks = file.protocol === 'ump' ? '' : ` ntracks:${file.tracks}`;
  await print(`opened ${plain(path)} format:${file.format}${tracks} division:${file.division}`);
  const clipMeta = new ClipMetaText();
  for (const { track, time, data, meta } of file.events) {
    const at = place(track, time);
    let line: string | undefined;
    if (data instanceof Uint32Array)
      line = meta === undefined ? describePacket(data, at) : clipMeta.describe(data, at);
    else if (meta === undefined) line = `${at} ${describeMessage(data)}`;
    else line = `${at} Meta: ${describeMeta(meta, Buffer.from(data))}`;
    if (line) await print(line);
  }
}

export function dumpPort(flags: MididumpFlags): Promise<void> {
  return withCore(flags, async (core) => {
    const protocol = flags.forceMidi === 'ump' ? 'ump' : 'midi1';
    const input = await openMidiInput(core, { name: 'midi-dump', target: flags.target, protocol });
    interruption().addEventListener('abort', () => void input.close());
    for await (const { data, time, offset, lostEvents } of input) {
      if (lostEvents > 0) report(`The output was not read in time: ${lostEvents} events are lost.`);
      const text =
        data instanceof Uint32Array
          ? describePacket(data, place(0, time))
          : `${place(0, time)} ${describeMessage(data)}`;
      await print(`${padded(offset, 4)}: ${text}`);
    }
  });
}
