import { setTimeout as sleep } from 'node:timers/promises';
import {
  openMidiOutput,
  PipeWireError,
  type MidiOutput,
  type MidiProtocol,
} from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { report } from '../report.js';
import { withCore } from '../with-core.js';
import type { AudioFlags } from './flags.js';
import { readMidiFile } from './midi-source.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { catOptions } from './stream-options.js';

/** The seconds that the first events get to be queued in. */
const HEAD_START = 0.2;
const END_POLL_MS = 20;
const [CONTROLLER, SUSTAIN, ALL_NOTES_OFF] = [0xb0, 64, 123];
/** The types of the packets that hold notes. */
const [MIDI1_VOICE, MIDI2_VOICE] = [2, 4];

export async function midiplay(path: string, flags: AudioFlags): Promise<void> {
  const options = catOptions('pwts-midiplay', path, flags, flags.rate);
  const { protocol, messages, duration, damaged } = await readMidiFile(path);
  await withCore(flags, async (core) => {
    const output = await openMidiOutput(core, { ...options, protocol });
    if (flags.verbose) report(`Node ${output.id}: ${protocol}, ${duration.toFixed(3)} s`);
    if (options.autoconnect && options.target === undefined)
      report('Waiting for a link. Make one, or name a port with --target.');
    const stop = interruption();
    // A failure of the stream also fails the calls below.
    stop.addEventListener('abort', () => void output.flush().catch(() => {}));
    const start = output.currentTime + HEAD_START;
    const status = new StatusLine(() => ({ elapsed: output.currentTime - start, total: duration }));
    const voices = new Set<number>();
    try {
      for (const { data, time } of messages) {
        if (stop.aborted) break;
        if (protocol === 'ump') voices.add(data[0] >>> 24);
        await output.send(data, start + time).catch((error) => {
          if (!(error instanceof PipeWireError) || error.code !== 'ERR_INVALID_ARGUMENT')
            throw error;
          reportAboveStatus(`The event at ${time.toFixed(3)} s is left out: ${error.message}`);
          process.exitCode = 1;
        });
      }
      await output.drain();
      // The last notes ring until the file's end. The end of a damaged file could be any time.
      while (!stop.aborted && !damaged && output.flowing && output.currentTime < start + duration)
        await sleep(END_POLL_MS);
      if ((stop.aborted || damaged) && output.flowing) await silence(output, voices);
    } finally {
      status.close();
    }
  });
}

/**
 * Notes that are on would sound for ever.
 * @param voices - The top byte of each packet that was sent, which is its type and group.
 */
async function silence(output: MidiOutput<MidiProtocol>, voices: Set<number>): Promise<void> {
  for (let status = CONTROLLER; status < CONTROLLER + 16; status++) {
    for (const controller of [SUSTAIN, ALL_NOTES_OFF]) {
      if (output.protocol === 'midi1') await output.send([status, controller, 0]);
      for (const voice of voices) {
        const first = (voice << 24) | (status << 16) | (controller << 8);
        if (voice >> 4 === MIDI1_VOICE) await output.send([first]);
        if (voice >> 4 === MIDI2_VOICE) await output.send([first, 0]);
      }
    }
  }
  await output.drain();
}
