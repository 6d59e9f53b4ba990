import { connect, openGraph } from '@pipewire-ts/client';
import { exportMonitor, exportNode, openMidiInput, openMidiOutput } from '@pipewire-ts/stream';
import {
  channelOf,
  Child,
  firstDifference,
  guestRoot,
  measureFrequency,
  noise,
  releases,
  scratchFile,
  sine,
  trimSilence,
  unprivileged,
  waitFor,
} from '@pipewire-ts/testing';
import { describeInGuest } from '@pipewire-ts/testing/suites';
import { execFileSync } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, readFileSync, readSync } from 'node:fs';
import { ftruncateSync, readdirSync, readlinkSync, writeSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { alsaPlugins } from '../dist/index.js';

const [oldest] = releases;
const timeout = 60_000;
/** Emulated resampling is slow, so a low rate keeps the tests short. */
const [RATE, QUANTUM] = [8000, 1024];
const RAW = `-t raw -f S16_LE -r ${RATE} -c 2 --buffer-size 16000 --period-size 800`.split(' ');
/** So much that no pause of the emulator empties or fills a card's buffer. */
const headroom = 12_000;

const samplesIn = (file) => {
  const bytes = existsSync(file) ? readFileSync(file) : new Uint8Array();
  return new Int16Array(new Uint8Array(bytes).buffer, 0, 2 * Math.floor(bytes.length / 4));
};
const status = (card, pcm) => readFileSync(`/proc/asound/${card}/${pcm}/sub0/status`, 'utf8');

describeInGuest('the ALSA plugins', [], (rig) => {
  let core, graph;
  const run = (...command) => rig.daemon.run(...command);
  const portsOf = (name) =>
    [...graph.nodes.values()].find((node) => node.name === name)?.ports ?? [];

  function spawn(...command) {
    const child = rig.daemon.spawn(...command);
    onTestFinished(() => child.stop());
    return child;
  }

  /**
   * Starts a player on a long silent file, and gives a function that writes samples just ahead of
   * where it reads. So nothing is played until all links carry.
   */
  function startPlayer(...command) {
    const file = scratchFile(rig.daemon, 'raw');
    const fd = openSync(file, 'w');
    onTestFinished(() => closeSync(fd));
    ftruncateSync(fd, 2 ** 24);
    const player = spawn(...command, file);
    return (samples) => {
      const folder = `/proc/${player.process.pid}`;
      const own = readdirSync(`${folder}/fd`).find(
        (n) => readlinkSync(`${folder}/fd/${n}`) === file,
      );
      const position = Number(
        /^pos:\s*(\d+)/.exec(readFileSync(`${folder}/fdinfo/${own}`, 'utf8'))[1],
      );
      writeSync(fd, samples, 0, samples.byteLength, position + (4 * RATE) / 2);
    };
  }

  beforeAll(async () => {
    // The oldest release's library is the one that every C library can load.
    process.env.PWTS_LIBASOUND = join(oldest.libraries, 'libasound.so.2');
    process.env.ALSA_CONFIG_DIR = join(oldest.root, 'usr/share/alsa');
    const force = (key, value) => run('pw-metadata', '-n', 'settings', '0', key, String(value));
    await Promise.all([force('clock.force-rate', RATE), force('clock.force-quantum', QUANTUM)]);
    core = await connect({ remote: rig.daemon.remote, timeout });
    graph = await openGraph(core);
  });
  afterAll(() => core?.close());

  describe('a monitor', () => {
    const [SINK, SOURCE] = ['alsa_output.Dummy.0', 'alsa_input.Dummy.0'];
    const errors = [];
    let monitor;
    const idOf = (name) =>
      [...core.registry.globals.values()].find(({ props }) =>
        [props['node.name'], props['device.name']].includes(name),
      )?.id;
    const amixer = (...args) => run('amixer', '-c', 'Dummy', ...args);
    const wpctl = (verb, name, ...args) => run('wpctl', verb, String(idOf(name)), ...args);
    afterAll(() => monitor?.close());

    test('finds a card, though there was no /dev/snd at first', async () => {
      expect(existsSync('/dev/snd')).toBe(false);
      monitor = await exportMonitor(core, alsaPlugins.monitor, { timeout });
      monitor.on('error', (error) => errors.push(error));
      guestRoot.modprobe('snd-dummy');
      await Promise.all([SINK, SOURCE].map((name) => graph.waitForNode({ name }, { timeout })));
      await waitFor('ports', () => portsOf(SINK).length);
      expect(errors).toEqual([]);
      const { params, props } = (await rig.daemon.findNode(SINK)).info;
      expect(props).toMatchObject({
        'media.class': 'Audio/Sink',
        'device.id': idOf('alsa_card.Dummy'),
      });
      // What the kernel's dummy.c declares.
      const offer = { format: { alt1: 'S16LE', alt2: 'U8' }, rate: { min: 5500, max: 48000 } };
      expect(params.EnumFormat).toMatchObject([
        { ...offer, channels: 2, position: ['FL', 'FR'] },
        { ...offer, channels: 1, position: ['MONO'] },
      ]);
      expect(status('Dummy', 'pcm0p')).toBe('closed\n');
    });

    test("ties a node's volume to the mixer, both ways", async () => {
      // Half on the cubic scale is -18 dB, and the card's steps are 0.3 dB from -45 dB at -50.
      await waitFor("WirePlumber's default", async () =>
        /values=21,21/.test(await amixer('cget', 'numid=1')),
      );
      await wpctl('set-volume', SINK, '0.5');
      await waitFor('-18 dB', async () => /: values=40,40/.test(await amixer('cget', 'numid=1')));
      await amixer('cset', 'name=Master Volume', '80');
      await waitFor('-6 dB', async () => (await wpctl('get-volume', SINK)) === 'Volume: 0.79\n');
      await amixer('cset', 'name=Mic Capture Switch', 'on');
      await waitFor('the source to sound', () => graph.nodes.get(idOf(SOURCE)).muted === false);
      await wpctl('set-mute', SOURCE, '1');
      await waitFor('the switch', async () =>
        /values=off,off/.test(await amixer('cget', 'name=Mic Capture Switch')),
      );
    });

    test('has only the nodes of the profile', async () => {
      await wpctl('set-profile', 'alsa_card.Dummy', '1');
      await waitFor('the source to go', () => !idOf(SOURCE));
      expect(idOf(SINK)).toBeDefined();
    });

    test('removes a card that is unplugged while it plays, and names it', async () => {
      spawn('pw-play', '--target', SINK, '--raw', '--rate', `${RATE}`, '/dev/zero');
      await waitFor('playback', () => status('Dummy', 'pcm0p').includes('RUNNING'));
      // This returns once every file of the card is closed.
      await writeFile('/sys/bus/platform/drivers/snd_dummy/unbind', 'snd_dummy.0');
      await waitFor('the card to go', () => !idOf(SINK) && !idOf('alsa_card.Dummy'));
      expect(errors[0]).toMatchObject({
        code: 'ERR_DISCONNECTED',
        message: expect.stringMatching(/'(Dummy|hw:0,0)' has been unplugged/),
      });
      expect(monitor.closed).toBe(false);
    });
  });

  describe('on a loopback card', () => {
    const nodes = {};
    const xruns = { sink: 0, source: 0 };
    const signal = noise(2 * 4000);
    const shiftRate = (device, shift) =>
      run(
        ...['amixer', '-c', 'Loopback', 'cset'],
        `iface=PCM,name=PCM Rate Shift 100000,device=${device}`,
        String(shift),
      );
    const runs = (pcm) => waitFor(`${pcm} to run`, () => /RUNNING/.test(status('Loopback', pcm)));

    // What is played on one device is captured on the other. Our nodes are both on device 0.
    beforeAll(async () => {
      guestRoot.modprobe('snd-aloop');
      const args = { device: 'hw:Loopback,0,0', format: 'S16', rate: RATE, channels: 2, headroom };
      const start = async (name) => {
        nodes[name] = await exportNode(core, `alsa.${name}`, { name, args, timeout });
        nodes[name].on('message', (message) => (xruns[name] = message.xruns));
        await waitFor(`ports on the ${name}`, () => portsOf(name).length);
      };
      await Promise.all(['sink', 'source'].map(start));
    });
    afterAll(() => Promise.all(Object.values(nodes).map((node) => node.close())));

    /** Plays through both nodes at once, and gives what reached arecord and pw-record. */
    async function crossBoth(samples, props, before = async () => {}) {
      const files = [0, 1].map(() => scratchFile(rig.daemon, 'raw'));
      const stock = (target) => [
        '--raw',
        '--rate',
        `${RATE}`,
        '--target',
        target,
        '-P',
        `{ ${props} }`,
      ];
      spawn('arecord', '-D', 'hw:Loopback,1,0', ...RAW, files[0]);
      spawn('pw-record', ...stock('source'), files[1]);
      const players = [
        startPlayer('pw-play', ...stock('sink')),
        startPlayer('aplay', '-D', 'hw:Loopback,1,0', ...RAW),
      ];
      await Promise.all(['pcm0c', 'pcm0p', 'pcm1c', 'pcm1p'].map(runs));
      await waitFor('pw-record', () => samplesIn(files[1]).length);
      await before();
      for (const play of players) play(samples);
      const ended = (recorded) => {
        const all = samplesIn(recorded);
        return all.some(Boolean) && !all.subarray(-4 * QUANTUM).some(Boolean);
      };
      await waitFor('the recordings to end', () => files.every(ended));
      return files.map((recorded) => trimSilence(samplesIn(recorded), 2));
    }

    test('after an xrun, pw-play reaches arecord and aplay pw-record, bit for bit', async () => {
      const recordings = await crossBoth(signal, '', async () => {
        const { pid } = process;
        const { sink, source } = xruns;
        execFileSync('sh', ['-c', `kill -STOP ${pid}; sleep 2.2; kill -CONT ${pid}`]);
        await waitFor('both xruns', () => xruns.sink > sink && xruns.source > source);
      });
      expect(recordings.map((recorded) => firstDifference(recorded, signal))).toEqual([-1, -1]);
    });

    test('their ports report a cycle and the headroom as latency', async () => {
      const latencies = (await rig.daemon.dump())
        .filter(({ info }) =>
          /^(sink|source)$/.test(graph.nodes.get(info?.props?.['node.id'])?.name),
        )
        .filter(({ info }) => /^(playback|capture)_FL$/.test(info.props['port.name']))
        .map(({ info }) => info.params.Latency.filter(({ minNs }) => minNs));
      const latency = { minQuantum: 1, minNs: (1e9 * headroom) / RATE };
      expect(latencies).toMatchObject([[latency], [latency]]);
    });

    test('following another driver, they keep a tone whole and match its rate', async () => {
      await run(
        ...['pw-cli', 'create-node', 'spa-node-factory'],
        `{ factory.name = support.node.driver node.name = clock node.group = clocked
           priority.driver = 9000 object.linger = true }`,
      );
      // The card takes 1% longer over each frame.
      await Promise.all([shiftRate(0, 101_000), shiftRate(1, 101_000)]);
      const tone = sine(130, RATE, 4 * RATE);
      const stereo = Int16Array.from({ length: 2 * tone.length }, (_, i) => tone[i >> 1] * 32767);
      const recordings = await crossBoth(stereo, 'node.group = clocked');
      const [played, captured] = recordings.map((recorded) => {
        const left = channelOf(recorded, 0, 2).subarray(500, -500);
        // Each sample of a sine follows from the two before it.
        const factor = 2 * Math.cos((2 * Math.PI * 130) / RATE);
        const jumps = [...left.keys()].filter(
          (i) => Math.abs(left[i] - factor * left[i - 1] + left[i - 2]) > 30,
        );
        expect.soft(jumps).toEqual([]);
        expect((left.length + 1000) / tone.length).toBeCloseTo(1, 1);
        // The card tells its position in steps of 4 ms, which is 0.4% of a single second.
        return measureFrequency(left, RATE) / 130;
      });
      expect(Math.abs(played - 1.01)).toBeLessThan(0.005);
      expect(Math.abs(captured - 0.99)).toBeLessThan(0.005);
    });

    test('a busy or forbidden device is named', async () => {
      const device = 'hw:Loopback,1,1';
      spawn('aplay', '-D', device, ...RAW, '/dev/zero');
      const index = /card: (\d+)/.exec(readFileSync('/proc/asound/Loopback/pcm0c/info', 'utf8'))[1];
      const script = join(import.meta.dirname, 'open-source.js');
      const stranger = new Child(...unprivileged(process.execPath, [script, `hw:${index}`]));
      await waitFor('aplay', () =>
        readFileSync('/proc/asound/Loopback/pcm1p/sub1/status', 'utf8').includes('RUNNING'),
      );
      await expect(
        exportNode(core, alsaPlugins.sink, { args: { device }, timeout }),
      ).rejects.toMatchObject({ code: 'ERR_BUSY', message: expect.stringContaining(device) });
      expect(JSON.parse(await stranger.output())).toEqual({
        code: 'ERR_PERMISSION_DENIED',
        message: expect.stringContaining(`'hw:${index}'`),
      });
    });

    test('a node that is suspended lets go of its PCM', async () => {
      await waitFor('the sink to close', () => status('Loopback', 'pcm0p') === 'closed\n');
      expect(nodes.sink.closed).toBe(false);
    });
  });

  test('MIDI crosses the bridge both ways, whose ports come and go with a card', async () => {
    guestRoot.modprobe('snd-seq');
    const bridge = await exportNode(core, alsaPlugins.sequencer, { name: 'bridge', timeout });
    onTestFinished(() => bridge.close());
    const errors = [];
    bridge.on('error', (error) => errors.push(error));
    guestRoot.modprobe('snd-virmidi', 'index=5', 'midi_devs=1');
    // A card's first client is 16 + 4 * its number.
    const virtualPorts = () => portsOf('bridge').filter(({ name }) => name.endsWith('_36_0'));
    await waitFor('the ports', () => virtualPorts().length === 2);

    const sysex = [0xf0, ...Array.from({ length: 700 }, (_, i) => i % 128), 0xf7];
    const messages = [[0x90, 60, 100], [0xc3, 5], sysex, [0xf8], [0xe1, 1, 2], [0x80, 60, 7]];
    const raw = openSync('/dev/snd/midiC5D0', constants.O_RDWR | constants.O_NONBLOCK);
    const arrived = [];
    const readRaw = () => {
      const bytes = new Uint8Array(4096);
      try {
        arrived.push(...bytes.subarray(0, readSync(raw, bytes)));
      } catch (error) {
        if (error.code !== 'EAGAIN') throw error;
      }
      return arrived.length >= messages.flat().length;
    };
    // The first read starts the device's input.
    readRaw();
    const input = await openMidiInput(core, { target: 'bridge:capture_36_0', timeout });
    const output = await openMidiOutput(core, { target: 'bridge:playback_36_0', timeout });
    await waitFor('the subscriptions', () =>
      /Connected From/.test(
        readFileSync('/proc/asound/seq/clients', 'utf8').split('Client  36')[1],
      ),
    );
    for (const message of messages) await output.send(message);
    await waitFor('the bytes', readRaw);
    expect(arrived).toEqual(messages.flat());

    writeSync(raw, Uint8Array.from(messages.flat()));
    const received = [];
    for await (const { data } of input) if (received.push([...data]) === messages.length) break;
    expect(received).toEqual(messages);

    closeSync(raw);
    await writeFile('/sys/bus/platform/drivers/snd_virmidi/unbind', 'snd_virmidi.0');
    await waitFor('the ports to go', () => virtualPorts().length === 0);
    expect(errors).toEqual([]);
  });
});
