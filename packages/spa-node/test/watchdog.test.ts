import { setImmediate } from 'node:timers/promises';
import { setTimerFd } from '@pipewire-ts/native-core/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SIGNALS } from '../src/worker/messages.js';
import { CHECK_MS, Watchdog } from '../src/worker/watchdog.js';

test('gives a cycle its full half second, though the alarm goes off right after a check', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const onStuck = vi.fn();
  const watchdog = new Watchdog(onStuck);
  onTestFinished(() => (watchdog.close(), void vi.useRealTimers()));
  const signals = new Int32Array(8);
  signals[SIGNALS.heartbeat] = 1;
  watchdog.add({ state: { name: 'slow' }, signals, responsive: true, awaited: true, tell() {} });
  watchdog.update();

  setTimerFd(watchdog.alarm, Float64Array.of(0));
  vi.advanceTimersByTime(CHECK_MS);
  expect(vi.getTimerCount()).toBe(0);
  setTimerFd(watchdog.alarm, Float64Array.of(1e-6));
  while (vi.getTimerCount() === 0) await setImmediate();

  vi.advanceTimersByTime(499);
  expect(onStuck).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(onStuck).toHaveBeenCalledWith('The process function of slow has not returned for 500 ms.');
});
