// `pwts daemon` as the only sound server of a machine with real drivers.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, openGraph } from '@pipewire-ts/client';
import { openVideoCapture } from '@pipewire-ts/stream';
import {
  Child,
  firstDifference,
  guestRoot,
  hdaCard,
  noise,
  releases,
  scratchFile,
  trimSilence,
  usbCard,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { describeInGuest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

const PWTS = join(import.meta.dirname, '../../../apps/cli/bin/pwts.js');
const [oldest] = releases;
const timeout = 90_000;
const slow = { timeout: 300_000 };
/** So long that no pause of the emulator empties a card's buffer. */
const LONG_CYCLES =
  'context.properties = { default.clock.min-quantum = 8192 default.clock.max-quantum = 8192 }';
const HDA = 'alsa_output.Intel.0';
const signal = noise(2 * 8192);

const statusOf = (id) => readFileSync(`/proc/asound/${id}/pcm0p/sub0/status`, 'utf8');
const runsOn = (id) => expect.poll(() => statusOf(id), { timeout }).toContain('RUNNING');

describeInGuest('pwts daemon on real cards', [], (rig) => {
  /** Of the rig's own daemon, only the tools are used. */
  async function serve(config, ...flags) {
    const [file, remote] = ['conf', 'socket'].map((kind) => scratchFile(rig.daemon, kind));
    writeFileSync(file, `${LONG_CYCLES}\n${config}`);
    const server = new Child(
      process.execPath,
      [PWTS, 'daemon', '-c', file, '--name', remote, ...flags],
      {
        PWTS_LIBASOUND: join(oldest.libraries, 'libasound.so.2'),
        ALSA_CONFIG_DIR: join(oldest.root, 'usr/share/alsa'),
      },
    );
    onTestFinished(() => server.stop());
    await expect.poll(() => server.stderr, { timeout }).toContain('Listening');
    rig.daemon.env.PIPEWIRE_REMOTE = remote;
    const core = await connect({ remote, timeout });
    onTestFinished(() => core.close());
    const graph = await openGraph(core);
    const sink = () => expect.poll(() => graph.getDefault('sink')?.name, { timeout });
    return { server, core, graph, sink };
  }

  /** Stock pw-play plays to the default sink, and the card gets the same samples. */
  async function expectHeardOn(card) {
    const padded = new Int16Array(5 * signal.length);
    padded.set(signal, signal.length);
    const playback = card.listen();
    onTestFinished(() => playback.close());
    await rig.daemon.run('pw-play', await writeWav(rig.daemon, padded));
    const played = await waitFor('the card to fall silent', () => {
      const all = playback.samples();
      return all.some(Boolean) && !all.subarray(-4096).some(Boolean) && trimSilence(all, 2);
    });
    expect(firstDifference(played, signal)).toBe(-1);
  }

  const master = async () =>
    /\[\S+dB\] \[\w+\]/.exec(await rig.daemon.run('amixer', '-c', 'Intel', 'get', 'Master'))[0];

  test(
    '--devices plays on the cards that come and go, and --state keeps the choices',
    slow,
    async () => {
      const state = scratchFile(rig.daemon, 'json');
      const { server, graph, sink } = await serve('', '--devices', '--state', state);
      await sink().toBe('auto_null');

      await hdaCard.plug();
      await sink().toBe(HDA);
      // The driver starts muted.
      await expect.poll(master, { timeout }).toBe('[-23.00dB] [on]');
      await waitFor('the route', () => graph.getDefault('sink').device?.activeRoutes[0]);
      await graph.getDefault('sink').setVolume(1);
      await expectHeardOn(hdaCard);

      await usbCard.plug();
      const usb = await graph.waitForNode({ name: 'alsa_output.Audio.0' }, { timeout });
      await sink().toBe(usb.name);
      await graph.setDefault('sink', usb);
      await expectHeardOn(usbCard);

      const player = rig.daemon.spawn('pw-play', '--raw', '/dev/zero');
      onTestFinished(() => player.stop());
      await runsOn('Audio');
      await usbCard.unplug();
      await sink().toBe(HDA);
      await runsOn('Intel');
      expect(server.stderr).toContain('has been unplugged');
      await usbCard.plug();
      await sink().toBe(usb.name);
      await runsOn('Audio');
      await expectHeardOn(usbCard);
      expect(player.process.exitCode).toBeNull();

      const [hda] = graph.findNodes({ name: HDA });
      await hda.setVolume(0.5);
      const { device } = hda;
      await device.setProfile('off');
      await waitFor('the profile', () => device.activeProfile.name === 'off');
      await server.stop('SIGINT');
      expect(JSON.parse(readFileSync(state, 'utf8'))).toMatchObject({
        defaults: { 'audio.sink': usb.name },
        profiles: { 'alsa_card.Intel': 'off' },
        routes: { 'alsa_card.Intel output': { mute: false, channelVolumes: [0.125, 0.125] } },
      });
    },
  );

  test(
    'a state file of version 1 sets the mixer, a busy card is waited for, and a camera is found',
    slow,
    async () => {
      const state = scratchFile(rig.daemon, 'json');
      copyFileSync(join(import.meta.dirname, 'samples/state-1.json'), state);
      await Promise.all([hdaCard.plug(), usbCard.unplug()]);
      await rig.daemon.run('amixer', '-c', 'Intel', 'set', 'Master', '0', 'mute');
      const squatter = rig.daemon.spawn('aplay', '-D', 'hw:Intel', '-f', 'dat', '/dev/zero');
      onTestFinished(() => squatter.stop());
      await runsOn('Intel');
      const { server, core, sink } = await serve('', '--devices', '--state', state);
      await expect.poll(() => server.stderr, { timeout }).toMatch(/hw:\d,0.* (busy|in use)/);
      await squatter.stop();
      await sink().toBe(HDA);
      await expect.poll(master, { timeout }).toBe('[-18.00dB] [on]');

      guestRoot.modprobe('vivid', 'n_devs=1', 'node_types=1', 'num_inputs=1', 'input_types=0');
      await rig.daemon.run('v4l2-ctl', '-c', 'osd_text_mode=2');
      const expected = scratchFile(rig.daemon, 'raw');
      await rig.daemon.run(
        'v4l2-ctl',
        '-v',
        'width=320,height=180,pixelformat=YUYV',
        '--stream-mmap',
        '--stream-count=1',
        `--stream-to=${expected}`,
      );
      await expect.poll(() => rig.daemon.run('pw-metadata'), { timeout }).toContain('v4l2_input');
      const camera = await openVideoCapture(core, {
        format: 'YUY2',
        width: 320,
        height: 180,
        framerate: 10,
        timeout,
      });
      for await (const { planes } of camera) {
        expect(firstDifference(planes[0].data, readFileSync(expected))).toBe(-1);
        break;
      }
    },
  );

  test(
    "a sink of stock's configuration plays, also once its card is plugged in again",
    slow,
    async () => {
      await usbCard.plug();
      const { graph, sink } = await serve(`context.objects = [ { factory = adapter args = {
      factory.name = api.alsa.pcm.sink api.alsa.path = "hw:Audio" api.alsa.period-size = 0
      api.alsa.headroom = 24000 api.alsa.disable-mmap = false audio.format = "S16LE" audio.rate = 48000
      audio.channels = 2 audio.position = "FL,FR" session.suspend-timeout-seconds = 0 node.name = usb media.class = "Audio/Sink" } } ]`);
      await sink().toBe('usb');
      await expectHeardOn(usbCard);

      // An idle node learns only at its next start that its card was away.
      await expect.poll(() => statusOf('Audio'), { timeout }).toContain('SETUP');
      await usbCard.unplug();
      await usbCard.plug();
      await expectHeardOn(usbCard);

      const player = rig.daemon.spawn('pw-play', '--raw', '/dev/zero');
      onTestFinished(() => player.stop());
      await runsOn('Audio');
      await usbCard.unplug();
      await sink().toBe('auto_null');
      await usbCard.plug();
      await sink().toBe('usb');
      await runsOn('Audio');
      await expectHeardOn(usbCard);
      expect(graph.findNodes({ mediaClass: 'Audio/Sink' })).toHaveLength(1);
    },
  );
});
