import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from '@pipewire-ts/server';
import { openCapture } from '@pipewire-ts/stream';
import { fitSine, waitFor } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { bindFirst, clientOf, configOf, peersOf, serverForTest } from './fixtures.js';

const sink = (name, more = '') => `{ factory = adapter ${more} args = {
  factory.name = support.null-audio-sink node.name = ${name} media.class = Audio/Sink } }`;

test('drop-ins change properties and add objects, and options win over both', async () => {
  const files = configOf(
    `context.properties = { default.clock.quantum = 512 default.clock.rate = 44100 kind = studio }
     context.objects = [ ${sink('main')} ${sink('never', 'condition = [ { kind = "~^home" } ]')} ]`,
    {
      '10-a.conf': `context.properties = { default.clock.quantum = 256 } context.objects = [ ${sink('added')} ]`,
      '20-b.conf': 'context.properties = { default.clock.quantum = 128 }',
      'ignored.txt': '{{{',
    },
  );
  const { core, graph } = await serverForTest({ ...files, props: { 'default.clock.rate': 96000 } });
  const settings = await bindFirst(core, 'Metadata', 'settings');
  expect(Object.fromEntries(settings.entries.map(({ key, value }) => [key, value]))).toMatchObject({
    'clock.quantum': '128',
    'clock.rate': '96000',
  });
  expect(graph.findNodes({ mediaClass: 'Audio/Sink' }).map(({ name }) => name)).toEqual([
    'main',
    'added',
  ]);
});

test('a plugin loads by its factory name, and one of the user’s through spa-libs', async () => {
  const gain = join(import.meta.dirname, '../../../apps/examples/dist/gain.js');
  const { core, graph } = await serverForTest(
    configOf(`context.spa-libs = { "my.*" = "${gain}" audio.convert.* = audioconvert/libspa-audioconvert }
      context.objects = [
        { factory = spa-node-factory args = { factory.name = my.gain node.name = gain } }
        { factory = adapter args = { factory.name = testsrc.audio node.name = tone } } ]`),
  );
  expect((await graph.waitForNode({ name: 'gain' })).ports).toHaveLength(2);
  const mic = await openCapture(core, { rate: 48000, channels: 1, format: 'F32', target: 'tone' });
  for await (const { samples } of mic) {
    if (samples[1] === 0) continue;
    expect(fitSine(samples.subarray(0, 1024), 440, 48000).sinad).toBeGreaterThan(100);
    break;
  }
  await expect(
    core.createObject('spa-node-factory', 'Node', { 'factory.name': gain }),
  ).rejects.toThrow("must be a factory's name");
});

test('configured plugins share a worker by its name, and a client cannot join that worker', async () => {
  const mate = join(import.meta.dirname, '../../stream/test/plugins/mate.js');
  const object = (name) =>
    `{ factory = adapter args = { factory.name = mate node.name = ${name} node.worker = ours } }`;
  const { core, graph } = await serverForTest(
    configOf(`context.spa-libs = { mate = "${mate}" }
      context.objects = [ ${object('a')} ${object('b')} ]`),
  );
  const props = { 'factory.name': 'mate', 'node.name': 'c', 'node.worker': 'ours' };
  await core.createObject('adapter', 'Node', props);
  const threadOf = async (name) => (await graph.waitForNode({ name })).props['mate.thread'];
  expect(await threadOf('b')).toBe(await threadOf('a'));
  expect(await threadOf('c')).not.toBe(await threadOf('a'));
});

test('modules give sockets, access and loopbacks', async () => {
  const files = configOf(
    (folder) => `context.objects = [ ${sink('speakers')} ]
    context.modules = [
      { name = libpipewire-module-protocol-native args = { sockets = [ { name = "${folder}/guests" } ] } }
      { name = libpipewire-module-access args = { access.socket = { guests = restricted } } }
      { name = libpipewire-module-loopback args = {
        capture.props = { node.name = inlet media.class = Audio/Sink }
        playback.props = { node.name = outlet target.object = speakers } } } ]`,
  );
  const { graph } = await serverForTest(files);
  const guest = await clientOf(join(files.config, '../guests'));
  expect(guest.client.info.props['pipewire.access']).toBe('restricted');
  const outlet = await graph.waitForNode({ name: 'outlet' });
  await expect.poll(() => peersOf(graph, outlet)).toEqual(['speakers', 'speakers']);
});

test('a loopback without a name has the ends input.loopback and output.loopback', async () => {
  const { graph } = await serverForTest(
    configOf('context.modules = [ { name = libpipewire-module-loopback } ]'),
  );
  await graph.sync();
  const ends = [...graph.nodes.values()]
    .map(({ name }) => name)
    .filter((name) => /put\./.test(name));
  expect(ends.sort()).toEqual(['input.loopback', 'output.loopback']);
});

test('context.exec starts a program that knows the socket, and ends it with the server', async () => {
  const files = configOf(
    (folder) =>
      `context.exec = [ { path = sh args = [ -c "echo $$ $PIPEWIRE_REMOTE > ${folder}/ran; exec sleep 60" ] } ]`,
  );
  const { server } = await serverForTest(files);
  const ran = join(files.config, '../ran');
  const [pid, remote] = (
    await waitFor('the program', () => existsSync(ran) && readFileSync(ran, 'utf8'))
  )
    .trim()
    .split(' ');
  expect(remote).toBe(server.remote);
  await server.close();
  await waitFor('its end', () => !existsSync(`/proc/${pid}`));
});

test('what may fail is a warning', async () => {
  const { warnings } = await serverForTest(
    configOf(`context.modules = [ { name = libpipewire-module-x11-bell flags = [ ifexists nofail ] } ]
      context.objects = [ { factory = adapter flags = [ nofail ] args = { factory.name = api.none } } ]`),
  );
  expect(warnings).toEqual([
    expect.stringContaining('x11-bell'),
    expect.stringContaining('api.none'),
  ]);
});

test.each([
  [
    'context.modules = [ { name = libpipewire-module-roc-sink } ]',
    /no module "libpipewire-module-roc-sink".*nofail/,
  ],
  ['context.objects = [ { factory = none } ]', /"none": There is no such factory/],
  ['context.objects = { factory = adapter }', /pipewire\.conf: context\.objects must be a list/],
  ['context.properties = { default.clock.rate = 7 }', /clock\.rate must be from 1000 to 768000/],
  ['context.properties = {\n a = "b', /pipewire\.conf: .*line 2/],
  [
    'context.objects = [ { factory = adapter condition = [ { a = "~(" } ] } ] context.properties = { a = b }',
    /pipewire\.conf: .*regular expression/,
  ],
])('%s is refused, and leaves no socket', async (text, message) => {
  const files = configOf(text);
  await expect(startServer(files)).rejects.toMatchObject({
    code: 'ERR_INVALID_CONFIG',
    message: expect.stringMatching(message),
  });
  expect(existsSync(files.name)).toBe(false);
});

test.each([
  null,
  { name: '' },
  { name: 5 },
  { limits: { clients: 0 } },
  { config: 5 },
  { objects: 5 },
  { sockets: [null] },
  { onWarning: 1 },
])('the options %j are refused', (options) =>
  expect(startServer(options)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' }),
);
