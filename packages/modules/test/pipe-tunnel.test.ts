import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import { loadModule } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  measureFrequency,
  noise,
  openFiles,
  playLevels,
  plugMicrophone,
  releases,
  scratchFile,
  sine,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  waitForOutputs,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { LOADERS } from './both-modules.js';

const BOTH = ['stock', 'ours'];
const PROPS =
  /^(audio\.|pipe\.|media\.(class|name|role|category)$|target\.object$|node\.(name|description|group|latency|rate|virtual)$)/;
const samplesOf = (bytes) => new Int16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1);
const toneOf = (frames, rate = 48_000) => {
  const tone = sine(1000, rate, frames);
  return Int16Array.from({ length: 2 * frames }, (_, i) => Math.round(32767 * tone[i >> 1]));
};

function helpersFor(rig) {
  let tunnels = 0;

  /** Loads a tunnel with a name and a FIFO of its own, and waits for its ports. */
  async function open(loader, mode, more = '', fifo = scratchFile(rig.daemon, 'fifo')) {
    const name = `tunnel-${++tunnels}`;
    const args = `tunnel.mode = ${mode} node.name = ${name} pipe.filename = "${fifo}" ${more}`;
    const unload = await LOADERS[loader](rig.daemon, 'pipe-tunnel', args);
    if (/sink|capture/.test(mode)) await rig.daemon.waitForSinkPorts(name);
    else await waitForOutputs(rig.daemon, name);
    return { name, fifo, unload };
  }

  /** Copies the pipe into a file, and gives a function that reads the file. */
  async function drain(fifo) {
    const file = scratchFile(rig.daemon, 'raw');
    const dd = rig.daemon.spawn('/bin/dd', `if=${fifo}`, `of=${file}`, 'bs=65536');
    onTestFinished(() => dd.stop());
    await waitFor('dd to open the pipe', () => existsSync(file));
    return () => readFileSync(file);
  }

  /** Like `cat FILE > FIFO`. */
  async function pour(samples, fifo) {
    const file = scratchFile(rig.daemon, 'raw');
    writeFileSync(file, samples);
    await rig.daemon.run('/bin/dd', `if=${file}`, `of=${fifo}`, 'bs=65536');
  }

  /** Ends a recording once `frames` more frames have come. */
  async function finish(recording, frames) {
    for (let left = frames; left > 0; left -= 8192) await recording.goOn();
    return trimSilence(await recording(), 2);
  }

  const stateOf = async (name) => (await rig.daemon.findNode(name)).info.state;
  return { open, drain, pour, finish, stateOf };
}

/** The resampler rings for a few frames at each end of a sound. */
function expectTone(heard, frames) {
  expect(Math.abs(heard.length / 2 - frames)).toBeLessThan(64);
  for (const channel of [0, 1]) {
    const { amplitude, sinad } = fitSine(channelOf(heard, channel, 2).slice(64, -64), 1000, 48_000);
    expect(amplitude / 32767).toBeCloseTo(0.5, 2);
    expect(sinad).toBeGreaterThan(80);
  }
}

describeEachDaemon(
  'pipe-tunnel',
  (rig) => {
    const { open, drain, pour, finish, stateOf } = helpersFor(rig);

    test.each([
      ['sink', 'node.description = "To a pipe" node.group = pipes node.latency = 2048/48000'],
      ['source', 'audio.format = F32LE audio.rate = 44100 audio.layout = 5.1 node.virtual = false'],
      ['playback', 'target.object = speakers stream.props = { media.name = radio }'],
      [
        'capture',
        'audio.rate = 8000 stream.props = { audio.rate = 16000 audio.position = [ MONO ] }',
      ],
    ])("a %s has stock's properties, format and ports with %s", async (mode, more) => {
      const [stock, ours] = [{}, {}];
      for (const [loader, seen] of Object.entries({ stock, ours })) {
        const { name, fifo, unload } = await open(loader, mode, more);
        const objects = await rig.daemon.dump();
        const { id, info } = await rig.daemon.findNode(name);
        const plain = (value) => String(value).replace(fifo, 'FIFO').replace(name, 'NAME');
        const props = Object.entries(info.props).filter(([key]) => PROPS.test(key));
        seen.props = Object.fromEntries(props.map(([key, value]) => [key, plain(value)]));
        // Stock keeps a layout's name, where ours lists the layout's positions.
        delete seen.props['audio.layout'];
        seen.drives = info.props['node.driver'] === true;
        seen.format = info.params.EnumFormat;
        seen.mode = statSync(fifo).mode;
        seen.ports = objects
          .filter((port) => port.type.endsWith(':Port') && port.info.props['node.id'] === id)
          .map((port) => port.info.props['port.name'])
          // Of our nodes, only sinks have monitor ports.
          .filter((port) => mode !== 'capture' || !port.startsWith('monitor_'))
          .sort();
        await unload();
      }
      expect(ours).toEqual(stock);
    });

    test.each([
      ['', 4],
      ['audio.format = S24BE', 6],
    ])("a sink writes stock's bytes with '%s'", async (more, frameBytes) => {
      const played = noise(2 * 6000);
      const [stock, ours] = await Promise.all(
        BOTH.map(async (loader) => {
          const { name, fifo } = await open(loader, 'sink', more);
          const written = await drain(fifo);
          await stockPlay(rig.daemon, played, name);
          return trimSilence(written(), frameBytes);
        }),
      );
      expect(ours.length).toBe(6000 * frameBytes);
      expect(firstDifference(ours, stock)).toBe(-1);
    });

    test.each(['S24_32OE', 'F64LE', 'S8', 'ULAW'])("takes %s for stock's format", async (name) => {
      const formats = [];
      for (const loader of BOTH) {
        const tunnel = await open(loader, 'source', `audio.format = ${name}`);
        formats.push((await rig.daemon.findNode(tunnel.name)).info.params.EnumFormat);
      }
      expect(formats[1]).toEqual(formats[0]);
    });

    test.each(BOTH)('%s: a capture writes what its target records', async (loader) => {
      const microphone = await plugMicrophone(rig.daemon, `microphone-${loader}`, 1234);
      onTestFinished(() => microphone.stop());
      const { fifo } = await open(loader, 'capture', `target.object = microphone-${loader}`);
      const written = await drain(fifo);
      await waitFor('a second of sound', () => written().length > 192_000);
      expect([...new Set(samplesOf(written()).slice(-8192))]).toEqual([1234]);
    });

    test.each(BOTH)('%s: a source gives the tone that was written', async (loader) => {
      const { name, fifo } = await open(loader, 'source');
      const recording = await stockRecord(rig.daemon, { target: name, monitor: false });
      await pour(toneOf(4800), fifo);
      const heard = await finish(recording, 24_000);
      expect(Math.abs(heard.length / 2 - 4800)).toBeLessThan(64);
      expect(measureFrequency(channelOf(heard, 0, 2).slice(64, -64), 48_000)).toBeCloseTo(1000, -1);
    });

    test.each(BOTH)('%s: a playback pauses while its pipe is empty', async (loader) => {
      const { name, fifo } = await open(loader, 'playback', 'target.object = speakers');
      const recording = await stockRecord(rig.daemon);
      await expect.poll(() => stateOf(name)).toBe('idle');
      await pour(toneOf(4800), fifo);
      const heard = await finish(recording, 32_000);
      expect(Math.abs(heard.length / 2 - 4800)).toBeLessThan(64);
      await expect.poll(() => stateOf(name)).toBe('idle');
    });

    test('a file that is poured in plays whole and at its own speed', async () => {
      const recording = await stockRecord(rig.daemon);
      const { fifo } = await open('ours', 'playback', 'audio.rate = 44100');
      await pour(toneOf(3 * 44_100, 44_100), fifo);
      expectTone(await finish(recording, 80_000), 3 * 48_000);
    });

    test('a source that drives is exact, even if a cycle needs more than the pipe holds', async () => {
      const more = 'audio.format = F64 audio.channels = 8 stream.props = { node.driver = true }';
      const { name, fifo } = await open('ours', 'source', more);
      const played = noise(8 * 64_000);
      const recording = await stockRecord(rig.daemon, {
        target: name,
        monitor: false,
        channels: 8,
      });
      await pour(
        Float64Array.from(played, (sample) => sample / 32768),
        fifo,
      );
      for (let i = 0; i < 7; i++) await recording.goOn();
      expect(firstDifference(trimSilence(await recording(), 8), played)).toBe(-1);
    });

    test("a source follows the clock of the pipe's writer", async () => {
      // The writer runs in the same graph, and writes 0.5% more frames than the source expects.
      const source = await open('ours', 'source', 'node.group = paced');
      const recording = await stockRecord(rig.daemon, { target: source.name, monitor: false });
      const sink = await open(
        'stock',
        'sink',
        'node.group = paced audio.rate = 48240',
        source.fifo,
      );
      await stockPlay(rig.daemon, toneOf(9 * 48_000), sink.name);
      const end = channelOf(await finish(recording, 8192), 0, 2).slice(-50_000, -2000);
      // Without following, the tone would have 995 Hz.
      expect(Math.abs(measureFrequency(end, 48_000) - 1000)).toBeLessThan(1.5);
    });

    test('a sink that may pause holds up its player until a reader comes', async () => {
      const { name, fifo } = await open('ours', 'sink', 'tunnel.may-pause = true');
      const player = await playLevels(rig.daemon, 'held-up', [100, -200], { target: name });
      onTestFinished(() => player.stop());
      await expect.poll(() => stateOf(name)).toBe('idle');
      const written = await drain(fifo);
      await waitFor('the sound to go on', () => written().length > 2 * 192_000);
      expect([...new Set(samplesOf(written()).slice(-8192))].sort()).toEqual([-200, 100]);
    });

    test('unloading removes only a FIFO that the module made, and leaves no fd', async () => {
      const core = await connectForTest(rig.daemon);
      const [made, found, replaced] = [0, 1, 2].map(() => scratchFile(rig.daemon, 'fifo'));
      execFileSync('mkfifo', ['-m', '600', found]);
      const modules = await Promise.all(
        Object.entries({ sink: made, playback: found, source: replaced }).map(([mode, path]) =>
          loadModule(core, 'pipe-tunnel', {
            'tunnel.mode': mode,
            'pipe.filename': path,
            'node.name': mode,
          }),
        ),
      );
      // A paused playback has more fds.
      await waitFor('the pause', () => openFiles().filter((file) => file === found).length > 1);
      unlinkSync(replaced);
      writeFileSync(replaced, 'kept');
      await Promise.all(modules.map((module) => module.close()));
      expect([made, found, replaced].map(existsSync)).toEqual([false, true, true]);
      expect(statSync(found).mode & 0o777).toBe(0o600);
      expect(openFiles().filter((file) => file.includes('.fifo'))).toEqual([]);
    });

    test('wrong arguments are refused, and leave no FIFO', async () => {
      const core = await connectForTest(rig.daemon);
      const [fifo, file] = [scratchFile(rig.daemon, 'fifo'), scratchFile(rig.daemon, 'txt')];
      writeFileSync(file, 'kept');
      for (const [args, code, message] of [
        [{ 'pipe.filename': file }, 'ERR_INVALID_ARGUMENT', 'another kind of file'],
        [{ 'pipe.filename': `${fifo}/pipe` }, 'ERR_NOT_FOUND', `${fifo} does not exist`],
        [{ 'tunnel.mode': 'both' }, 'ERR_INVALID_ARGUMENT', 'playback, capture, sink, source'],
        [{ 'audio.format': 'F32P' }, 'ERR_INVALID_ARGUMENT', 'audio.format must be one of'],
        [{ 'audio.format': 'U16' }, 'ERR_INVALID_ARGUMENT', 'audio.format must be one of'],
        [{ 'audio.rate': 7999 }, 'ERR_INVALID_ARGUMENT', 'audio.rate'],
        [{ 'audio.rate': 384_001 }, 'ERR_INVALID_ARGUMENT', 'audio.rate'],
        [{ 'stream.props': { 'audio.rate': 'fast' } }, 'ERR_INVALID_ARGUMENT', 'audio.rate'],
      ]) {
        await expect(
          loadModule(core, 'pipe-tunnel', { 'pipe.filename': fifo, ...args }),
        ).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
      }
      expect([existsSync(fifo), readFileSync(file, 'utf8')]).toEqual([false, 'kept']);
    });

    test('a paused playback plays again after a restart of the daemon', async () => {
      const daemon = await daemonForTest(rig.release);
      const own = helpersFor({ daemon });
      const core = await connectForTest(daemon, { reconnect: true });
      const fifo = scratchFile(daemon, 'fifo');
      await loadModule(core, 'pipe-tunnel', { 'pipe.filename': fifo, 'node.name': 'radio' });
      await waitFor('the pause', () => openFiles().filter((file) => file === fifo).length > 1);
      await daemon.restart();
      const recording = await stockRecord(daemon);
      await waitForOutputs(daemon, 'radio');
      await own.pour(toneOf(9600), fifo);
      expectTone(await own.finish(recording, 40_000), 9600);
    });
  },
  releases.slice(-1),
);

describeEachDaemon('pipe-tunnel', (rig) => {
  const { open, finish } = helpersFor(rig);

  test('a sink feeds a playback through one pipe', async () => {
    const { fifo } = await open('ours', 'playback', 'target.object = speakers');
    const sink = await open('ours', 'sink', '', fifo);
    const recording = await stockRecord(rig.daemon);
    await stockPlay(rig.daemon, toneOf(9600), sink.name);
    expectTone(await finish(recording, 16_000), 9600);
  });
});
