import { takeFilter, type FilterNetwork, type FilterSource } from '@pipewire-ts/native-core';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { VoiceFilterSetup } from '@pipewire-ts/stream';
import { MAX_CHANNELS, MAX_RATE, numbersFrom, Wiring } from './wiring.js';

function checkLimit(option: string, value: number, most: number): void {
  if (value <= most) return;
  const message = `${option} must be at most ${most} with echoCancel or noiseSuppression, but is ${value}.`;
  throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
}

/**
 * Does the work of `echoCancel` and `noiseSuppression` for `openCapture`, which finds this function
 * by itself. Only a bundled app has to pass it.
 * @throws `ERR_INVALID_ARGUMENT` for a rate above 96,000 Hz, or more than 8 channels.
 * @example
 * ```ts
 * await openCapture(core, { rate: 16000, channels: 1, format: 'S16', echoCancel: true, voiceFilter });
 * ```
 */
export async function voiceFilter(setup: VoiceFilterSetup): Promise<FilterNetwork> {
  const { rate, channels, references, noiseSuppression, startWorker } = setup;
  checkLimit('rate', rate, MAX_RATE);
  checkLimit('channels', channels, MAX_CHANNELS);
  const wiring = new Wiring(rate);
  let voices: FilterSource[] = numbersFrom(0, channels);
  // The neural suppressor needs a worker. Without one, the canceller's own removes steady noise.
  const steadyNoise = noiseSuppression && !startWorker;
  if (references > 0 || steadyNoise) {
    const played = references > 0 ? numbersFrom(channels, references) : [undefined];
    voices = await wiring.cancel(voices, played, { noiseSuppression: steadyNoise });
  }
  if (noiseSuppression && startWorker) {
    const ticket = await startWorker(new URL('./voice-plugin.js', import.meta.url), {
      rate,
      channels,
    });
    voices = wiring.place(takeFilter(ticket as number), voices);
  }
  return wiring.finish(channels + references, voices);
}
