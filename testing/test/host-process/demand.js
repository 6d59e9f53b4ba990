// Has the data thread run cycles back to back, and prints whether it is still realtime.
import { execFileSync } from 'node:child_process';
import { connect } from '@pipewire-ts/client';
import { openCapture, openVirtualSource } from '@pipewire-ts/stream';

const core = await connect();
const format = { rate: 8001, channels: 8, format: 'S16' };
const source = await openVirtualSource(core, { ...format, name: 'fast', driver: 'demand' });
// Cycles have to cost far more than demands do, so that few demands make much work.
const costly = { ...format, target: 'fast', quality: 15, bufferDuration: 60 };
for (let i = 0; i < 8; i++) await openCapture(core, costly);
while (!source.driving) await core.sync();
const chrt = (policy, priority) =>
  execFileSync('chrt', [policy, '--pid', priority, `${process.pid}`]);
for (let [cycles, tookMs] = [25, 0]; tookMs < 200; cycles *= 2) {
  if (cycles > 800) throw new Error(`The cycles took only ${tookMs} ms.`);
  // Else the data thread could serve each demand at once, and sleep until the next.
  chrt('--fifo', '90');
  const start = performance.now();
  const demands = Array.from({ length: cycles }, () => source.trigger());
  chrt('--other', '0');
  await Promise.all(demands);
  tookMs = performance.now() - start;
}
console.log(source.realtime);
await core.close();
