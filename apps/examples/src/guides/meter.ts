// Prints the levels of a sink, a source or an application: meter NAME
import { connect } from '@pipewire-ts/client';
import { openMeter } from '@pipewire-ts/stream';

const decibels = (level: number): string => (20 * Math.log10(level)).toFixed(1);

const meter = await openMeter(await connect(), process.argv[2]);
for await (const { peak, rms } of meter) {
  const channels = meter.positions.map(
    (position, i) => `${position} ${decibels(rms[i])} dB, peak ${decibels(peak[i])} dB`,
  );
  console.log(channels.join('; '));
}
