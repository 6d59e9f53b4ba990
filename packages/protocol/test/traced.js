// Does what its argument names, for the tests of PIPEWIRE_DEBUG.
import { connect, openGraph } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';
import { openPlayback, openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';

const scenes = {
  async play(core) {
    const format = { rate: 44100, channels: 1, format: 'S16' };
    const out = await openPlayback(core, { ...format, name: 'tone' });
    await out.write(new Int16Array(4410));
    await out.drain();
    await out.close();
  },

  async pause(core) {
    const out = await openPlayback(core, { rate: 48000, channels: 1, format: 'S16', name: 'tone' });
    await out.write(new Int16Array(480));
    await out.drain();
    const graph = await openGraph(core);
    await out.pause();
    await graph.waitForNode((node) => node.name === 'tone' && node.state !== 'running');
    await core.sync();
  },

  async mismatch(core) {
    const size = { width: 64, height: 48 };
    await openVideoOutput(core, { ...size, name: 'slides', format: 'BGRx', framerate: 25 });
    const graph = await openGraph(core);
    await graph.waitForNode({ name: 'slides' });
    const wanted = { ...size, name: 'viewer', format: 'I420', target: 'slides' };
    await openVideoCapture(core, wanted).catch(({ code }) => console.log(code));
  },

  async strangeText(core) {
    const text = 'a\x1b[2J\x9b\u202e\u200b\n[E] b';
    await core.client.updateProps({ [text]: text, 'test.long': 'x'.repeat(100_000) });
  },
};

const [scene, daemon] = process.argv.slice(2);
const server = daemon === 'own' ? await startServer() : undefined;
const core = await connect({ remote: server?.remote });
await scenes[scene](core);
await core.close();
await server?.close();
