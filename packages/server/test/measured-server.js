// A server with the options in the argument. It tells its socket, and its memory whenever it is asked.
import { startServer } from '@pipewire-ts/server';
import { measure } from './measure.js';

const warnings = [];
const options = JSON.parse(process.argv[2]);
const server = await startServer({ ...options, onWarning: (text) => warnings.push(text) });
process.on('message', async () => process.send({ ...(await measure()), warnings }));
process.on('disconnect', () => void server.close());
process.send(server.remote);
