import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openGraph } from '@pipewire-ts/client';
import {
  exportNode,
  openCapture,
  openLoopback,
  openMeter,
  openMidiInput,
  openMidiOutput,
  openPlayback,
  openVirtualSink,
  openVirtualSource,
} from '@pipewire-ts/stream';
import {
  firstDifference,
  gstRecord,
  noise,
  releases,
  scratchFile,
  stockRecord,
  trimSilence,
  waitForOutputs,
} from '@pipewire-ts/testing';
import {
  connectForTest,
  daemonForTest,
  describeEachDaemon,
  describeEachRelease,
} from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import { addConfig } from './daemon-files.js';
import { collect, collectSamples, concat, plugin, STEREO, untilPlayed } from './helpers.js';

// A high rate keeps such cycles short. The quantum is no multiple of the 8,192 frames of one call.
const [RATE, QUANTUM] = [384_000, 20_000];
const FAST = { ...STEREO, rate: RATE };

async function raiseLimit(daemon, programs = ['pipewire', 'client', 'client-rt']) {
  const settings = `context.properties = {
    default.clock.rate = ${RATE} default.clock.quantum-limit = 65536
    default.clock.max-quantum = 65536 clock.power-of-two-quantum = false }`;
  for (const name of programs) addConfig(daemon, `pipewire/${name}.conf.d/zz-long.conf`, settings);
  await daemon.restart();
}

describeEachDaemon(
  'at a quantum above 8,192',
  (rig) => {
    const samples = noise(2 * 300_001);
    const record = async (options) => {
      const stop = await stockRecord(rig.daemon, { rate: RATE, ...options });
      return async () => {
        // Each of these waits for a cycle at least.
        for (let i = 0; i < 4; i++) await stop.goOn();
        return trimSilence(await stop(), 2);
      };
    };
    const play = async (target) => {
      const silence = new Int16Array(2 * 6 * QUANTUM);
      const [raw, wav] = [scratchFile(rig.daemon, 's16'), scratchFile(rig.daemon, 'wav')];
      writeFileSync(raw, concat([silence, samples, silence]));
      await rig.daemon.run('sox', '-D', '-r', String(RATE), '-c', '2', raw, wav);
      await rig.daemon.run('pw-play', '--target', target, wav);
    };

    beforeAll(async () => {
      await raiseLimit(rig.daemon);
      await rig.daemon.setClock('force-quantum', QUANTUM);
    });

    test('playback is exact', async () => {
      const stop = await record();
      const out = await openPlayback(await connectForTest(rig.daemon), FAST);
      await Promise.all([out.write(samples), out.drain()]);
      expect([out.latency, out.underruns]).toEqual([QUANTUM / RATE, 0]);
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test("a meter sees a peak in a cycle's last part", async () => {
      const core = await connectForTest(rig.daemon);
      const [meter, out] = [await openMeter(core, 'speakers'), await openPlayback(core, FAST)];
      const cycle = new Int16Array(2 * QUANTUM);
      [cycle[0], cycle[2 * QUANTUM - 1]] = [8192, 16384];
      await Promise.all([out.write(cycle), out.drain()]);
      expect((await meter[Symbol.asyncIterator]().next()).value.peak).toEqual([0.25, 0.5]);
    });

    test('a capture with the smallest buffer is exact', async () => {
      const core = await connectForTest(rig.daemon);
      const options = { ...FAST, target: 'speakers', bufferDuration: 0.01 };
      const stop = collectSamples(await openCapture(core, options));
      await play('speakers');
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('a loopback is exact', async () => {
      await openLoopback(await connectForTest(rig.daemon), {
        capture: { name: 'through', props: { 'media.class': 'Audio/Sink' } },
        playback: { target: 'speakers' },
      });
      const stop = await record();
      await play('through');
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('a virtual sink that drives is exact, and so is its monitor', async () => {
      const core = await connectForTest(rig.daemon);
      const sink = await openVirtualSink(core, { ...FAST, name: 'long-sink', driver: 'timer' });
      const [stop, stopMonitor] = [collectSamples(sink), await record({ target: 'long-sink' })];
      await play('long-sink');
      expect(firstDifference(await stopMonitor(), samples)).toBe(-1);
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('a virtual source is exact', async () => {
      const core = await connectForTest(rig.daemon);
      const source = await openVirtualSource(core, { ...FAST, name: 'long-source' });
      const stop = await record({ target: 'long-source', monitor: false });
      await Promise.all([source.write(samples), source.drain()]);
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('a plugin gets each cycle in calls of at most 8,192 frames, with a clock that follows', async () => {
      const core = await connectForTest(rig.daemon);
      const graph = await openGraph(core);
      const node = await exportNode(core, plugin('call-log'));
      const calls = [];
      node.on('message', (call) => calls.push(call));
      await rig.daemon.addSink('before', ['FL', 'FR']);
      const [before, speakers] = await Promise.all(
        ['before', 'speakers'].map((name) => graph.waitForNode({ name })),
      );
      await graph.link(before, graph.nodes.get(node.id));
      await graph.link(graph.nodes.get(node.id), speakers);
      const stop = await record();
      await play('before');
      expect(firstDifference(await stop(), samples)).toBe(-1);

      const last = calls.slice(-9);
      const cycle = last.slice(last.findIndex(({ frames }) => frames < 8192) + 1).slice(0, 4);
      expect(
        cycle.map(({ frames, quantum, position }) => [
          frames,
          quantum,
          position - cycle[0].position,
        ]),
      ).toEqual([
        [8192, QUANTUM, 0],
        [8192, QUANTUM, 8192],
        [3616, QUANTUM, 16_384],
        [8192, QUANTUM, QUANTUM],
      ]);
      expect(cycle[2].time - cycle[0].time).toBeCloseTo(16_384 / RATE, 6);
    });

    test('MIDI keeps its frames through a plugin', async () => {
      const core = await connectForTest(rig.daemon);
      await exportNode(core, plugin('transpose'));
      const input = await openMidiInput(core, { target: 'transpose' });
      const out = await openMidiOutput(core, { target: 'transpose' });
      const stop = collect(input);
      // The step is prime to the quantum, so the events fall into all parts of their cycles.
      const frames = Array.from({ length: 40 }, (_, i) => i * 3001);
      const start = out.currentTime + 0.3;
      await Promise.all(frames.map((frame, i) => out.send([0x90, i, 1], start + frame / RATE)));
      await out.drain();
      const heard = await stop();
      expect(heard.map(({ data }) => data[1] - 12)).toEqual([...frames.keys()]);
      expect(heard.map(({ time }) => Math.round((time - heard[0].time) * RATE))).toEqual(frames);
      expect(Math.max(...heard.map(({ offset }) => offset))).toBeGreaterThan(16_384);
    });

    test('a plugin makes one video frame in each cycle', async () => {
      const node = await exportNode(await connectForTest(rig.daemon), plugin('numbered-frames'));
      const bytes = await gstRecord(rig.daemon, 'numbered-frames')(4 * 20, true);
      expect(node.latency).toBe(QUANTUM / RATE);
      // GStreamer misses frames while it starts.
      const numbers = [...bytes.subarray(4 * 10, 4 * 20)].filter((_, at) => at % 4 === 0);
      expect(numbers).toEqual(numbers.map((_, i) => numbers[0] + i));
    });

    test('playback stays exact while the quantum grows to the limit', async () => {
      // Not forced, as 1.6 restarts the sink for that.
      await rig.daemon.setClock('quantum', 8192);
      await rig.daemon.setClock('force-quantum', 0);
      const core = await connectForTest(rig.daemon);
      const stop = collectSamples(await openCapture(core, { ...FAST, target: 'speakers' }));
      const out = await openPlayback(core, FAST);
      const playing = Promise.all([out.write(concat([samples, samples])), out.drain()]);
      await untilPlayed(out, 8192);
      await rig.daemon.setClock('quantum', 65_536);
      await playing;
      expect(out.latency).toBe(65_536 / RATE);
      expect(firstDifference(await stop(), concat([samples, samples]))).toBe(-1);
    });
  },
  [releases[0], releases.at(-1)],
);

describeEachRelease(
  "a quantum that is too long for a peer's buffers",
  (release) => {
    test('is reported, with the remedy', async () => {
      const daemon = await daemonForTest(release);
      await raiseLimit(daemon, ['pipewire']);
      const props = '{ media.class = Audio/Source node.name = cramped }';
      daemon.spawn('pw-loopback', `--playback-props=${props}`);
      await waitForOutputs(daemon, 'cramped');
      const mic = await openCapture(await connectForTest(daemon), { ...FAST, target: 'cramped' });
      const [[error]] = await Promise.all([
        once(mic, 'error'),
        daemon.setClock('force-quantum', 16_384),
      ]);
      expect(error.message).toMatch(/16384 frames, .* 'input_FL' .* client.conf/);
      expect(error.code).toBe('ERR_UNSUPPORTED');
    });
  },
  // Since 1.6, stock clients take the daemon's limit.
  releases.slice(1, 2),
);

describeEachRelease(
  'a quantum above 65,536, which only a driver itself can set',
  (release) => {
    test('ends a playback and a meter, and fails their pending calls', async () => {
      const daemon = await daemonForTest(release);
      const program = join(daemon.folder, 'slow-driver');
      release.compile(join(import.meta.dirname, 'slow-driver.c'), program);
      const driver = daemon.spawn(program);
      await daemon.waitForSinkPorts('slow');
      const core = await connectForTest(daemon);
      const out = await openPlayback(core, { ...STEREO, target: 'slow' });
      const meter = await openMeter(core, 'slow');
      const reading = async () => {
        for await (const { peak } of meter) if (peak[0]) driver.process.kill('SIGUSR1');
      };
      const ends = await Promise.allSettled([out.write(noise(2 * 48_000 * 120)), reading()]);
      const message = expect.stringMatching(/131072 frames, but at most 65536/);
      const reason = { code: 'ERR_UNSUPPORTED', message };
      expect(ends).toMatchObject([{ reason }, { reason }]);
    });
  },
  releases.slice(-1),
);
