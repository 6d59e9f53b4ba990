import { once } from 'node:events';
import { openGraph } from '@pipewire-ts/client';
import {
  openCapture,
  openLoopback,
  openPlayback,
  openVirtualSink,
  openVirtualSource,
} from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  plugMicrophone,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { collect, collectSamples, concat, STEREO } from './helpers.js';

const FORCE_RATE = ['-n', 'settings', '0', 'clock.force-rate'];
const padded = (samples, before, after) =>
  concat([new Int16Array(2 * before), samples, new Int16Array(2 * after)]);

describeEachDaemon('virtual devices', (rig) => {
  const samples = noise(2 * 5001);
  const makeDefault = async (stream, kind) => {
    await rig.daemon.run('wpctl', 'set-default', `${stream.id}`);
    await waitFor('the default', async () =>
      new RegExp(`'default.audio.${kind}'.*ours`).test(await rig.daemon.run('pw-metadata')),
    );
  };

  test('a sink is listed, becomes the default, and sums two pw-play clients exactly', async () => {
    const core = await connectForTest(rig.daemon);
    const sink = await openVirtualSink(core, { ...STEREO, name: 'ours', description: 'Our Sink' });
    expect(await rig.daemon.run('wpctl', 'status')).toMatch(/Sinks:[^├]*Our Sink +\[vol: 1.00\]/);
    await makeDefault(sink, 'sink');
    const stop = collect(sink);
    const heard = () => concat(stop.items.map((chunk) => chunk.samples));
    const long = noise(2 * 480_000).map((sample) => (sample >> 1) | 1);
    const short = samples.map((sample) => (sample >> 1) | 1);
    const first = rig.daemon.spawn('pw-play', await writeWav(rig.daemon, padded(long, 8192, 0)));
    await waitFor('the first player', () => heard().some(Boolean));
    await rig.daemon.run('pw-play', await writeWav(rig.daemon, padded(short, 8192, 8192)));
    await stop();
    await first.stop();
    const rest = trimSilence(heard(), 2).map((sample, i) => sample - long[i]);
    expect(firstDifference(trimSilence(rest, 2), short)).toBe(-1);
  });

  test('a sink has a monitor', async () => {
    await openVirtualSink(await connectForTest(rig.daemon), { ...STEREO, name: 'watched' });
    const stop = await stockRecord(rig.daemon, { target: 'watched' });
    await stockPlay(rig.daemon, samples, 'watched');
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });

  test('a source is listed, becomes the default, and feeds two recorders', async () => {
    const core = await connectForTest(rig.daemon);
    const source = await openVirtualSource(core, {
      ...STEREO,
      name: 'ours',
      description: 'Our Mic',
    });
    expect(await rig.daemon.run('wpctl', 'status')).toMatch(/Sources:[^├]*Our Mic/);
    await makeDefault(source, 'source');
    const stops = [];
    for (const target of ['auto', 'ours'])
      stops.push(await stockRecord(rig.daemon, { target, monitor: false }));
    await Promise.all([source.write(samples), source.drain()]);
    for (const stop of stops)
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    await expect(openVirtualSource(core, STEREO)).rejects.toThrow(/name must be/);
  });

  test('links made right after opening without autoconnect last', async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openPlayback(core, { ...STEREO, name: 'manual', autoconnect: false });
    const graph = await openGraph(core);
    await graph.link(graph.nodes.get(out.id), await graph.waitForNode({ name: 'speakers' }));
    const stop = await stockRecord(rig.daemon);
    await Promise.all([out.write(samples), out.drain()]);
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });

  test('one application is captured alone, and no device takes its place', async () => {
    const core = await connectForTest(rig.daemon);
    const long = noise(2 * 480_000, 3);
    const player = rig.daemon.spawn(
      'pw-play',
      '-P',
      '{ node.name = app }',
      await writeWav(rig.daemon, long),
    );
    await rig.daemon.waitForLinks('app', 2);
    const mic = await openCapture(core, { ...STEREO, target: 'app' });
    const chunks = [];
    const reading = (async () => {
      for await (const chunk of mic) chunks.push(chunk.samples);
    })();
    reading.catch(() => {});
    await stockPlay(rig.daemon, samples);
    const heard = Buffer.from(concat(chunks.slice(3)).buffer);
    expect([heard.length > 4 * 8192, Buffer.from(long.buffer).includes(heard)]).toEqual([
      true,
      true,
    ]);
    await player.stop();
    await waitFor('the stream to stop', () => !mic.flowing);
    const links = (await rig.daemon.dump()).filter(
      ({ info }) => info?.['input-node-id'] === mic.id,
    );
    expect(links).toEqual([]);
  });

  test('no microphone stands in for an application that cannot be linked', async () => {
    const core = await connectForTest(rig.daemon);
    // A session manager never links two nodes of one group.
    const props = { 'node.link-group': 'apart' };
    await openVirtualSource(core, { ...STEREO, name: 'microphone' });
    const app = await openPlayback(core, { ...STEREO, props });
    // WirePlumber 0.4 destroys the stream, and 0.5 lets it wait.
    await expect(
      openCapture(core, { ...STEREO, props, target: app.id, timeout: 2000 }),
    ).rejects.toMatchObject({ code: expect.stringMatching(/^ERR_(DESTROYED|TIMEOUT)$/) });
  });
});

describeEachDaemon('a loopback', (rig) => {
  const samples = noise(2 * 20_001);

  test("carries one sink's monitor to another sink", async () => {
    await rig.daemon.addSink('far', ['FL', 'FR']);
    const loopback = await openLoopback(await connectForTest(rig.daemon), {
      capture: { target: 'speakers' },
      playback: { target: 'far' },
    });
    const stop = await stockRecord(rig.daemon, { target: 'far' });
    await stockPlay(rig.daemon, samples);
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    await Promise.all([once(loopback, 'close'), loopback.capture.close()]);
    expect(loopback.playback.closed).toBe(true);
  });

  test('can be a sink itself, and adds the delay that it is given', async () => {
    const core = await connectForTest(rig.daemon);
    await openLoopback(core, {
      delay: 0.25,
      capture: { name: 'late', props: { 'media.class': 'Audio/Sink' } },
      playback: { target: 'speakers' },
    });
    const direct = await openCapture(core, { ...STEREO, target: 'speakers' });
    const out = await openPlayback(core, { ...STEREO, target: 'late', name: 'twice' });
    for (const side of ['FL', 'FR'])
      await rig.daemon.run('pw-link', `twice:output_${side}`, `speakers:playback_${side}`);
    await rig.daemon.waitForLinks('twice', 4);
    const stop = collectSamples(direct);
    const click = Int16Array.of(1000, 1000);
    await Promise.all([out.write(padded(click, 24_000, 24_000)), out.drain()]);
    const distance = (await stop()).length / 2 - 1;
    expect(distance).toBe(12_000);
  });

  test.for([
    [
      'a pause of the playing end',
      ({ playback }) => playback.pause().then(() => playback.resume()),
    ],
    ['a change of rate', () => rig.daemon.run('pw-metadata', ...FORCE_RATE, '44100')],
  ])('keeps its delayed sound through %s', async ([, disturb]) => {
    const { daemon } = rig;
    const mic = await plugMicrophone(daemon, 'mic', 1000);
    onTestFinished(() => mic.stop());
    onTestFinished(() => daemon.run('pw-metadata', ...FORCE_RATE, '0'));
    const core = await connectForTest(daemon);
    const ends = { capture: { target: 'mic' }, playback: { target: 'speakers' } };
    const loopback = await openLoopback(core, { ...ends, delay: 2 });
    const speakers = await openCapture(core, { ...STEREO, target: 'speakers', bufferDuration: 60 });
    const heard = [];
    let disturbed;
    for await (const { samples: chunk } of speakers) {
      if (!disturbed && chunk.at(-1) === 0) continue;
      await (disturbed ??= disturb(loopback));
      if (heard.push(...chunk) > 2 * 3 * 48_000) break;
    }
    // Cycles are lost to the disturbance itself, but not the two seconds that were on their way.
    expect(heard.filter((sample) => sample === 0).length / 2).toBeLessThan(72_000);
  });

  test.for([
    [['MONO'], ['MONO']],
    [
      ['RL', 'RR'],
      ['FL', 'FR'],
    ],
  ])('with %j at one end only, has %j at the other', async ([positions, expected]) => {
    const { playback } = await openLoopback(await connectForTest(rig.daemon), {
      capture: { positions, props: { 'media.class': 'Audio/Sink' } },
      playback: { name: 'other', props: { 'media.class': 'Audio/Source' } },
    });
    expect(playback.channels).toBe(expected.length);
    const ports = (await rig.daemon.run('pw-link', '-o')).match(/(?<=^other:\w+_)\w+/gm);
    expect(ports).toEqual(expected);
  });

  test('names a wrong target, and leaves neither end behind', async () => {
    const core = await connectForTest(rig.daemon);
    const opening = openLoopback(core, { name: 'broken', capture: { target: 'nothing' } });
    await expect(opening).rejects.toMatchObject({ code: 'ERR_NOT_FOUND' });
    await core.sync();
    expect(await rig.daemon.findNode('output.broken')).toBeUndefined();
  });
});
