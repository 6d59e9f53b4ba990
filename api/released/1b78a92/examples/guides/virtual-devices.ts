// What is played to "halver" comes out of the microphone "halved", and of the default sink.
import { connect } from '@pipewire-ts/client';
import { openLoopback, openVirtualSink, openVirtualSource } from '@pipewire-ts/stream';

const core = await connect();
const format = { rate: 48000, channels: 2, format: 'F32' } as const;
const sink = await openVirtualSink(core, { ...format, name: 'halver' });
const source = await openVirtualSource(core, { ...format, name: 'halved' });
await openLoopback(core, { capture: { target: 'halved' } });
console.log('Ready.');
for await (const { samples } of sink) await source.write(samples.map((sample) => sample / 2));
