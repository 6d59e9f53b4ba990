import { extname } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { MidiProtocol } from '@pipewire-ts/stream';
import { holdErrors, nameOfDestination, type FileDestination } from '../io/destination.js';
import { checkOptions, checkSignal } from '../io/errors.js';
import { Recording, type Framing } from '../io/recording.js';
import { warningsTo, type WarningOption } from '../io/warnings.js';
import { checkContent, isAsync, type MidiEventInit, type MidiFileInit } from './content.js';
import { encodeWhole } from './encode-whole.js';
import { saveAsItComes } from './save-as-it-comes.js';

/** The options of {@link writeMidi}. */
export interface WriteMidiOptions extends WarningOption {
  /** Ends the call with the signal's reason. The events that have been saved stay in a valid file. */
  signal?: AbortSignal;
}

/**
 * Writes a Standard MIDI File, or a MIDI 2.0 clip if the events are Universal MIDI Packets. It needs no
 * daemon. A list is checked whole before the destination is touched. A MIDI input, or another async
 * iterable, is saved as it comes until it ends, and the file is valid after every write.
 *
 * @param content - Events, or an object with `events` such as {@link readMidi} gives.
 * @throws `ERR_INVALID_ARGUMENT` for a bad event, `ERR_UNSUPPORTED` for a list that makes more than
 * 16 MiB, and an errno's name such as `ENOSPC` for the destination.
 * @example
 * ```ts
 * await writeMidi('note.mid', [
 *   { time: 0, data: [0x90, 60, 100] },
 *   { time: 0.5, data: [0x80, 60, 0] },
 * ]);
 *
 * const keyboard = await openMidiInput(core, { target: 'keyboard' });
 * setTimeout(() => keyboard.close(), 60_000);
 * await writeMidi('take.mid', keyboard);
 * ```
 */
export async function writeMidi(
  destination: FileDestination,
  content: MidiFileInit | Iterable<MidiEventInit> | AsyncIterable<MidiEventInit>,
  options: WriteMidiOptions = {},
): Promise<void> {
  checkOptions(options);
  const { signal } = options;
  checkSignal(signal);
  holdErrors(destination);
  const warn = warningsTo(options);
  const checked = checkContent(content);
  checkExtension(destination, checked.protocol);
  signal?.throwIfAborted();
  let isPipe = typeof destination !== 'string' && !(destination instanceof URL);
  const create = async (protocol: MidiProtocol, framing: Framing): Promise<Recording> => {
    checkExtension(destination, protocol);
    const file = await Recording.create(destination, framing, signal);
    isPipe = !file.seekable;
    return file;
  };
  const write = async ({ events } = checked): Promise<void> => {
    if (isAsync(events)) return saveAsItComes(events, checked, { create, warn, signal });
    const { protocol, bytes } = await encodeWhole(events, checked, signal);
    const nothing = new Uint8Array();
    const file = await create(protocol, { header: () => nothing, openHeader: nothing });
    await file.write({ bytes, frames: 1 }).finally(() => file.close());
  };
  // After an abort, a file is finished first. A pipe is not waited for, as its reader may have stalled.
  let giveUp = (): void => {};
  await new Promise<void>((resolve, reject) => {
    giveUp = () => void (isPipe && reject(signal!.reason as Error));
    signal?.addEventListener('abort', giveUp);
    write().then(resolve, reject);
  }).finally(() => signal?.removeEventListener('abort', giveUp));
}

/** Refuses a name that promises another format than the file would have. */
function checkExtension(destination: FileDestination, protocol?: MidiProtocol): void {
  const name = nameOfDestination(destination);
  const problem = {
    '.syx': 'System Exclusive dumps are only read. Name a .mid file',
    '.rmi': 'RIFF MIDI files are only read. Name a .mid file',
    '.midi2': protocol === 'midi1' && "a clip needs events of the protocol 'ump'",
  }[extname(name).toLowerCase()];
  if (problem) throw new PipeWireError('ERR_UNSUPPORTED', `${name} cannot be written: ${problem}.`);
}
