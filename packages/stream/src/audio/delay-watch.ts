import { Emitter } from '@pipewire-ts/client/internal';
import type { AudioAdapter } from '@pipewire-ts/engine';

/** Tells when the delay between a stream and its device changes. It looks only while `isWanted`. */
export function watchDelay(
  adapter: AudioAdapter,
  isWanted: () => boolean,
): Emitter<{ delayChange: [seconds: number] }> {
  const events = new Emitter<{ delayChange: [seconds: number] }>();
  let reported: number | undefined;
  adapter.on('update', () => {
    const delay = isWanted() ? adapter.deviceDelay : undefined;
    if (delay === reported) return;
    reported = delay;
    if (delay !== undefined) events.notify('delayChange', delay);
  });
  return events;
}
