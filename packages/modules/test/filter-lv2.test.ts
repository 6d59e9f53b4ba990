import { openFilterChain } from '@pipewire-ts/modules';
import { createFifo, createFilter } from '@pipewire-ts/native-core';
import { audioPlugins, Child, releases } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest } from '@pipewire-ts/testing/suites';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { levelsOf, whilePlaying } from './compare.js';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceFromStock, largestStep, noises, useDebianPlugins } from './filter-plugins.js';

const [SWH, MDA] = ['http://plugin.org.uk/swh-plugins/', 'http://drobilla.net/plugins/mda/'];
const graphOf = (uri, rest = '', ends = '') =>
  `{ nodes = [ { type = lv2 name = p plugin = "${uri}" ${rest} } ] ${ends} }`;

describe.skipIf(!audioPlugins.prepared)("one of Debian's LV2 plugins", () => {
  beforeAll(useDebianPlugins);

  test.each([
    [`${SWH}sc4`, 'threshold = -20 ratio = 99'],
    [`${SWH}plate`, ''],
    [`${SWH}dj_eq`, 'lo = -12'],
    [`${SWH}lowpass_iir`, 'cutoff = 0.4'],
    [`${MDA}Overdrive`, 'drive = 0.7'],
    [`${MDA}Leslie`, ''],
    [`${MDA}Ambience`, ''],
    ['http://lv2plug.in/plugins/eg-amp', 'gain = -6'],
  ])('%s gives the samples of stock', async (uri, control) => {
    const graph = graphOf(uri, `control = { ${control} }`);
    const options = { rate: 44100, quantum: 333 };
    expect(await differenceFromStock(graph, noises(2), options)).toBeLessThan(-100);
  });

  test('takes a frequency in Hz where its range is a share of the rate', async () => {
    const lv2 = graphOf(`${SWH}lowpass_iir`, 'control = { cutoff = 1000 }');
    const ladspa = `{ nodes = [ { type = ladspa plugin = lowpass_iir_1891 label = lowpass_iir
      control = { "Cutoff Frequency" = 1000 } } ] }`;
    const [[ours], [expected]] = await Promise.all(
      [lv2, ladspa].map((graph) => runOurs(graph, noises(1))),
    );
    expect(Math.max(...expected)).toBeGreaterThan(0.05);
    expect(Math.max(...ours.map((sample, i) => Math.abs(sample - expected[i])))).toBeLessThan(1e-4);
  });

  test('reports its latency', async () => {
    const { network } = await buildOurs(graphOf(`${SWH}fastLookaheadLimiter`));
    network.run(noises(2), 256);
    expect(network.latency).toBe(240);
    network.close();
  });

  test('changes a control in small steps', async () => {
    const built = await buildOurs(graphOf(`${SWH}amp`));
    const { from, to, step } = largestStep(built, 'p:gain', -6);
    expect([from, to]).toEqual([1, expect.closeTo(0.501, 3)]);
    expect(step).toBeLessThan(0.02);
    built.network.close();
  });

  test('is refused under a wrong name', async () => {
    await expect(buildOurs(graphOf(`${SWH}absent`))).rejects.toMatchObject({
      code: 'ERR_NOT_FOUND',
      message: expect.stringMatching(/nodes\[0\].*absent is not among the \d{3} in \/.*LV2_PATH/),
    });
    await expect(buildOurs(graphOf('amp'))).rejects.toThrow('named by a URI');
  });

  test('is found in a folder that is relative, or has a variable', async () => {
    vi.stubEnv('PLUGINS', audioPlugins.root);
    onTestFinished(() => vi.unstubAllEnvs());
    for (const searchPath of [relative('.', process.env.LV2_PATH), '::$PLUGINS/usr/lib/lv2'])
      (await createFilter('lv2', { rate: 48000, uri: `${SWH}amp`, searchPath })).close();
  });

  test.each(['manifest.ttl', 'plugin.ttl'])(
    'does not wait for a %s that is a FIFO',
    async (name) => {
      const searchPath = mkdtempSync(join(tmpdir(), 'pwts-lv2-'));
      onTestFinished(() => rmSync(searchPath, { recursive: true }));
      mkdirSync(join(searchPath, 'bad.lv2'));
      createFifo(join(searchPath, 'bad.lv2', name));
      await expect(createFilter('lv2', { rate: 48000, uri: 'urn:a', searchPath })).rejects.toThrow(
        `bad.lv2/${name} is not a regular file`,
      );
    },
  );

  test('says what to install if liblilv is missing', async () => {
    const script = `import { createFilter } from '@pipewire-ts/native-core';
      await createFilter('lv2', { rate: 48000, uri: 'urn:a', library: 'liblilv-absent.so' })
        .catch(({ code, message }) => console.log(code, message));`;
    expect(await new Child('node', ['--input-type=module', '-e', script]).output()).toMatch(
      /^ERR_MISSING_LIBRARY .*liblilv-absent.*Install the package liblilv-0-0/,
    );
  });
});

describe.skipIf(!audioPlugins.prepared)('an LV2 plugin that checks its host', () => {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-lv2-'));
  const file = join(folder, 'number');
  const strict = (config = '', inputs = '"p:in"') =>
    graphOf('urn:strict', `config = { ${config} }`, `inputs = [ ${inputs} ]`);
  const ones = new Float32Array(512).fill(1);
  const levels = async (graph, inputs = [ones]) => [...new Set((await runOurs(graph, inputs))[0])];
  let earlier;

  // Installs the plugin while another one is in use.
  beforeAll(async () => {
    useDebianPlugins();
    const installed = join(folder, 'plugins');
    const amp = join(process.env.LV2_PATH, 'eg-amp.lv2');
    cpSync(amp, join(installed, 'eg-amp.lv2'), { recursive: true });
    process.env.LV2_PATH = installed;
    earlier = await buildOurs(graphOf('http://lv2plug.in/plugins/eg-amp'));
    const bundle = join(installed, 'strict.lv2');
    cpSync(join(import.meta.dirname, 'strict.lv2'), bundle, { recursive: true });
    const flags = ['-Wall', '-Werror', '-shared', '-fPIC', `-I${audioPlugins.root}/usr/include`];
    execFileSync('cc', [...flags, 'strict.c', '-o', 'strict.so'], { cwd: bundle });
  });
  afterAll(() => {
    earlier?.network.close();
    rmSync(folder, { recursive: true });
  });

  test('gets its default state, atom and CV buffers, and null for an optional port', async () => {
    expect(await levels(strict())).toEqual([2.25]);
    expect(await levels(strict('', '"p:in" "p:side"'), [ones, ones])).toEqual([102.25]);
    expect(earlier.network.run([ones], 512)).toEqual([ones]);
  });

  test('has the state of its config from the first sample, and loads between two cycles', async () => {
    writeFileSync(file, '10');
    const graph = strict(`"urn:strict:gain" = 0.5 "urn:strict:file" = "${file}" other = 1`);
    const built = await buildOurs(graph);
    const level = () => built.network.run([ones], 1)[0][0];
    expect(level()).toBe(10.75);
    writeFileSync(file, '20');
    built.setControl('p:reload', 1);
    expect([level(), level()]).toEqual([10.75, 20.75]);
    expect(built.warnings.map(String)).toEqual([expect.stringMatching(/config.other: .*ignored/)]);
    built.network.close();
  });

  test('has a thread for its work when it runs live', async () => {
    writeFileSync(file, '0');
    const daemon = await daemonForTest(releases.at(-1));
    const chain = await openFilterChain(
      await connectForTest(daemon),
      `node.name = fx audio.position = [ FL FR ] capture.props = { media.class = Audio/Sink }
      playback.props = { target.object = speakers }
      filter.graph = ${strict(`"urn:strict:gain" = 0.5 "urn:strict:file" = "${file}"`)}`,
    );
    await whilePlaying(daemon, 'input.fx', [8000, 8000], async () => {
      await expect.poll(() => levelsOf(daemon)).toEqual([12192, 12192]);
      writeFileSync(file, '-0.25');
      chain.setControls({ 'p:reload': 1 });
      await expect.poll(() => levelsOf(daemon)).toEqual([4000, 4000]);
    });
    await chain.close();
  });

  test('is made and freed one instance at a time', async () => {
    const all = await Promise.all(Array.from({ length: 16 }, () => levels(strict())));
    expect(new Set(all.flat())).toEqual(new Set([2.25]));
  });

  test.each([
    ['"urn:strict:gain" = loud', "takes a number, and not 'loud'"],
    ['"urn:strict:gain" = -1', 'refuses its state'],
    ['"urn:strict:file" = /absent', '/absent, which is no file'],
    ['"urn:strict:gian" = 1', 'It reads: urn:strict:file, urn:strict:gain.'],
  ])('is refused with the config %s', async (config, message) => {
    await expect(buildOurs(strict(config))).rejects.toThrow(message);
  });

  test('is refused with its own words, or with the feature that it lacks', async () => {
    await expect(buildOurs(strict(), { rate: 4000 })).rejects.toThrow('says: 4000 Hz is too slow');
    await expect(buildOurs(graphOf('urn:strict:demanding'))).rejects.toMatchObject({
      code: 'ERR_UNSUPPORTED',
      message: expect.stringContaining('requires the feature urn:strict:telepathy'),
    });
  });
});
