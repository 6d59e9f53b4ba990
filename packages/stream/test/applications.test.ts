import { openGraph } from '@pipewire-ts/client';
import { openApplicationCapture, openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  daemons,
  firstDifference,
  noise,
  playLevels,
  plugMicrophone,
  stockLoopback,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import {
  connectForTest,
  daemonForTest,
  describeEachRelease,
  usualDaemons,
} from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collectSamples, concat, listen, STEREO, targetChanges } from './helpers.js';

const MICROPHONE = 7777;
const SURROUND = 'FL,FR,FC,LFE,RL,RR';

async function desktop(release, options) {
  const daemon = await daemonForTest(release);
  const core = await connectForTest(daemon, options);
  const graph = await openGraph(core);
  async function move(name, sinkName) {
    const [player, sink] = [
      await graph.waitForNode({ name }),
      await graph.waitForNode({ name: sinkName }),
    ];
    await player.moveTo(sink);
    const arrives = ({ input, state }) => input?.node === sink && state === 'active';
    await waitFor(`${name} to move`, () => player.ports[0]?.links.some(arrives));
  }
  return { daemon, core, graph, move };
}

/** What the user hears on the sink `mono`. Releases mix stereo down to different levels. */
async function monoLevel(daemon) {
  const level = (await (await stockRecord(daemon, { target: 'mono', channels: 1 }))()).at(-1);
  expect(level).toBeGreaterThan(0);
  return level;
}

describeEachRelease(
  'a capture of applications',
  (release) => {
    test('opens before they play, and takes their samples without changing what is heard', async () => {
      const { daemon, core } = await desktop(release);
      const capture = await openApplicationCapture(core, STEREO);
      const [captured, heard] = [collectSamples(capture), await stockRecord(daemon)];
      const samples = noise(2 * 20_001);
      // A capture can miss the first cycles of a new player.
      await stockPlay(daemon, concat([new Int16Array(2 * 48_000), samples]));
      expect(firstDifference(trimSilence(await heard(), 2), samples)).toBe(-1);
      expect(firstDifference(await captured(), samples)).toBe(-1);
    });

    test('takes no first cycle away from the user', async () => {
      const { daemon, core } = await desktop(release);
      await openApplicationCapture(core, STEREO);
      const stop = await stockRecord(daemon);
      const samples = noise(2 * 20_000);
      await daemon.run('pw-play', await writeWav(daemon, samples));
      const start = trimSilence(await stop(), 2).subarray(0, 20_000);
      expect(firstDifference(start, samples.subarray(0, 20_000))).toBe(-1);
    });

    test('follows them as they start, move, quit and return, and never hears a microphone', async () => {
      const { daemon, core, move } = await desktop(release);
      await plugMicrophone(daemon, 'mic', MICROPHONE);
      await daemon.addSink('mono', ['MONO']);
      await stockLoopback(daemon, 'eq', 'media.class = Audio/Sink', 'target.object = speakers');
      const exclude = [{ application: /zoom/i }];
      const ear = listen(await openApplicationCapture(core, { ...STEREO, exclude }));
      await ear.hears(0, 0);
      await playLevels(daemon, 'Zoom', [5000, 5000], { target: 'eq' });
      const music = await playLevels(daemon, 'music', [10, 10], { target: 'eq' });
      await ear.hears(10, 10);
      const game = await playLevels(daemon, 'game', [100, 0]);
      await ear.hears(110, 10);
      await move('game', 'mono');
      const level = await monoLevel(daemon);
      await ear.hears(10 + level, 10 + level);
      await Promise.all([music.stop(), game.stop()]);
      await ear.hears(0, 0);
      await playLevels(daemon, 'music', [20, 30]);
      await ear.hears(20, 30);
      expect(Math.max(...ear.levels)).toBeLessThan(200);
    });

    test('mixes every channel of any layout at its level', async () => {
      const { daemon, core } = await desktop(release);
      await daemon.addSink('cinema', SURROUND.split(','));
      const include = { application: 'film' };
      const [stereo, mono, surround] = await Promise.all(
        [2, 1, 6].map(async (channels) =>
          listen(await openApplicationCapture(core, { ...STEREO, channels, include })),
        ),
      );
      const levels = [10, 20, 1000, 4000, 100, 200];
      await playLevels(daemon, 'other', [1, 1]);
      await playLevels(daemon, 'film', levels, { target: 'cinema', positions: SURROUND });
      const [left, right] = [10 + Math.SQRT1_2 * 1100 + 2000, 20 + Math.SQRT1_2 * 1200 + 2000];
      await stereo.hears(Math.round(left), Math.round(right));
      await mono.hears(Math.round((left + right) / 2));
      await surround.hears(...levels);
    });

    test.each([
      ['AUX0,AUX1', [100, 10], [100, 10]],
      ['AUX0,AUX1,AUX2,AUX3', [1, 10, 100, 1000], [101, 1010]],
      ['AUX0', [100], [100, 100]],
      ['FL,FR,TFC', [1, 2, 1000], [1 + 707, 2 + 707]],
    ])('keeps the sides and levels of %s', async (positions, levels, [left, right]) => {
      const { daemon, core } = await desktop(release);
      await daemon.addSink('studio', positions.split(','));
      const [stereo, mono] = await Promise.all(
        [2, 1].map(async (channels) =>
          listen(await openApplicationCapture(core, { ...STEREO, channels, format: 'F32' })),
        ),
      );
      await playLevels(daemon, 'app', levels, { target: 'studio', positions });
      const heard = () => [stereo, mono].flatMap(({ steady = [] }) => steady.map((x) => 32768 * x));
      const expected = [left, right, (left + right) / 2];
      await expect.poll(heard).toEqual(expected.map((level) => expect.closeTo(level, 0)));
    });

    test('finds the children of a process, and leaves out its own sound', async () => {
      const { daemon, core } = await desktop(release);
      const out = await openPlayback(core, { ...STEREO, bufferDuration: 30 });
      await out.write(new Int16Array(2 * 30 * 48_000).fill(1));
      const player = await playLevels(daemon, 'child', [10, 10]);
      const open = async (matches) =>
        listen(await openApplicationCapture(core, { ...STEREO, ...matches }));
      await (await open({ include: { pid: process.ppid } })).hears(11, 11);
      await (await open({ include: { pid: player.process.pid } })).hears(10, 10);
      await (await open({ exclude: { pid: player.process.pid } })).hears(1, 1);
      const nothing = await open({ exclude: { pid: process.pid } });
      await waitFor('some cycles', () => nothing.chunks > 4);
      expect([...nothing.levels]).toEqual([0]);
    });

    test('leaves a playback waiting for its device, and does not pass for its peer', async () => {
      const { daemon, core, graph } = await desktop(release);
      await daemon.addSink('headset', ['FL', 'FR']);
      const ear = listen(await openApplicationCapture(core, STEREO));
      const options = { ...STEREO, target: 'headset', fallback: false, bufferDuration: 30 };
      const out = await openPlayback(core, options);
      const changes = targetChanges(out);
      expect(out.peer?.name).toBe('headset');
      await out.write(new Int16Array(2 * 30 * 48_000).fill(5));
      await ear.hears(5, 5);
      await daemon.run('pw-cli', 'destroy', String(out.peer.id));
      await expect.poll(() => changes).toEqual([undefined]);
      await ear.hears(0, 0);
      expect(graph.nodes.get(out.id).ports.flatMap(({ links }) => links)).toEqual([]);
      await daemon.addSink('headset', ['FL', 'FR']);
      await ear.hears(5, 5);
      expect(changes).toEqual([undefined, 'headset']);
    });

    test('wakes no device, and comes back with the daemon', async () => {
      const { daemon, core, graph } = await desktop(release, { reconnect: true });
      const ear = listen(await openApplicationCapture(core, STEREO));
      await ear.hears(0, 0);
      expect(graph.getDefault('sink').state).not.toBe('running');
      await daemon.restart();
      await playLevels(daemon, 'music', [10, 20]);
      await ear.hears(10, 20);
    });
  },
  usualDaemons,
);

describeEachRelease(
  'a capture of one application',
  (release) => {
    test('follows it to sinks of other layouts, and ends when it quits', async () => {
      const { daemon, core, move } = await desktop(release);
      await plugMicrophone(daemon, 'mic', MICROPHONE);
      await daemon.addSink('mono', ['MONO']);
      const player = await playLevels(daemon, 'app', [100, 0]);
      const capture = await openCapture(core, { ...STEREO, target: 'app' });
      const ear = listen(capture);
      const [mono, speakers] = await Promise.all(
        ['mono', 'speakers'].map(async (target) =>
          listen(await openCapture(core, { ...STEREO, target })),
        ),
      );
      await ear.hears(100, 0);
      await move('app', 'mono');
      const level = await monoLevel(daemon);
      // A link that is made or removed at the wrong moment of a move silences the player.
      for (let round = 0; round < 6; round++) {
        await Promise.all([ear.hears(level, level), mono.hears(level, level)]);
        await move('app', 'speakers');
        await Promise.all([ear.hears(100, 0), speakers.hears(100, 0)]);
        await move('app', 'mono');
      }
      await player.stop();
      expect(await ear.ended).toMatchObject({ code: 'ERR_NOT_FOUND' });
      expect(ear.levels).not.toContain(MICROPHONE);
    });

    test('opens while it is paused, and goes on with the stream that replaces it', async () => {
      const { daemon, core } = await desktop(release);
      const app = await connectForTest(daemon);
      const play = async (level) => {
        const out = await openPlayback(app, { ...STEREO, name: 'app', bufferDuration: 30 });
        await out.write(new Int16Array(2 * 30 * 48_000).fill(level));
        return out;
      };
      const [first] = [await play(1), await play(1000)];
      await first.pause();
      const capture = await openCapture(core, { ...STEREO, target: first.id });
      const [ear, changes] = [listen(capture), targetChanges(capture)];
      await first.resume();
      await ear.hears(1, 1);
      await first.close();
      await expect.poll(() => changes).toEqual([undefined]);
      await play(2);
      await ear.hears(2, 2);
      expect([changes, Math.max(...ear.levels)]).toEqual([[undefined, 'app'], 2]);
    });

    test('can be moved to a microphone and back', async () => {
      const { daemon, core, move } = await desktop(release);
      await daemon.addSink('mono', ['MONO']);
      await plugMicrophone(daemon, 'mic', MICROPHONE);
      await playLevels(daemon, 'app', [100, 0]);
      const capture = await openCapture(core, { ...STEREO, target: 'app' });
      const ear = listen(capture);
      await capture.moveTo('mic');
      await ear.hears(MICROPHONE, MICROPHONE);
      await capture.moveTo('app');
      await ear.hears(100, 0);
      await move('app', 'mono');
      const level = await monoLevel(daemon);
      await ear.hears(level, level);
    });
  },
  usualDaemons,
);

describeEachRelease(
  'a match',
  (release) => {
    test('takes a missing or empty prop from the client', async () => {
      const { daemon, graph } = await desktop(release);
      const props = { 'application.name': 'Zoom', 'application.id': 'us.zoom.Zoom' };
      const app = await connectForTest(daemon, { props });
      const { id } = await openPlayback(app, { ...STEREO, props: { 'application.name': '' } });
      await graph.sync();
      for (const match of [{ application: 'Zoom' }, { props }])
        expect(graph.findNodes(match).map((node) => node.id)).toEqual([id]);
    });

    test('that is wrong is refused at once', async () => {
      const { core, graph } = await desktop(release);
      const open = (options) => openApplicationCapture(core, { ...STEREO, ...options });
      for (const pid of ['12', 0, -1, 1.5, NaN, null])
        await expect(open({ exclude: { pid } })).rejects.toThrow("pid must be a process's id");
      await expect(open({ include: 'zoom' })).rejects.toThrow('A match must be');
      for (const include of [/zoom/, [['zoom']], Promise.resolve({})])
        await expect(open({ include })).rejects.toThrow('A match must be');
      for (const [exclude, name] of [
        [{ application: ['zoom', 'teams'] }, 'application'],
        [{ props: { 'application.process.id': 12 } }, 'props["application.process.id"]'],
        [{ props: 'zoom' }, 'props'],
        [{ id: '12' }, 'id'],
      ])
        await expect(open({ exclude })).rejects.toThrow(`${name} must be`);
      await expect(open({ match: { name: 'app' } })).rejects.toThrow('match must be left out');
      expect(() => graph.routeStreams({ include: { name: 'app' }, to: {} })).toThrow(
        'include must be left out',
      );
      await expect(open({ target: 'speakers' })).rejects.toThrow('target must be left out');
      await expect((await open({})).moveTo('speakers')).rejects.toThrow('cannot be moved');
      const include = () => {
        throw new Error('Out of order.');
      };
      await openPlayback(core, STEREO);
      await expect(open({ include })).rejects.toThrow('Out of order.');
    });
  },
  daemons.slice(2, 3),
);
