import { writeMidi } from '@pipewire-ts/files';
import { openMidiInput, type MidiProtocol } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { report } from '../report.js';
import { withCore } from '../with-core.js';
import type { AudioFlags } from './flags.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { catOptions } from './stream-options.js';

/** Universal MIDI Packets make a clip. */
export async function midirecord(
  path: string,
  flags: AudioFlags,
  protocol: MidiProtocol,
): Promise<void> {
  const options = catOptions('pwts-midirecord', path, flags, flags.rate);
  await withCore(flags, async (core) => {
    const input = await openMidiInput(core, { ...options, protocol });
    interruption().addEventListener('abort', () => void input.close());
    if (flags.verbose) report(`Node ${input.id}`);
    const status = new StatusLine(() => ({ elapsed: input.currentTime }));
    // Only now, so that a failed start leaves an existing file alone.
    await writeMidi(path === '-' ? process.stdout : path, input, {
      onWarning: ({ message }) => reportAboveStatus(message),
    }).finally(() => status.close());
  });
}
