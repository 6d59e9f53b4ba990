import { PipeWireError } from '@pipewire-ts/spa-pod';
import { getSystemErrorName } from 'node:util';

const MISSING = [
  'ERR_NOT_FOUND',
  'was not found. See /proc/asound for what there is, and check that this user may open /dev/snd',
];
const FORBIDDEN = [
  'ERR_PERMISSION_DENIED',
  "may not be opened by this user. Check the permissions in /dev/snd, and the group 'audio'",
];
const BUSY = ['ERR_BUSY', 'is busy. Close the program that uses it, which may be PipeWire'];
const MEANINGS: Record<string, string[] | undefined> = {
  ENOENT: MISSING,
  ENODEV: MISSING,
  ENXIO: MISSING,
  EACCES: FORBIDDEN,
  EPERM: FORBIDDEN,
  EBUSY: BUSY,
  EAGAIN: BUSY,
};

/** For a failure to open or set up `device`. `cause` is a system error or a negative errno. */
export function deviceError(device: string, cause: unknown): Error {
  if (cause instanceof PipeWireError) return cause;
  const reason =
    typeof cause === 'number' ? getSystemErrorName(cause) : (cause as NodeJS.ErrnoException).code;
  const [code, meaning] = MEANINGS[reason ?? ''] ?? ['ERR_SYSTEM', 'has failed'];
  return new PipeWireError(code, `The ALSA ${device} ${meaning} (${reason}).`, { cause });
}

/** For a device that was open, and no longer answers. */
export function lostError(device: string, cause: unknown): Error {
  return new PipeWireError(
    'ERR_DISCONNECTED',
    `The ALSA ${device} has been unplugged, or has stopped working.`,
    { cause },
  );
}

/** For a `quantum` beyond the `most` that a device's buffer holds, both in frames of the graph. */
export function longCycleError(device: string, quantum: number, most: number): Error {
  return new PipeWireError(
    'ERR_UNSUPPORTED',
    `The ALSA ${device} is silent: its buffer holds a quantum of up to ${most} frames, but the ` +
      `graph runs at ${quantum}. Force a smaller quantum, or force neither the quantum nor the rate.`,
  );
}

/** For a device that has set up its channels in another order than it offered. */
export function orderError(
  device: string,
  offered: readonly string[],
  given: readonly string[],
): Error {
  return new PipeWireError(
    'ERR_UNSUPPORTED',
    `The ALSA ${device} offered the channels ${offered.join(' ')}, but has ${given.join(' ')}. ` +
      "Name them in that order with the arg 'positions'.",
  );
}

/** Runs `action`, and names `device` in what it throws. */
export function naming<Result>(device: string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw deviceError(device, cause);
  }
}
