// What the built-in policy keeps between runs.
import { copyFileSync, linkSync, lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startServer } from '@pipewire-ts/server';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import { waitFor } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { clientOf, nullSink, serverForTest, STEREO } from './fixtures.js';
import { RESTRICTED } from './raw-client.js';

const SAMPLE = join(import.meta.dirname, 'samples/state-1.json');
const objects = ['first', 'second'].map((name) => ({ factory: 'adapter', args: nullSink(name) }));
const newPath = () => join(folderForTest(), 'state.json');
const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const gainsOf = ({ channelVolumes }) =>
  channelVolumes.map((each) => Number((each ** 3).toFixed(4)));

async function radioOf({ server, graph }, props) {
  const core = await clientOf(server.remote, { props: { 'application.name': 'Radio', ...props } });
  const out = await openPlayback(core, { ...STEREO, name: 'radio' });
  const node = await graph.waitForNode({ name: 'radio' });
  await waitFor('its volume', () => node.volume !== undefined);
  return { out, node };
}

test('the default and the volumes of one run are those of the next, and are heard', async () => {
  const state = join(folderForTest(), 'new/folder/state.json');
  const first = await serverForTest({ objects, state });
  const [second] = first.graph.findNodes({ name: 'second' });
  await first.graph.setDefault('sink', second);
  await second.setVolume(0.8);
  const { node } = await radioOf(first);
  await node.setVolume([0.5, 1]);
  await waitFor('the change', () => node.channelVolumes[0] === 0.5);
  await first.server.close();
  expect(statSync(state).mode & 0o777).toBe(0o600);

  const next = await serverForTest({ objects, state });
  expect(next.graph.getDefault('sink').name).toBe('second');
  await expect.poll(() => next.graph.getDefault('sink').volume).toBeCloseTo(0.8);
  await next.graph.getDefault('sink').setVolume(1);
  const monitor = await openCapture(next.core, { ...STEREO, monitor: true });
  const { out } = await radioOf(next);
  void out.write(new Int16Array(2 * 12_000).fill(8000));
  for await (const { samples } of monitor) {
    const start = samples.findIndex(Boolean);
    if (start < 0) continue;
    expect([...samples.subarray(start, start + 2)]).toEqual([1000, 8000]);
    break;
  }
});

test('a file of version 1 is read, and nothing of it is lost by a change', async () => {
  const state = newPath();
  copyFileSync(SAMPLE, state);
  const run = await serverForTest({ objects, state });
  const sink = run.graph.getDefault('sink');
  expect(sink.name).toBe('second');
  await expect.poll(() => gainsOf(sink)).toEqual([0.5, 0.25]);
  const { node } = await radioOf(run);
  await expect.poll(() => [node.muted, gainsOf(node)]).toEqual([true, [0.75, 0.75]]);
  await run.graph.setDefault('sink', run.graph.findNodes({ name: 'first' })[0]);
  await run.server.close();
  expect(read(state)).toEqual({ ...read(SAMPLE), defaults: { 'audio.sink': 'first' } });
});

test('a default that is absent in one run is still chosen in the next', async () => {
  const state = newPath();
  copyFileSync(SAMPLE, state);
  await (await serverForTest({ objects: objects.slice(0, 1), state })).server.close();
  expect((await serverForTest({ objects, state })).graph.getDefault('sink').name).toBe('second');
});

test('the file is replaced whole while the server runs, also through a link', async () => {
  const [state, link, old] = [newPath(), newPath(), newPath()];
  copyFileSync(SAMPLE, state);
  symlinkSync(state, link);
  linkSync(state, old);
  const { graph } = await serverForTest({ objects, state: link });
  await graph.setDefault('sink', graph.findNodes({ name: 'first' })[0]);
  await expect.poll(() => read(state).defaults).toEqual({ 'audio.sink': 'first' });
  expect(readFileSync(old)).toEqual(readFileSync(SAMPLE));
  expect([lstatSync(link).isSymbolicLink(), readdirSync(dirname(state))]).toEqual([
    true,
    ['state.json'],
  ]);
});

test('a write that fails is a warning, and is made up for at the end', async () => {
  const state = newPath();
  const { server, graph, warnings } = await serverForTest({ objects, state });
  rmSync(dirname(state), { recursive: true });
  await graph.setDefault('sink', graph.findNodes({ name: 'second' })[0]);
  await expect.poll(() => warnings).toEqual([expect.stringContaining(`Cannot write ${state}`)]);
  mkdirSync(dirname(state));
  await server.close();
  expect(read(state).defaults).toEqual({ 'audio.sink': 'second' });
});

test('a restricted client cannot set the volume of the application whose name it takes', async () => {
  const state = newPath();
  const run = await serverForTest({ objects, state });
  const { node } = await radioOf(run, RESTRICTED);
  await node.setMuted(true);
  await run.graph.setDefault('sink', run.graph.findNodes({ name: 'second' })[0]);
  await run.server.close();
  expect(read(state).volumes).toEqual({});
});

test.each([
  ['{ "version": 1, "defaults"', /not JSON/],
  ['[]', /no state file/],
  ['{ "name": "app", "version": "1.0.0" }', /no state file/],
  ['{ "version": 1, "packages": {} }', /"packages", which no state file has/],
  ['{ "version": 2 }', /version 2, and this server reads 1/],
  ['{ "version": 1, "defaults": { "audio.sink": 5 } }', /defaults are malformed/],
  ['{ "version": 1, "routes": { "a": { "mute": false, "channelVolumes": [1e9] } } }', /routes are/],
])('the file %s is refused and left alone', async (text, message) => {
  const state = newPath();
  writeFileSync(state, text);
  await expect(startServer({ state })).rejects.toMatchObject({
    code: 'ERR_INVALID_CONFIG',
    message: expect.stringMatching(message),
  });
  expect(readFileSync(state, 'utf8')).toBe(text);
});

test('a folder, a device and a state without the policy are refused', async () => {
  for (const state of [folderForTest(), '/dev/zero'])
    await expect(startServer({ state })).rejects.toThrow('must be a file');
  await expect(startServer({ state: newPath(), policy: false })).rejects.toThrow('built-in policy');
});
