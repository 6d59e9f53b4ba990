// Notices when a network of filters cannot be heard as it should.
import type { Rack } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

const CHECK_MS = 250;
/** Fewer could mistake a pause of the machine for a hang. */
const STUCK_CHECKS = 4;

const TROUBLES = {
  notFinite: [
    'ERR_INVALID_ARGUMENT',
    'The filters give samples that are infinite or NaN, and those are played as silence. A filter may be unstable.',
  ],
  tooSlow: [
    'ERR_TIMEOUT',
    'The filters take longer than a cycle lasts, so the sound breaks up. Use fewer filters or a longer quantum.',
  ],
} as const;

export const takeTroubles = (rack: Rack): Error[] =>
  rack
    .takeTroubles()
    .map((trouble) => new PipeWireError(TROUBLES[trouble][0], TROUBLES[trouble][1]));

/** A filter that hangs silences all that share its driver. Clear the result to end the watch. */
export function watchForHang(rack: Rack, onHang: (error: Error) => void): NodeJS.Timeout {
  let [last, stuckChecks] = [0, 0];
  return setInterval(() => {
    const run = rack.presentRun;
    stuckChecks = run !== 0 && run === last ? stuckChecks + 1 : 0;
    last = run;
    if (stuckChecks !== STUCK_CHECKS) return;
    const message = `A filter has not returned for ${STUCK_CHECKS * CHECK_MS} ms.`;
    onHang(new PipeWireError('ERR_INVALID_PLUGIN', message));
  }, CHECK_MS);
}
