import { openMidiOutput, PipeWireError, type MidiOutput } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { report } from '../report.js';
import { withCore } from '../with-core.js';
import { Input } from './files/input.js';
import { ESCAPE, META, readMidi, readWhole, SYSEX, type FileEvent } from './files/read-midi.js';
import type { CatFlags } from './flags.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { catOptions } from './stream-options.js';

/** The seconds that the first events get to be queued in. */
const HEAD_START = 0.2;
const [CONTROLLER, SUSTAIN, ALL_NOTES_OFF] = [0xb0, 64, 123];

interface Message {
  seconds: number;
  data: Uint8Array;
}

export async function midiplay(path: string, flags: CatFlags): Promise<void> {
  const options = catOptions('pwts-midiplay', path, flags);
  const input = await Input.open(path);
  const messages = await readMessages(input).finally(() => input.close());
  await withCore(flags, async (core) => {
    const output = await openMidiOutput(core, options);
    if (flags.verbose) report(`Node ${output.id}: ${messages.length} messages`);
    if (options.autoconnect && options.target === undefined)
      report('Waiting for a link. Make one, or name a port with --target.');
    const stop = interruption();
    // A failure of the stream also fails the calls below.
    stop.addEventListener('abort', () => void output.flush().catch(() => {}));
    const start = output.currentTime + HEAD_START;
    const total = messages.at(-1)?.seconds;
    const status = new StatusLine(() => ({ elapsed: output.currentTime - start, total }));
    try {
      for (const { data, seconds } of messages) {
        if (stop.aborted) break;
        await output.send(data, start + seconds).catch((error) => {
          if (!(error instanceof PipeWireError) || error.code !== 'ERR_INVALID_ARGUMENT')
            throw error;
          reportAboveStatus(`The event at ${seconds.toFixed(3)} s is left out: ${error.message}`);
          process.exitCode = 1;
        });
      }
      await output.drain();
      if (stop.aborted && output.flowing) await silence(output);
    } finally {
      status.close();
    }
  });
}

async function readMessages(input: Input): Promise<Message[]> {
  if ((await input.peek(1))[0] !== SYSEX) return messagesOf(input, (await readMidi(input)).events);
  // A dump of System Exclusive messages, with nothing around them.
  const dump = (await readWhole(input)).toString('latin1').split(/(?=\xf0)/);
  return dump.map((message) => ({ seconds: 0, data: Buffer.from(message, 'latin1') }));
}

/** A System Exclusive message that a track has in parts is sent with the last of them. */
function messagesOf(input: Input, events: FileEvent[]): Message[] {
  const unfinished = new Map<number, Buffer[]>();
  const messages = events.flatMap(({ track, seconds, status, body }) => {
    if (status === META) return [];
    if (status < SYSEX) return { seconds, data: Uint8Array.of(status, ...body) };
    if (status === SYSEX) {
      if (unfinished.has(track)) throw unended(track);
      unfinished.set(track, [Buffer.of(SYSEX)]);
    }
    const parts = unfinished.get(track);
    if (!parts) return body.length > 0 ? { seconds, data: body } : [];
    parts.push(body);
    if (body.at(-1) !== ESCAPE) return [];
    unfinished.delete(track);
    return { seconds, data: Buffer.concat(parts) };
  });
  for (const track of unfinished.keys()) throw unended(track);
  return messages;

  function unended(track: number): Error {
    return input.error(`has a System Exclusive message without an end in track ${track}`);
  }
}

/** Notes that are on would sound for ever. */
async function silence(output: MidiOutput): Promise<void> {
  for (let channel = 0; channel < 16; channel++)
    await output.send([CONTROLLER | channel, SUSTAIN, 0, CONTROLLER | channel, ALL_NOTES_OFF, 0]);
  await output.drain();
}
