import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { openGraph } from '@pipewire-ts/client';
import {
  openApplicationCapture,
  openCapture,
  openLoopback,
  openPlayback,
  openVideoCapture,
  openVirtualSink,
  openVirtualSource,
} from '@pipewire-ts/stream';
import {
  gstProvide,
  playLevels,
  plugMicrophone,
  releases,
  stockRecord,
  waitFor,
} from '@pipewire-ts/testing';
import {
  connectForTest,
  daemonForTest,
  describeEachRelease,
  usualDaemons,
} from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listen, STEREO, targetChanges } from './helpers.js';

const [BUILT_IN, USB, MUSIC] = [100, 200, 3000];
const steady = (level) => new Int16Array(2 * 30 * 48_000).fill(level);

/** With WirePlumber 0.4, with 0.5, and with our server's own policy. */
function describeEachManager(name, body) {
  const suite = (release) =>
    body(async () => {
      const daemon = await daemonForTest(release, { builtInPolicy: release.ownServer });
      return { daemon, core: await connectForTest(daemon) };
    });
  describeEachRelease(name, suite, usualDaemons);
}

/** The lines of WirePlumber's state that hold the volume 0.3, whose gain is 0.027. */
function savedVolumes(daemon) {
  const files = ['restore-stream', 'stream-properties']
    .map((name) => `${daemon.env.XDG_STATE_HOME}/wireplumber/${name}`)
    .filter(existsSync);
  return files.flatMap((file) => readFileSync(file, 'utf8').match(/0\.02[67]/g) ?? []);
}

async function unplugSink(daemon, name) {
  await daemon.run('pw-cli', 'destroy', String((await daemon.findNode(name)).id));
}

describeEachManager('a stream whose device is replugged', (start) => {
  test.each([
    ['its target', 1000, { target: 'usb-mic' }],
    ['its target, which was the default', 3000, { target: 'usb-mic' }],
    ['where it was moved', 1000, {}],
  ])('returns to %s', async (_, priority, options) => {
    const { daemon, core } = await start();
    await plugMicrophone(daemon, 'built-in', BUILT_IN, 2000);
    let usb = await plugMicrophone(daemon, 'usb-mic', USB, priority);
    const mic = await openCapture(core, { ...STEREO, ...options });
    if (!options.target) await mic.moveTo('usb-mic');
    const ear = listen(mic);
    await ear.hears(USB, USB);
    const changes = targetChanges(mic);
    for (let round = 0; round < 2; round++) {
      await usb.stop();
      await ear.hears(BUILT_IN, BUILT_IN);
      usb = await plugMicrophone(daemon, 'usb-mic', USB, 1000);
      await ear.hears(USB, USB);
    }
    expect(changes.filter(Boolean)).toEqual(['built-in', 'usb-mic', 'built-in', 'usb-mic']);
    expect(mic.peer).toMatchObject({ name: 'usb-mic', mediaClass: 'Audio/Source' });
  });

  test('returns to where it was moved, also after that has come back as the default', async () => {
    const { daemon, core } = await start();
    await plugMicrophone(daemon, 'built-in', BUILT_IN, 2000);
    let usb = await plugMicrophone(daemon, 'usb-mic', USB);
    const mic = await openCapture(core, STEREO);
    await mic.moveTo('usb-mic');
    const ear = listen(mic);
    // If a device goes while it is being linked, WirePlumber 0.4 links any stream twice later on.
    await ear.hears(USB, USB);
    for (const priority of [3000, 0]) {
      await usb.stop();
      await ear.hears(BUILT_IN, BUILT_IN);
      usb = await plugMicrophone(daemon, 'usb-mic', USB, priority);
      await ear.hears(USB, USB);
      const later = ear.chunks + 12;
      await waitFor('half a second of audio', () => ear.chunks > later);
    }
  });

  test.each([false, true])(
    'takes its new node that came before the old one went, with fallback: %s',
    async (fallback) => {
      const { daemon, core } = await start();
      await plugMicrophone(daemon, 'built-in', BUILT_IN, 2000);
      const old = await plugMicrophone(daemon, 'usb-mic', USB);
      const mic = await openCapture(core, { ...STEREO, fallback });
      await mic.moveTo('usb-mic');
      const ear = listen(mic);
      await ear.hears(USB, USB);
      await plugMicrophone(daemon, 'usb-mic', USB + 1);
      await waitFor(
        'both nodes',
        async () => (await daemon.run('pw-link', '-o')).match(/^usb-mic:/gm)?.length === 4,
      );
      await old.stop();
      await ear.hears(USB + 1, USB + 1);
    },
  );

  test('stays where the user has put it meanwhile', async () => {
    const { daemon, core } = await start();
    await plugMicrophone(daemon, 'built-in', BUILT_IN, 2000);
    await plugMicrophone(daemon, 'chosen', 300);
    const usb = await plugMicrophone(daemon, 'usb-mic', USB);
    const mic = await openCapture(core, { ...STEREO, target: 'usb-mic' });
    const ear = listen(mic);
    await usb.stop();
    const graph = await openGraph(core);
    await graph.nodes.get(mic.id).moveTo(graph.findNodes({ name: 'chosen' })[0]);
    await ear.hears(300, 300);
    const changes = targetChanges(mic);
    await plugMicrophone(daemon, 'usb-mic', USB);
    const later = ear.chunks + 24;
    await waitFor('a second of audio', () => ear.chunks > later);
    expect([changes, ear.steady]).toEqual([[], [300, 300]]);
  });

  test('plays on it again, though another program copies the stream', async () => {
    const { daemon, core } = await start();
    await daemon.addSink('share', ['FL', 'FR']);
    await daemon.addSink('headset', ['FL', 'FR']);
    const out = await openPlayback(core, { ...STEREO, target: 'headset', bufferDuration: 30 });
    const changes = targetChanges(out);
    await out.write(steady(MUSIC));
    await (await openGraph(core)).routeStreams({ to: { name: 'share' } }).sync();
    await unplugSink(daemon, 'headset');
    await expect.poll(() => changes).toContain('speakers');
    await daemon.addSink('headset', ['MONO']);
    await expect.poll(() => changes.filter(Boolean)).toEqual(['speakers', 'headset']);
    const heard = await (await stockRecord(daemon, { target: 'headset', channels: 1 }))();
    expect(heard.at(-1)).toBe(MUSIC);
  });

  test.each([{ target: 'usb-mic' }, {}])(
    'waits for it, with no fallback and %o',
    async (options) => {
      const { daemon, core } = await start();
      await playLevels(daemon, 'music', [MUSIC, MUSIC]);
      await plugMicrophone(daemon, 'built-in', BUILT_IN, 2000);
      const usb = await plugMicrophone(daemon, 'usb-mic', USB, 3000);
      await expect.poll(() => daemon.run('pw-metadata')).toContain('"usb-mic"');
      const mic = await openCapture(core, { ...STEREO, ...options, fallback: false });
      const [ear, changes] = [listen(mic), targetChanges(mic)];
      await ear.hears(USB, USB);
      await usb.stop();
      await expect.poll(() => changes).toEqual([undefined]);
      await plugMicrophone(daemon, 'usb-mic', USB + 1);
      await ear.hears(USB + 1, USB + 1);
      expect(changes).toEqual([undefined, 'usb-mic']);
      expect([...ear.levels].filter(Boolean)).toEqual([USB, USB + 1]);
    },
  );

  test('keeps a private sound off the speakers, with no fallback', async () => {
    const { daemon, core } = await start();
    await daemon.addSink('headset', ['FL', 'FR']);
    const speakers = await stockRecord(daemon);
    const options = { ...STEREO, target: 'headset', fallback: false, bufferDuration: 30 };
    const out = await openPlayback(core, options);
    await out.write(steady(MUSIC));
    await Promise.all([once(out, 'targetChange'), unplugSink(daemon, 'headset')]);
    await Promise.all([once(out, 'targetChange'), daemon.addSink('headset', ['MONO'])]);
    const heard = await (await stockRecord(daemon, { target: 'headset', channels: 1 }))();
    expect([heard.at(-1), (await speakers()).some(Boolean)]).toEqual([MUSIC, false]);
  });

  test.each([false, true])('outlasts a time with no device at all, copied: %s', async (copied) => {
    const { daemon, core } = await start();
    const out = await openPlayback(core, { ...STEREO, bufferDuration: 30 });
    if (copied) await openApplicationCapture(core, STEREO);
    const changes = targetChanges(out);
    await out.write(steady(MUSIC));
    await unplugSink(daemon, 'speakers');
    // Our own policy adds a sink that stands in.
    const meanwhile = daemon.release.ownServer ? 'auto_null' : undefined;
    await expect.poll(() => changes).toEqual([meanwhile]);
    await daemon.addSink('headset', ['FL', 'FR']);
    await expect.poll(() => changes).toEqual([meanwhile, 'headset']);
    expect((await (await stockRecord(daemon, { target: 'headset' }))()).at(-1)).toBe(MUSIC);
  });
});

describeEachManager('a mono stream with no fallback', (start) => {
  test('uses only the first two channels of an interface that has no speakers', async () => {
    const { daemon, core } = await start();
    const positions = ['AUX0', 'AUX1', 'AUX2', 'AUX3'];
    await daemon.addSink('outputs', positions);
    const props = 'media.class = Audio/Source';
    await playLevels(daemon, 'inputs', [1000, 100, 10, 2], {
      target: 'auto',
      positions: positions.join(),
      props,
    });
    const options = { ...STEREO, channels: 1, fallback: false };
    await listen(await openCapture(core, { ...options, target: 'inputs' })).hears(550);
    const out = await openPlayback(core, { ...options, target: 'outputs', bufferDuration: 60 });
    await out.write(steady(MUSIC));
    const monitor = await openCapture(core, {
      ...STEREO,
      channels: 4,
      positions,
      target: 'outputs',
    });
    await listen(monitor).hears(MUSIC, MUSIC, 0, 0);
  });
});

describeEachManager('a capture without a microphone', (start) => {
  test('announces the monitor that stands in, or warns if nobody listens', async () => {
    const { daemon, core } = await start();
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const usb = await plugMicrophone(daemon, 'usb-mic', USB, 2000);
    const open = (options) => openCapture(core, { ...STEREO, ...options });
    const [told, unaware] = [await open(), await open({ target: 'usb-mic' })];
    await open({ monitor: true });
    const changes = targetChanges(told);
    await usb.stop();
    await expect.poll(() => [changes.at(-1), unaware.peer?.name]).toEqual(['speakers', 'speakers']);
    expect(told.peer).toMatchObject({ description: 'Speakers', mediaClass: 'Audio/Sink' });
    expect(await once(await open(), 'targetChange')).toMatchObject([{ name: 'speakers' }]);
    expect(warn.mock.calls.map(([text]) => text)).toEqual([
      expect.stringMatching(/no microphone.*"speakers"/),
    ]);
    await expect(open({ fallback: false })).rejects.toThrow('There is no default source');
  });
});

describeEachRelease(
  'a capture whose microphone ranks below the speakers',
  (release) => {
    test('announces their monitor too, unless the user has chosen it', async () => {
      const daemon = await daemonForTest(release);
      const core = await connectForTest(daemon);
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
      onTestFinished(() => warn.mockRestore());
      await core.createObject('adapter', 'Node', {
        'factory.name': 'support.null-audio-sink',
        'node.name': 'card',
        'media.class': 'Audio/Sink',
        'audio.position': '[ FL FR ]',
        'priority.session': 1000,
      });
      await plugMicrophone(daemon, 'virtual', BUILT_IN);
      const usb = await plugMicrophone(daemon, 'usb-mic', USB, 2000);
      const open = (options) => openCapture(core, { ...STEREO, ...options });
      const graph = await openGraph(core);
      const [card] = graph.findNodes({ name: 'card' });
      const unaware = await open({ target: 'usb-mic' });
      // WirePlumber repeats a move for all later streams of that application.
      const moved = await open({ props: { 'application.name': 'another' } });
      await graph.nodes.get(moved.id).moveTo(card);
      await expect.poll(() => moved.peer?.name).toBe('card');
      await usb.stop();
      await expect
        .poll(() => warn.mock.calls)
        .toEqual([[expect.stringContaining('"card"'), 'PipeWireWarning']]);
      expect(unaware.peer.name).toBe('card');
      expect(await once(await open(), 'targetChange')).toMatchObject([{ name: 'card' }]);

      await graph.setDefault('source', card);
      await listen(await open()).hears(0, 0);
      await graph.sync();
      expect(warn).toHaveBeenCalledOnce();
    });
  },
  [releases[0], releases.at(-1)],
);

describeEachManager('a passive capture', (start) => {
  test('opens on an idle sink, and runs only while something plays', async () => {
    const { daemon, core } = await start();
    const graph = await openGraph(core);
    const ears = [];
    for (const options of [{ props: { 'node.passive': true } }, { passive: true, fallback: false }])
      ears.push(listen(await openCapture(core, { ...STEREO, target: 'speakers', ...options })));
    await graph.sync();
    expect(graph.getDefault('sink').state).not.toBe('running');
    const player = await playLevels(daemon, 'music', [MUSIC, MUSIC]);
    for (const ear of ears) await ear.hears(MUSIC, MUSIC);
    await player.stop();
    await expect.poll(() => graph.getDefault('sink').state).not.toBe('running');
  });

  test('hears a microphone while another program records it', async () => {
    const { daemon, core } = await start();
    await plugMicrophone(daemon, 'mic', USB);
    const mic = await openCapture(core, { ...STEREO, target: 'mic', passive: true });
    const ear = listen(mic);
    expect(mic.flowing).toBe(false);
    await stockRecord(daemon, { target: 'mic', monitor: false });
    await ear.hears(USB, USB);
    expect((await openCapture(core, { ...STEREO, target: 'mic', passive: true })).flowing).toBe(
      true,
    );
  });
});

describeEachManager('NAME.monitor', (start) => {
  test("is a sink's monitor wherever a capture takes a target", async () => {
    const { daemon, core } = await start();
    await daemon.addSink('far', ['FL', 'FR']);
    await daemon.addSink('both', ['FL', 'FR']);
    await playLevels(daemon, 'music', [MUSIC, MUSIC], { target: 'both' });
    await plugMicrophone(daemon, 'both', USB);
    await waitFor('the source', async () =>
      /^both:(output|capture)/m.test(await daemon.run('pw-link', '-o')),
    );
    const open = (options) => openCapture(core, { ...STEREO, ...options });
    await listen(await open({ target: 'both.monitor' })).hears(MUSIC, MUSIC);
    await listen(await open({ props: { 'target.object': 'both.monitor' } })).hears(MUSIC, MUSIC);
    const moved = await open({ target: 'both' });
    const ear = listen(moved);
    await ear.hears(USB, USB);
    await moved.moveTo('both.monitor');
    await ear.hears(MUSIC, MUSIC);
    const monitoring = await open({ target: 'far', monitor: true });
    await monitoring.moveTo('both');
    await listen(monitoring).hears(MUSIC, MUSIC);
    await openLoopback(core, { capture: { target: 'both.monitor' }, playback: { target: 'far' } });
    await listen(await open({ target: 'far.monitor' })).hears(MUSIC, MUSIC);
    const playing = openPlayback(core, { ...STEREO, target: 'far.monitor' });
    await expect(playing).rejects.toThrow('There is no playback target "far.monitor"');
  });
});

describeEachRelease(
  'a timeout names its cause',
  (release) => {
    const limits = { ...STEREO, timeout: 1500 };

    test('when the session manager has stopped or gone, or the daemon stops', async () => {
      const daemon = await daemonForTest(release);
      const core = await connectForTest(daemon);
      daemon.wireplumber.process.kill('SIGSTOP');
      await expect(openPlayback(core, limits)).rejects.toThrow('it may be stopped or stuck');
      await expect(
        openPlayback(await connectForTest(daemon), { ...limits, fallback: false }),
      ).rejects.toThrow('waits for another client');
      await daemon.wireplumber.stop();
      await expect(openVideoCapture(core, { timeout: 1500 })).rejects.toThrow(
        'No session manager is running',
      );
      const opening = openPlayback(core, { ...limits, name: 'last' });
      await waitFor('the node', () => daemon.findNode('last'));
      daemon.pipewire.process.kill('SIGSTOP');
      await expect(opening).rejects.toThrow('The daemon does not answer');
    });

    test('when the target is paused, hangs, or would feed back', async () => {
      const daemon = await daemonForTest(release);
      const core = await connectForTest(daemon);
      const props = { 'node.link-group': 'apart' };
      await (await openVirtualSource(core, { ...STEREO, name: 'paused' })).pause();
      await openVirtualSink(core, { ...STEREO, name: 'own', props });
      const hung = await plugMicrophone(daemon, 'hung', USB, 3000);
      await expect.poll(() => daemon.run('pw-metadata')).toContain('"hung"');
      hung.process.kill('SIGSTOP');
      const causes = await Promise.all(
        [{ target: 'paused' }, { target: 'hung' }, { target: 'own', props, fallback: false }].map(
          (options) => openCapture(core, { ...limits, ...options }).catch(({ message }) => message),
        ),
      );
      expect(causes).toEqual([
        expect.stringContaining('linked to "paused", which is paused'),
        expect.stringContaining('linked to "hung", but that does not answer'),
        expect.stringContaining('"own" is in the stream\'s own node.link-group'),
      ]);
      expect(causes.join()).not.toContain('session manager');
    });
  },
  [releases[0], releases.at(-1)],
);

describeEachRelease(
  'for the session managers of other releases',
  (release) => {
    test('a target is also named as WirePlumber 0.4.8 reads it', async () => {
      const daemon = await daemonForTest(release);
      await daemon.addSink('other', ['FL', 'FR']);
      const core = await connectForTest(daemon);
      const out = await openPlayback(core, { ...STEREO, name: 'out', target: 'other' });
      expect((await daemon.findNode('out')).info.props['node.target']).toBe('other');
      await out.moveTo('speakers');
      const { id } = await daemon.findNode('speakers');
      const stored = () => daemon.run('pw-metadata', String(out.id), 'target.node');
      await expect.poll(stored).toContain(`value:'${id}'`);
    });

    test('so is a screen that is asked for beside a camera', async () => {
      const daemon = await daemonForTest(release);
      const picture = 'videotestsrc is-live=true ! video/x-raw,format=RGBA,width=16,height=8';
      for (const name of ['camera', 'screen']) await gstProvide(daemon, name, picture);
      const core = await connectForTest(daemon);
      const video = await openVideoCapture(core, { name: 'viewer', target: 'screen' });
      const { id } = await daemon.findNode('screen');
      expect((await daemon.findNode('viewer')).info.props['node.target']).toBe(id);
      expect(video.peer.name).toBe('screen');
    });

    // WirePlumber does this from 0.4.14 to 0.4.17, and takes the gain from this prop.
    test('the volume option outranks the default that is restored when none is saved', async () => {
      const daemon = await daemonForTest(release);
      await daemon.wireplumber.stop();
      const core = await connectForTest(daemon);
      const opening = openPlayback(core, { ...STEREO, name: 'out', volume: [0.5, 0.25] });
      const { id, info } = await waitFor('the node', () => daemon.findNode('out'));
      const gain = info.props['state.default-channel-volume'] ?? 1;
      await daemon.run(
        'pw-cli',
        'set-param',
        `${id}`,
        'Props',
        `{ channelVolumes: [ ${gain} ${gain} ] }`,
      );
      await daemon.restartWirePlumber();
      expect((await opening).channelVolumes).toEqual([0.5, 0.25]);
    });

    test('the volume option outranks a saved one, which applies without it', async () => {
      const daemon = await daemonForTest(release);
      const core = await connectForTest(daemon);
      const wpctl = (...args) => daemon.run('wpctl', ...args.map(String));
      for (const open of [openPlayback, openCapture, openVirtualSink, openVirtualSource]) {
        const options = { ...STEREO, name: open.name, monitor: true };
        const first = await open(core, options);
        // WirePlumber saves only changes that come after it has read the node, as wpctl does first.
        for (const volume of [0.2, 0.3]) await wpctl('set-volume', first.id, volume);
        await waitFor('a saved volume', () => savedVolumes(daemon).length > 0);
        const plain = await open(core, options);
        await expect.poll(() => plain.volume).toBeCloseTo(0.3);
        const loud = await open(core, { ...options, volume: 0.9 });
        expect(await wpctl('get-volume', loud.id)).toBe('Volume: 0.90\n');
        const volumes = [];
        loud.on('volume', () => volumes.push(loud.volume.toFixed(2)));
        await wpctl('set-volume', loud.id, 0.5);
        await expect.poll(() => volumes).toEqual(['0.50']);
        await wpctl('set-volume', plain.id, 0.5);
        await waitFor('the next saved volume', () => savedVolumes(daemon).length === 0);
      }
    });
  },
  [releases[0], releases.at(-1)],
);
