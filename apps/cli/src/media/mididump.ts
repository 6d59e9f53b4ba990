import { openMidiInput } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { plain, report } from '../report.js';
import { withCore, type RemoteFlags } from '../with-core.js';
import { Input } from './files/input.js';
import { readMidi } from './files/read-midi.js';
import { describeMessage, describeMeta, describePacket, padded } from './midi-text.js';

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
  const input = await Input.open(path);
  const { format, tracks, division, events } = await readMidi(input).finally(() => input.close());
  await print(`opened ${plain(path)} format:${format} ntracks:${tracks} division:${division}`);
  for (const { track, seconds, status, type, body } of events) {
    const text =
      type === undefined
        ? describeMessage(Buffer.concat([Buffer.of(status), body]))
        : `Meta: ${describeMeta(type, body)}`;
    await print(`${place(track, seconds)} ${text}`);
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
          ? describePacket(data)
          : `${place(0, time)} ${describeMessage(data)}`;
      await print(`${padded(offset, 4)}: ${text}`);
    }
  });
}
