import { startServer } from '@pipewire-ts/server';

const server = await startServer({
  objects: [{ factory: 'adapter', args: { 'factory.name': 'testsrc.audio', 'node.name': 'tone' } }],
});
console.log(server.remote);
process.once('SIGINT', () => void server.close());
