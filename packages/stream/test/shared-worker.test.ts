import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { openGraph } from '@pipewire-ts/client';
import {
  exportNode,
  openMidiInput,
  openMidiOutput,
  openNodeGroup,
  openPlayback,
  openVideoCapture,
} from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  heldResources,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collect, counting, nextFrames, plugin } from './helpers.js';

const worker = 'effects';
const open = (core, name, options) => exportNode(core, plugin(name), { worker, ...options });

async function ask(mate, question) {
  const answer = once(mate, 'message');
  mate.postMessage(question);
  return (await answer)[0];
}

function expectCounting(heard, channels) {
  const expected = counting(heard.length / channels, heard[0]);
  expect(heard.length).toBeGreaterThan(4096);
  expect(firstDifference(heard, channels === 2 ? expected : channelOf(expected, 0, 2))).toBe(-1);
}

describeEachDaemon(
  'plugins that name the same worker',
  (rig) => {
    const connect = () => connectForTest(rig.daemon);
    async function linker(core) {
      const graph = await openGraph(core);
      const port = (end) => {
        const [name, portName] = end.split(':');
        return waitFor(end, () =>
          graph.findNodes({ name })[0]?.ports.find((each) => each.name === portName),
        );
      };
      return async (from, to) => graph.link(await port(from), await port(to));
    }

    test('play exactly in a row, while others fail to load, throw, fail and close', async () => {
      await rig.daemon.addSink('feed', ['FL', 'FR']);
      const cores = [await connect(), await connect()];
      const link = await linker(cores[0]);
      const row = await Promise.all(
        [0, 1, 2, 3].map((i) => open(cores[i % 2], 'mate', { name: `row${i}` })),
      );
      await Promise.all(row.map((node, i) => node.setProps({ step: 1 << i })));
      expect(await ask(row[3], 'count')).toBe(4);
      for (const i of [0, 1, 2, 3])
        await link(i ? `row${i - 1}:out` : 'feed:monitor_FL', `row${i}:in`);
      await link('row3:out', 'speakers:playback_FL');
      const stop = await stockRecord(rig.daemon);

      const samples = noise(2 * 24_001).map((sample) => (sample & 0x3fff) | 64);
      let playing = true;
      const played = stockPlay(rig.daemon, samples, 'feed').finally(() => (playing = false));
      const [core] = cores;
      await expect(open(core, 'needy')).rejects.toThrow('No addon');
      for (let round = 0; playing || round < 2; round++) {
        await expect(open(core, 'absent')).rejects.toThrow('Cannot find module');
        await expect(open(core, 'mate', { args: { create: 'refuse' } })).rejects.toMatchObject({
          code: 'ERR_INVALID_PLUGIN',
          message: expect.stringContaining('Not today'),
        });
        const other = await open(core, 'mate', { name: `other${round}` });
        const failed = once(other, 'error');
        other.postMessage(round % 2 ? 'fail' : 'throw');
        if (round % 2 === 0) await link(`other${round}:out`, 'speakers:playback_FR');
        expect((await failed)[0].message).toBe(round % 2 ? 'Unplugged' : 'Out of tune');
        await other.close();
      }
      await played;
      const heard = channelOf(trimSilence(await stop(), 2), 0, 2);
      const expected = channelOf(samples, 0, 2).map((sample) => sample + 15);
      expect(firstDifference(heard, expected)).toBe(-1);
    });

    test('can be drivers, streams and groups, and carry MIDI and video', async () => {
      const core = await connect();
      const [mate, ...clocks] = await Promise.all([
        open(core, 'mate'),
        open(core, 'ticking', { name: 'clock0' }),
        open(core, 'ticking', { name: 'clock1' }),
        open(core, 'transpose'),
        open(core, 'own-buffers'),
      ]);
      const record = (target) => stockRecord(rig.daemon, { target, monitor: false, channels: 1 });
      async function drive() {
        const [first, second] = await Promise.all(['clock0', 'clock1'].map(record));
        expectCounting(trimSilence(await first(), 1), 1);
        await clocks[0].close();
        expectCounting(trimSilence(await second(), 1), 1);
      }

      async function carryVideo() {
        const capture = await openVideoCapture(core, { target: 'own-buffers' });
        const read = ({ header, planes }) => planes[0].data[0] - header.sequence;
        expect(await nextFrames(capture[Symbol.asyncIterator](), 3, read)).toEqual([1, 1, 1]);
      }
      await Promise.all([drive(), carryVideo()]);

      const stopNotes = collect(await openMidiInput(core, { target: 'transpose' }));
      const keys = await openMidiOutput(core, { target: 'transpose' });
      await keys.send([0x90, 60, 100]);
      await keys.drain();
      expect((await stopNotes()).map(({ data }) => [...data])).toEqual([[0x90, 72, 100]]);

      // The group's counter is heard only if it is mistaken for the stream's.
      const group = await openNodeGroup(core, plugin('counter'), { worker });
      await group.setProps({ on: 0 });
      const stop = await stockRecord(rig.daemon);
      await group.openPlayback();
      await openPlayback(core, { rate: 48000, process: plugin('counter'), worker });
      await stop.goOn();
      expectCounting(trimSilence(await stop(), 2), 2);

      mate.postMessage('grow');
      await (
        await linker(core)
      )('mate:extra', 'speakers:playback_FR');
    });

    test('leave no fds or memory behind, however they end', async () => {
      const core = await connect();
      const keeper = await open(core, 'mate');
      const { fds, mappings } = heldResources();
      await expect(open(core, 'mate', { args: { create: 'busy' } })).rejects.toMatchObject({
        code: 'EBUSY',
      });
      await expect(open(core, 'mate', { args: { f() {} } })).rejects.toThrow('cloned');
      await expect(open(core, 'mate', { worker: true })).rejects.toThrow('worker must be a name');
      await expect(open(core, 'mate', { signal: AbortSignal.abort() })).rejects.toThrow('abort');
      const never = new URL('data:text/javascript,await new Promise((go) => setTimeout(go, 50))');
      await expect(exportNode(core, never, { worker, timeout: 1 })).rejects.toThrow('Timed out');

      const stop = new AbortController();
      const late = open(core, 'mate', { args: { create: 'awaitGo' }, signal: stop.signal });
      await waitFor('create to begin', () => ask(keeper, 'awaitsGo'));
      stop.abort();
      await expect(late).rejects.toThrow('abort');
      keeper.postMessage('go');

      const resident = () => parseInt(/RssAnon:(.*)/.exec(readFileSync('/proc/self/status'))[1]);
      const create = `(host) => (new Uint8Array(host.addPort('output', 'out', 'audio').data.buffer).fill(1), { process() {} })`;
      const greedy = new URL(
        `data:text/javascript,export default { name: 'x', create: ${create} }`,
      );
      const before = resident();
      for (let i = 0; i < 10; i++) await (await exportNode(core, greedy, { worker })).close();
      // Each has filled 6 MB.
      expect(resident() - before).toBeLessThan(30_000);
      await expect.poll(() => ask(keeper, 'count')).toBe(1);
      await expect.poll(heldResources).toMatchObject({ fds, mappings });
    });

    test.each([
      ['crash', /worker 'effects' of the plugin .*mate.js failed: .*JSON/],
      ['exit', /worker 'effects' of the plugin .*mate.js failed: .*ended with code 7/],
    ])('all end at one plugin’s %s, and can be opened again at once', async (deed, message) => {
      const core = await connect();
      const nodes = [await open(core, 'mate'), await open(core, 'mate')];
      const loading = open(core, 'mate', { args: { create: 'awaitGo' } }).catch((error) => [error]);
      const again = new Promise((resolve) =>
        nodes[0].once('error', () => resolve(open(core, 'mate'))),
      );
      const failed = Promise.all([loading, ...nodes.map((node) => once(node, 'error'))]);
      nodes[1].postMessage(deed);
      for (const [error] of await failed) expect(error.message).toMatch(message);
      expect(nodes.map(({ closed }) => closed)).toEqual([true, true]);
      expect(await ask(await again, 'count')).toBe(1);
    });

    test('end their worker with the last of them, and let the process end', async () => {
      const code = `
        import { once } from 'node:events';
        import { connect } from '@pipewire-ts/client';
        import { exportNode } from '@pipewire-ts/stream';
        const core = await connect();
        const open = (worker) => exportNode(core, new URL('${plugin('mate')}'), { worker });
        const show = async (node) => {
          node.postMessage('thread');
          console.log((await once(node, 'message'))[0]);
          return node;
        };
        const first = await show(await open('a'));
        const second = await show(await open('a'));
        await first.close();
        await show(second);
        const [, third] = await Promise.all([second.close(), open('a')]);
        await show(third);
        const reloaded = await show(await open('a'));
        await reloaded.reload();
        await show(reloaded);
        await show(await open('b'));
        await core.close();`;
      const output = await rig.daemon.spawnNode('--input-type=module', '-e', code).output();
      expect(output.trim().split('\n').join()).toBe('1,1,1,2,2,3,4');
    });

    test('come back after a restart of the daemon', async () => {
      const core = await connectForTest(rig.daemon, { reconnect: true });
      const nodes = await Promise.all([open(core, 'counter'), open(core, 'mate')]);
      const back = Promise.all(nodes.map((node) => once(node, 'reconnect')));
      await rig.daemon.restart();
      await back;
      const link = await linker(await connect());
      await link('counter:left', 'mate:in');
      await link('mate:out', 'speakers:playback_FL');
      expectCounting(channelOf(await (await stockRecord(rig.daemon))(), 0, 2).slice(-8192), 1);
    });
  },
  releases.slice(-1),
);
