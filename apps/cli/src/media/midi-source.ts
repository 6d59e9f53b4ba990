import { readMidi, type MidiFile } from '@pipewire-ts/files';
import { report } from '../report.js';

/** Reads a file or `-`, and reports its damage. Only events that are surely lost fail the command. */
export async function readMidiFile(path: string): Promise<MidiFile & { damaged: boolean }> {
  let damaged = false;
  const file = await readMidi(path === '-' ? process.stdin : path, {
    onWarning({ code, message }) {
      damaged = true;
      report(message);
      if (code === 'ERR_FILE_CUT_SHORT') process.exitCode = 1;
    },
  });
  return { ...file, damaged };
}
