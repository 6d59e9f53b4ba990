// Prints the milliseconds from a fresh process's first `startServer` until a client is connected.
import { connect } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';

const start = performance.now();
const server = await startServer();
const core = await connect({ remote: server.remote });
console.log(String(performance.now() - start));
await core.close();
await server.close();
