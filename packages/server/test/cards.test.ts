// The profiles and routes that the built-in policy picks, and the names of stock's configuration.
import { join } from 'node:path';
import { startServer } from '@pipewire-ts/server';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { pluginFor } from '../src/hosting/plugin-args.js';
import { configOf, serverForTest } from './fixtures.js';

const CARD = `context.spa-libs = { jacks = "${join(import.meta.dirname, 'jack-card.js')}" }
  context.objects = [ { factory = spa-device-factory args = { factory.name = jacks } } ]`;

async function cardOf(options) {
  const { server, graph } = await serverForTest({ ...configOf(CARD), ...options });
  const [device] = graph.devices.values();
  const setting = () => {
    const [{ name, props } = {}] = device.activeRoutes;
    const volume = props && (props.mute ? 'muted' : props.channelVolumes[0].toFixed(3));
    return [device.activeProfile?.name, name, volume].filter(Boolean).join(' ');
  };
  const setGain = (gain) =>
    device.proxy.setParam('Route', {
      index: device.activeRoutes[0].index,
      device: 0,
      props: { channelVolumes: [gain, gain] },
    });
  return { server, device, setGain, shows: (text) => expect.poll(setting).toBe(text) };
}

test('the best profile and route follow the jacks, and each route keeps its volume', async () => {
  const { shows, setGain } = await cardOf();
  await shows('analog speaker 0.064');
  await setGain(0.5);
  globalThis.jackCard({ headphones: true });
  await shows('analog headphones 0.064');
  globalThis.jackCard({ headphones: false });
  await shows('analog speaker 0.500');
  globalThis.jackCard({ hdmi: true });
  await shows('hdmi');
  globalThis.jackCard({ hdmi: false });
  await shows('analog speaker 0.500');
});

test('a route that a user has chosen or muted stays so', async () => {
  const { shows, device } = await cardOf();
  globalThis.jackCard({ headphones: true });
  await shows('analog headphones 0.064');
  await device.setRoute('speaker');
  await shows('analog speaker 0.064');
  await device.proxy.setParam('Route', { index: 0, device: 0, props: { mute: true } });
  await shows('analog speaker muted');
  globalThis.jackCard({ hdmi: true });
  await shows('hdmi');
  globalThis.jackCard({ hdmi: false });
  await shows('analog speaker muted');
});

test("a user's profile and a route's volume are those of the next run", async () => {
  const state = join(folderForTest(), 'state.json');
  const first = await cardOf({ state });
  globalThis.jackCard({ hdmi: true });
  await first.shows('hdmi');
  await first.device.setProfile('analog');
  await first.shows('analog speaker 0.064');
  await first.setGain(0.25);
  await first.shows('analog speaker 0.250');
  await first.server.close();

  const next = await cardOf({ state });
  await next.shows('analog speaker 0.250');
  globalThis.jackCard({ hdmi: true, headphones: true });
  await next.shows('analog headphones 0.064');
});

test.each([
  [
    'api.alsa.pcm.source',
    {
      'api.alsa.path': 'hw:1',
      'audio.format': 'S24_32LE',
      'audio.position': '[ FL, FR ]',
      'audio.rate': '0',
    },
    { name: 'alsa.source', args: { device: 'hw:1', format: 'S24_32', positions: ['FL', 'FR'] } },
  ],
  [
    'api.alsa.acp.device',
    { 'api.alsa.path': 'hw:CARD=USB' },
    { name: 'alsa.card', args: { card: 'USB' } },
  ],
  ['api.alsa.enum.udev', { 'alsa.use-acp': 'true' }, { name: 'alsa.monitor', args: {} }],
  [
    'api.v4l2.source',
    { 'api.v4l2.path': '/dev/video3' },
    { name: 'v4l2.source', args: { path: '/dev/video3' } },
  ],
  [
    'alsa.sink',
    { device: 'null', period: '256', 'node.name': 'a' },
    { name: 'alsa.sink', args: { device: 'null', period: 256 } },
  ],
])('%s with %j is one of our plugins', (factory, props, plugin) =>
  expect(pluginFor(factory, props)).toEqual(plugin),
);

test('a wrong value of a stock property is named', async () => {
  const args = { 'factory.name': 'api.alsa.pcm.sink', 'audio.rate': 'fast' };
  await expect(startServer({ objects: [{ factory: 'adapter', args }] })).rejects.toThrow(
    /rate.*fast/,
  );
});
