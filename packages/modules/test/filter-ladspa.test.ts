import { createFifo, createFilter } from '@pipewire-ts/native-core';
import { loadModule } from '@pipewire-ts/stream';
import { audioPlugins, channelOf, releases, stockRecord, trimSilence } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest } from '@pipewire-ts/testing/suites';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { levelsOf, nodesOf, whilePlaying } from './compare.js';
import { buildOurs } from './filter-ours.js';
import {
  differenceFromStock,
  largestStep,
  noises,
  pluginPaths,
  useDebianPlugins,
} from './filter-plugins.js';
import { observeStock } from './filter-stock.js';

const graphOf = (plugin, label, control = '') =>
  `{ nodes = [ { type = ladspa name = p plugin = "${plugin}" label = ${label} control = { ${control} } } ] }`;
const fileOf = (name) => join(pluginPaths.LADSPA_PATH, `${name}.so`);

describe.skipIf(!audioPlugins.prepared)('a LADSPA plugin', () => {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-ladspa-'));
  beforeAll(useDebianPlugins);
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ['amp', 'amp_mono', 'Gain = 0.3'],
    [fileOf('delay'), 'delay_5s', '"Delay (Seconds)" = 0.01'],
    ['caps', 'Eq10X2', '"63 Hz" = 6 "4 kHz" = -9'],
    ['caps', 'PlateX2', ''],
    ['caps', 'AmpVTS', 'tonestack = 3'],
    ['sc4_1882', 'sc4', '"Threshold level (dB)" = -20 "Ratio (1:n)" = 99'],
    ['lowpass_iir_1891', 'lowpass_iir', '"Stages(2 poles per stage)" = 3'],
    ['gate_1410', 'gate', ''],
    ['gverb_1216', 'gverb', ''],
    ['fast_lookahead_limiter_1913', 'fastLookaheadLimiter', '"Input gain (dB)" = 15'],
    ['delay_1898', 'delay_c', '"Max Delay (s)" = 0.1 "Delay Time (s)" = 0.0123'],
  ])('%s %s gives the samples of stock', async (plugin, label, control) => {
    const graph = graphOf(plugin, label, control);
    expect(await differenceFromStock(graph, noises(2))).toBeLessThan(-100);
    const odd = { rate: 44100, quantum: 333 };
    expect(await differenceFromStock(graph, noises(2), odd)).toBeLessThan(-100);
  });

  test.each([
    ['caps', 'Eq4p'],
    ['gate_1410', 'gate'],
    ['hermes_filter_1200', 'hermesFilter'],
    ['tape_delay_1211', 'tapeDelay'],
  ])("%s %s has stock's controls, defaults and ranges", async (plugin, label) => {
    const options = { rate: 96000, env: pluginPaths };
    const { propInfo, props } = await observeStock(graphOf(plugin, label), noises(1, 1), options);
    const filter = await createFilter('ladspa', { rate: 96000, path: fileOf(plugin), label });
    const controls = filter.ports.filter((p) => p.kind === 'control' && p.direction === 'input');
    filter.close();
    expect(
      controls.map((port) => [
        `p:${port.name}`,
        port.values === 'integer' ? 'Int' : 'Float',
        ...[port.default, port.min, port.max].map((value) => value.toPrecision(5)),
      ]),
    ).toEqual(
      propInfo.map(({ name, type: { itemType, values } }) => [
        name,
        itemType,
        ...[props.params[name], values[1], values[2]].map((value) => value.toPrecision(5)),
      ]),
    );
  });

  test('reports the latency that its sound has', async () => {
    const { network } = await buildOurs(
      graphOf('fast_lookahead_limiter_1913', 'fastLookaheadLimiter'),
    );
    const click = new Float32Array(1024).fill(0.5, 0, 1);
    const [left] = network.run([click, click], 1024);
    expect(network.latency).toBe(240);
    expect(left.findIndex((sample) => sample > 0.1)).toBeCloseTo(240, -0.5);
    network.close();
  });

  test('changes a control in small steps', async () => {
    const built = await buildOurs(graphOf('amp', 'amp_mono'));
    const { from, to, step } = largestStep(built, 'p:Gain', 0);
    expect([from, to]).toEqual([1, 0]);
    expect(step).toBeLessThan(0.02);
    built.network.close();
  });

  test('that does not promise to bear short runs gets whole cycles', async () => {
    const built = await buildOurs(graphOf('decimator_1202', 'decimator'));
    const levels = () => new Set(built.network.run([new Float32Array(256).fill(0.3)], 256)[0]);
    built.setControl('p:Bit depth', 8);
    levels();
    built.setControl('p:Bit depth', 2);
    const cycles = Array.from({ length: 4 }, () => [...levels()]);
    expect(cycles.map(({ length }) => length)).toEqual([1, 1, 1, 1]);
    expect(new Set(cycles.flat()).size).toBe(4);
    built.network.close();
  });

  test('runs live, follows pw-cli without a click, reports its latency and closes', async () => {
    const daemon = await daemonForTest(releases.at(-1));
    const module = await loadModule(
      await connectForTest(daemon),
      'filter-chain',
      `node.name = fx audio.position = [ FL FR ] capture.props = { media.class = Audio/Sink }
      playback.props = { target.object = speakers }
      filter.graph = {
        nodes = [
          { type = ladspa name = limit plugin = fast_lookahead_limiter_1913 label = fastLookaheadLimiter }
          { type = ladspa name = amp plugin = amp label = amp_stereo }
        ]
        links = [
          { output = "limit:Output 1" input = "amp:Input (Left)" }
          { output = "limit:Output 2" input = "amp:Input (Right)" }
        ] }`,
    );
    const sink = () => daemon.findNode('input.fx');
    await whilePlaying(daemon, 'input.fx', [8000, 8000], async () => {
      await expect.poll(async () => (await sink()).info.params.ProcessLatency[0].rate).toBe(240);
      await expect.poll(() => levelsOf(daemon)).toEqual([8000, 8000]);
      const stop = await stockRecord(daemon);
      await stop.goOn();
      const props = '{ params = [ "amp:Gain" 0.25 ] }';
      await daemon.run('pw-cli', 'set-param', String((await sink()).id), 'Props', props);
      await expect.poll(() => levelsOf(daemon)).toEqual([2000, 2000]);
      const left = trimSilence(channelOf(await stop(), 0, 2), 1);
      expect([left[0], left.at(-1)]).toEqual([8000, 2000]);
      expect(left.every((sample, i) => i === 0 || Math.abs(sample - left[i - 1]) < 120)).toBe(true);
      await module.close();
      await expect.poll(() => nodesOf(daemon, /\.fx$/)).toEqual({});
    });
  });

  test('that frees what its activation allocates survives a graph that is refused', async () => {
    const graph = graphOf('lowpass_iir_1891', 'lowpass_iir', 'Cutof = 1');
    await expect(buildOurs(graph)).rejects.toThrow(/Cutoff Frequency/);
  });

  test('is found behind a file of its name that does not load', async () => {
    writeFileSync(join(folder, 'amp.so'), 'For another architecture');
    vi.stubEnv('LADSPA_PATH', `/absent::${folder}:${pluginPaths.LADSPA_PATH}`);
    const building = buildOurs(graphOf('amp.so', 'amp_stereo')).finally(vi.unstubAllEnvs);
    const { network, inputs } = await building;
    expect(inputs).toBe(2);
    network.close();
  });

  test('that is missing is refused with the folders, and a wrong label with the labels', async () => {
    await expect(buildOurs(graphOf('absent', 'x'))).rejects.toMatchObject({
      code: 'ERR_NOT_FOUND',
      message: expect.stringMatching(/nodes\[0\].*plugin: There is no "absent.so" in \/.*ladspa\./),
    });
    await expect(buildOurs(graphOf('amp', 'amp'))).rejects.toMatchObject({
      code: 'ERR_NOT_FOUND',
      message: expect.stringMatching(/nodes\[0\].*no label 'amp'.*amp_mono, amp_stereo/),
    });
    vi.stubEnv('LADSPA_PATH', undefined);
    await expect(buildOurs(graphOf('absent', 'x')).finally(vi.unstubAllEnvs)).rejects.toThrow(
      'in /usr/lib64/ladspa, /usr/lib/ladspa, ',
    );
  });

  test('whose file is no plugin is refused', async () => {
    createFifo(join(folder, 'fifo'));
    writeFileSync(join(folder, 'cut'), readFileSync(fileOf('caps')).subarray(0, 9000));
    writeFileSync(join(folder, 'empty'), '');
    for (const [path, message] of [
      [join(folder, 'fifo'), 'not a regular file'],
      [folder, 'not a regular file'],
      [join(folder, 'cut'), 'is cut off'],
      [join(folder, 'empty'), 'Cannot load'],
      [join(folder, 'absent'), 'No such file'],
      [join(audioPlugins.libraries, 'libserd-0.so.0'), 'not a LADSPA plugin'],
    ])
      await expect(buildOurs(graphOf(path, 'x'))).rejects.toThrow(message);
  });
});
