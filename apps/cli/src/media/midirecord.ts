import { openMidiInput } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { report } from '../report.js';
import { withCore } from '../with-core.js';
import { Recording } from './files/recording.js';
import { MidiEncoder } from './files/write-midi.js';
import type { CatFlags } from './flags.js';
import { reportAboveStatus, StatusLine } from './status-line.js';
import { catOptions } from './stream-options.js';

export async function midirecord(path: string, flags: CatFlags): Promise<void> {
  const options = catOptions('pwts-midirecord', path, flags);
  await withCore(flags, async (core) => {
    const input = await openMidiInput(core, options);
    interruption().addEventListener('abort', () => void input.close());
    if (flags.verbose) report(`Node ${input.id}`);
    const encoder = new MidiEncoder();
    // Only now, so that a failed start leaves an existing file alone.
    const file = await Recording.create(path, encoder);
    const status = new StatusLine(() => ({ elapsed: input.currentTime }));
    try {
      for await (const { data, time, lostEvents } of input) {
        if (lostEvents > 0)
          reportAboveStatus(`The file was not written in time: ${lostEvents} events are lost.`);
        await file.write(encoder.encode(data, time));
      }
    } finally {
      status.close();
      await file.close();
    }
  });
}
