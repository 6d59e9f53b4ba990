// Forces a roundtrip: afterwards, the daemon has handled everything that was sent before.
import { connect } from '@pipewire-ts/client';

const core = await connect();
const start = performance.now();
await core.sync();
console.log(
  `PipeWire ${core.info.version} answered in ${(performance.now() - start).toFixed(3)} ms`,
);
await core.close();
