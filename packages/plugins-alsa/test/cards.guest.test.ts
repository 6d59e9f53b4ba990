import { connect, openGraph } from '@pipewire-ts/client';
import { exportDevice, exportNode, openPlayback } from '@pipewire-ts/stream';
import {
  firstDifference,
  guestRoot,
  hdaCard,
  noise,
  releases,
  scratchFile,
  trimSilence,
  usbCard,
  waitFor,
} from '@pipewire-ts/testing';
import { describeInGuest } from '@pipewire-ts/testing/suites';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { alsaPlugins } from '../dist/index.js';

const [oldest] = releases;
const timeout = 60_000;
const RATE = 48_000;
/** So much that no pause of the emulator empties a card's buffer. */
const headroom = 24_000;
const STEREO = ['FL', 'FR'];
/** The order on a USB cable. */
const SURROUND = ['FL', 'FR', 'FC', 'LFE', 'RL', 'RR'];

const proc = (card, file) => readFileSync(`/proc/asound/${card}/pcm0p/sub0/${file}`, 'utf8');
const decibels = (level) => 10 ** (level / 20);
const closeTo = (values) => values.map((value) => expect.closeTo(value, 5));

describeInGuest('the ALSA plugins on real drivers', [], (rig) => {
  let core, graph;
  const run = (...command) => rig.daemon.run(...command);
  const set = (key, value) => run('pw-metadata', '-n', 'settings', '0', key, String(value));

  beforeAll(async () => {
    process.env.PWTS_LIBASOUND = join(oldest.libraries, 'libasound.so.2');
    process.env.ALSA_CONFIG_DIR = join(oldest.root, 'usr/share/alsa');
    core = await connect({ remote: rig.daemon.remote, timeout });
    graph = await openGraph(core);
    // The longest quantum that the daemon allows, which also outlasts the emulator's pauses.
    await set('clock.max-quantum', 8192);
    await set('clock.quantum', 8192);
  });
  afterAll(() => core?.close());

  /** Plays `samples` to a node, and gives what its card has played without the silence around it. */
  async function play(card, target, positions, samples) {
    const channels = positions.length;
    const playback = card.listen();
    const format = { rate: RATE, channels, positions, format: 'S16' };
    const stream = await openPlayback(core, { ...format, target, timeout });
    try {
      // A change of volume has ended by the time that the silence in front has been played.
      const padded = new Int16Array(2048 * channels + samples.length);
      padded.set(samples, 2048 * channels);
      await stream.write(padded);
      await stream.drain();
      expect(stream.latency).toBe(8192 / RATE);
      return await waitFor('the card to fall silent', () => {
        const all = playback.samples();
        const ended = all.some(Boolean) && !all.subarray(-2048 * channels).some(Boolean);
        return ended && trimSilence(all, channels);
      });
    } finally {
      await Promise.all([stream.close(), playback.close()]);
    }
  }

  /** Exports a card, and gives what is needed to look at the volume of its sink. */
  async function openCard({ id }, args) {
    const exported = await exportDevice(core, alsaPlugins.card, {
      args: { card: id, ...args },
      timeout,
    });
    const node = await graph.waitForNode({ name: `alsa_output.${id}.0` }, { timeout });
    const route = () => node.device?.activeRoutes[0];
    await waitFor(
      "WirePlumber's default volume",
      () => Math.abs(route()?.props.channelVolumes[0] - 0.064) < 1e-4,
    );
    /** The mixer's gain for each of its channels, as amixer tells it. */
    const mixer = async () =>
      [...(await run('amixer', '-c', id, 'get', 'Master')).matchAll(/\[(-?[\d.]+)dB\]/g)].map(
        ([, level]) => decibels(Number(level)),
      );
    const setGains = async (channelVolumes) => {
      const { index, device } = route();
      await node.device.proxy.setParam('Route', { index, device, props: { channelVolumes } });
      await waitFor('the route', () =>
        route().props.channelVolumes.every((gain, i) => gain === Math.fround(channelVolumes[i])),
      );
    };
    /** Waits until the node's software gains and the mixer's make up `gains`, and gives both. */
    const settled = (gains) =>
      waitFor(`the gains ${gains}`, async () => {
        const hardware = await mixer();
        const [{ softVolumes: software }] = await node.proxy.enumParams('Props');
        const gives = (gain, i) =>
          Math.abs(software?.[i] * (hardware[i] ?? hardware[0]) - gain) <= gain * 0.002;
        return gains.every(gives) && { hardware, software };
      });
    return { exported, node, route, setGains, settled };
  }

  describe('on HDA, which has at most 32 periods', () => {
    let card;
    beforeAll(async () => {
      await hdaCard.plug();
      card = await openCard(hdaCard);
    });
    afterAll(() => card?.exported.close());

    test('the longest quantum plays whole, and at full volume bit for bit', async () => {
      await card.setGains([1, 1]);
      await card.settled([1, 1]);
      const signal = noise(2 * 4 * 8192);
      const played = await play(hdaCard, card.node.name, STEREO, signal);
      expect(firstDifference(played, signal)).toBe(-1);
      const [frames, rate] = card.node.props['node.max-latency'].split('/').map(Number);
      expect(frames / rate).toBeGreaterThanOrEqual(8192 / RATE);
      expect(proc('Intel', 'hw_params')).toContain('period_size: 1024');
    });

    test("software gives what lies below the mixer's range and between its steps", async () => {
      // The mixer has steps of 1 dB from -74 dB.
      const gains = [-90, -10.5].map(decibels);
      await card.setGains(gains);
      expect(await card.settled(gains)).toEqual({
        hardware: closeTo([-74, -10].map(decibels)),
        software: closeTo([-16, -0.5].map(decibels)),
      });
    });

    test("amixer's level replaces the software gain", async () => {
      await run('amixer', '-c', 'Intel', 'set', 'Master', '54');
      expect((await card.settled([0.1, 0.1])).software).toEqual([1, 1]);
    });
  });

  describe('on USB', () => {
    beforeAll(() => usbCard.plug());

    /** Gives the card a mono element of -30 to 0 dB in steps of 3 dB. It changes no sample. */
    async function addMaster() {
      const state = scratchFile(rig.daemon, 'state');
      writeFileSync(
        state,
        `state.Audio.control.99 { iface MIXER name 'Master Playback Volume' value 10 comment {
           access 'read write user' type INTEGER count 1 range '0 - 10'
           tlv '0000000100000008fffff4480000012c' } }`,
      );
      const alsactl = join(rig.daemon.release.root, 'usr/sbin/alsactl');
      await run(alsactl, '--no-init-fallback', '--no-ucm', '--file', state, 'restore', 'Audio');
    }

    describe('in 5.1', () => {
      const signal = noise(6 * 4000);
      let card;
      beforeAll(async () => {
        await addMaster();
        card = await openCard(usbCard, { channels: 6, headroom });
      });
      afterAll(() => card?.exported.close());

      test('each channel reaches its speaker, and the route has the same channels', async () => {
        const full = SURROUND.map(() => 1);
        await card.setGains(full);
        await card.settled(full);
        const played = await play(usbCard, card.node.name, SURROUND, signal);
        expect(firstDifference(played, signal)).toBe(-1);
        expect(card.route().props.channelMap).toEqual(SURROUND);
      });

      test.each([
        ['a balance, with one channel at 0', [0.4, 0.2, 0, 0.1, 0.01, 0.3], -6],
        ["less than the mixer's lowest level", SURROUND.map(() => 0.01), -30],
        ['more than its highest', [2, 1, 1, 1, 0.5, 1], 0],
      ])('with a mono element, %s is heard as asked for', async (_, gains, level) => {
        const quiet = signal.map((sample) => sample >> 2);
        await card.setGains(gains);
        expect((await card.settled(gains)).hardware).toEqual(closeTo([decibels(level)]));
        const played = await play(usbCard, card.node.name, SURROUND, quiet);
        const expected = (i) => (quiet[i] * gains[i % 6]) / decibels(level);
        expect(played).toHaveLength(quiet.length);
        expect(played.findIndex((sample, i) => Math.abs(sample - expected(i)) > 1)).toBe(-1);
      });

      test('a card that is unplugged while it plays ends, and is named', async () => {
        const errors = [];
        card.exported.on('error', (error) => errors.push(error));
        const player = rig.daemon.spawn(
          'pw-play',
          '--target',
          card.node.name,
          '--raw',
          '/dev/zero',
        );
        onTestFinished(() => player.stop());
        await waitFor('playback', () => /RUNNING/.test(proc('Audio', 'status')));
        await usbCard.unplug();
        await waitFor('the card to end', () => card.exported.closed && errors.length);
        expect(errors[0]).toMatchObject({
          code: 'ERR_DISCONNECTED',
          message: expect.stringMatching(/'(Audio|hw:\d,0)' has been unplugged/),
        });
      });
    });

    test('`positions` replaces the map, also of a card that was plugged in again', async () => {
      const positions = ['FR', 'FL'];
      const args = { device: 'hw:Audio', positions, headroom };
      await usbCard.plug();
      const sink = await exportNode(core, alsaPlugins.sink, { name: 'crossed', args, timeout });
      const errors = [];
      sink.on('error', (error) => errors.push(error));
      const signal = noise(2 * 4000);
      const crossed = signal.map((_, i) => signal[i ^ 1]);
      expect(firstDifference(await play(usbCard, 'crossed', STEREO, signal), crossed)).toBe(-1);
      await sink.close();
      expect(errors).toEqual([]);
    });
  });

  test('a small buffer limits the quantum, and a forced one beyond it is an error', async () => {
    // This model has 16,380 bytes, which are 4,095 frames.
    guestRoot.modprobe('snd-dummy', 'model=uda1341');
    const args = { device: 'hw:Dummy' };
    const sink = await exportNode(core, alsaPlugins.sink, { name: 'small', args, timeout });
    onTestFinished(() => sink.close());
    const errors = [];
    sink.on('error', (error) => errors.push(error));
    const node = await graph.waitForNode({ name: 'small' }, { timeout });
    expect(proc('Dummy', 'status')).toBe('closed\n');
    expect(node.props['node.max-latency']).toBe('1791/48000');

    const player = rig.daemon.spawn('pw-play', '--target', 'small', '--raw', '/dev/zero');
    onTestFinished(() => player.stop());
    const written = () => Number(/appl_ptr *: (\d+)/.exec(proc('Dummy', 'status'))?.[1]);
    await waitFor('playback', () => written() > 4095);
    expect(errors).toEqual([]);

    await set('clock.force-quantum', 4096);
    await waitFor('the error', () => errors.length);
    await set('clock.force-quantum', 2048);
    await waitFor(
      'playback again',
      () => /RUNNING/.test(proc('Dummy', 'status')) && written() > 8192,
    );
    expect(errors).toMatchObject([
      {
        code: 'ERR_UNSUPPORTED',
        message: expect.stringMatching(/'hw:Dummy' is silent.* up to 2388 frames.* runs at 4096/),
      },
    ]);
  });
});
