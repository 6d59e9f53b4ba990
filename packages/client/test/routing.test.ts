import { writeFileSync } from 'node:fs';
import {
  gstLaunch,
  playLevels,
  plugMicrophone,
  releases,
  stockLoopback,
  stockRecord,
  waitFor,
  waitForOutputs,
} from '@pipewire-ts/testing';
import { daemonForTest, describeEachRelease } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { graphForTest, sinkProps, stockLinks } from './fixtures.js';

const [MUSIC, GAME, VOICE, ZOOM] = [1, 10, 100, 1000];
const SINK = 'media.class = Audio/Sink';
const TO_SPEAKERS = 'target.object = speakers';

/** Routes into a new sink. `heard` records that for some cycles, and gives the distinct frames. */
async function share(daemon, options, positions = ['FL', 'FR']) {
  await daemon.addSink('share', positions);
  const { graph } = await graphForTest(daemon);
  const errors = [];
  const rule = graph
    .routeStreams({ ...options, to: { name: 'share' } })
    .on('error', (error) => errors.push(error));
  const channels = positions.length;
  async function heard() {
    await rule.sync();
    const samples = await (await stockRecord(daemon, { target: 'share', channels }))();
    const frames = Array.from({ length: 4096 }, (_, i) =>
      samples.subarray(samples.length - (i + 1) * channels, samples.length - i * channels).join(),
    );
    return [...new Set(frames)];
  }
  return { graph, rule, errors, heard };
}

const stereo = (level) => [`${level},${level}`];
const play = (daemon, name, level, target) => playLevels(daemon, name, [level, level], { target });

/** Passes one sink's monitor on to another sink, by two streams that declare no connection. */
async function gstRelay(daemon, from, to) {
  const relay = gstLaunch(
    daemon,
    `-v pipewiresrc target-object=${from} stream-properties=props,stream.capture.sink=true,stream.is-live=false,media.type=Audio
    ! audio/x-raw,format=S16LE,rate=48000,channels=2 ! identity silent=false
    ! pipewiresink sync=false stream-properties=props,node.name=to-${to},media.class=Stream/Output/Audio,node.autoconnect=false`,
  );
  // A pipewiresink that is linked before its first buffer blocks the loop of the pipewiresrc for good.
  await waitFor('a second buffer', () => relay.stdout.match(/= chain/g)?.length > 1);
  await waitForOutputs(daemon, `to-${to}`, 'output_FR');
  await daemon.run('pw-link', `to-${to}`, to);
  await daemon.waitForLinks(`to-${to}`, 2);
}

describeEachRelease(
  'a routing rule',
  (release) => {
    test('lets nothing excluded through any chain of forwarders, and the rest once', async () => {
      const daemon = await daemonForTest(release);
      await daemon.addSink('headset', ['FL', 'FR']);
      await stockLoopback(daemon, 'room', SINK, TO_SPEAKERS);
      await stockLoopback(daemon, 'eq', SINK, 'target.object = room');
      const monitor = `stream.capture.sink = true ${TO_SPEAKERS}`;
      await stockLoopback(daemon, 'mirror', monitor, 'target.object = headset');
      const { heard, errors } = await share(daemon, { exclude: { application: /zoom/i } });
      const stop = await stockRecord(daemon, { target: 'share' });
      await play(daemon, 'Zoom', ZOOM, 'eq');
      await play(daemon, 'music', MUSIC, 'eq');
      await play(daemon, 'game', GAME, 'speakers');
      expect([await heard(), errors]).toEqual([stereo(MUSIC + GAME), []]);
      // Not even while the call started.
      expect((await stop()).filter((sample) => sample > MUSIC + GAME)).toHaveLength(0);
      const ears = await (await stockRecord(daemon, { target: 'headset' }))();
      expect(ears.at(-1)).toBe(MUSIC + GAME + ZOOM);
    });

    test('copies each sound once without exclusions too, even one that arrives already', async () => {
      const daemon = await daemonForTest(release);
      const { heard } = await share(daemon, {});
      await stockLoopback(daemon, 'eq', SINK, TO_SPEAKERS);
      await stockLoopback(daemon, 'direct', SINK, 'target.object = share');
      await stockLoopback(
        daemon,
        'back',
        'stream.capture.sink = true target.object = share',
        TO_SPEAKERS,
      );
      await play(daemon, 'music', MUSIC, 'eq');
      await play(daemon, 'game', GAME, 'direct');
      expect(await heard()).toEqual(stereo(MUSIC + GAME));
    });

    test('copies a loopback of a microphone, but not of a source that the call feeds', async () => {
      const daemon = await daemonForTest(release);
      await plugMicrophone(daemon, 'mic', VOICE);
      await stockLoopback(daemon, 'sidetone', 'target.object = mic', TO_SPEAKERS);
      await stockLoopback(daemon, 'cable', SINK, 'media.class = Audio/Source');
      await stockLoopback(daemon, 'listen', 'target.object = cable-out', TO_SPEAKERS);
      await play(daemon, 'zoom', ZOOM, 'cable');
      const { heard } = await share(daemon, { exclude: { application: 'zoom' } });
      expect(await heard()).toEqual(stereo(VOICE));
    });

    test("copies an effect's output if that alone matches", async () => {
      const daemon = await daemonForTest(release);
      await stockLoopback(daemon, 'eq', SINK, TO_SPEAKERS);
      await play(daemon, 'music', MUSIC, 'eq');
      await play(daemon, 'game', GAME, 'speakers');
      const { heard } = await share(daemon, { match: { name: 'eq-out' } });
      expect(await heard()).toEqual(stereo(MUSIC));
    });

    test('tells link groups by their whole names, and does not trust halves that differ', async () => {
      const daemon = await daemonForTest(release);
      const group = (name) => `node.link-group = "${name}"`;
      await plugMicrophone(daemon, 'mic', VOICE);
      const [sidetone, eq] = [group('my sidetone'), group('my eq')];
      await stockLoopback(
        daemon,
        'side',
        `target.object = mic ${sidetone}`,
        `${TO_SPEAKERS} ${sidetone}`,
      );
      await stockLoopback(daemon, 'eq', `${SINK} ${eq}`, `${TO_SPEAKERS} ${eq}`);
      await stockLoopback(daemon, 'odd', `${SINK} ${group('a')}`, `${TO_SPEAKERS} ${group('b')}`);
      await play(daemon, 'zoom', ZOOM, 'odd');
      await play(daemon, 'music', MUSIC, 'odd');
      const { heard } = await share(daemon, { exclude: { application: 'zoom' } });
      expect(await heard()).toEqual(stereo(MUSIC + VOICE));
    });

    test('says so when the links of others bring the call to its target', async () => {
      const daemon = await daemonForTest(release);
      const { errors } = await share(daemon, { exclude: { application: 'zoom' } });
      await stockLoopback(daemon, 'eq', SINK, 'target.object = share');
      await play(daemon, 'zoom', ZOOM, 'eq');
      await expect.poll(() => errors).toMatchObject([{ code: 'ERR_NOT_EXCLUDED' }]);
      expect(errors[0].message).toMatch(/"zoom" reaches "share"/);
    });

    test('goes to the half of a virtual device that has inputs', async () => {
      const daemon = await daemonForTest(release);
      await plugMicrophone(daemon, 'share', VOICE);
      await play(daemon, 'music', MUSIC, 'speakers');
      const { rule } = await share(daemon, {});
      await rule.sync();
      expect(await stockLinks(daemon, /^music.*> share/)).toHaveLength(2);
    });

    // Each channel has a bit of its own, so a sum shows which have arrived.
    test.each([
      ['FL,FR,FC,LFE,RL,RR', 'FL,FR', [1 + 4 + 8 + 16, 2 + 4 + 8 + 32]],
      ['FL,FR,FC,LFE,RL,RR,SL,SR', 'MONO', [255]],
      ['AUX0,AUX1,AUX2,AUX3', 'FL,FR', [1 + 4, 2 + 8]],
      ['FC', 'FL,FR', [1, 1]],
    ])('loses no channel from %s to %s', async (from, to, expected) => {
      const daemon = await daemonForTest(release);
      await daemon.addSink('wide', from.split(','));
      const levels = from.split(',').map((_, channel) => 1 << channel);
      await playLevels(daemon, 'film', levels, { target: 'wide', positions: from });
      const { heard } = await share(daemon, {}, to.split(','));
      expect(await heard()).toEqual([expected.join()]);
    });

    test('a sink is the default source only if the user has chosen it', async () => {
      const daemon = await daemonForTest(release);
      const { graph } = await graphForTest(daemon);
      const changes = [];
      graph.on('defaultChange', (kind, node) => kind === 'source' && changes.push(node?.name));
      expect(graph.getDefault('source')).toBeUndefined();
      const mic = await plugMicrophone(daemon, 'mic', VOICE, 2000);
      await expect.poll(() => graph.getDefault('source')?.name).toBe('mic');
      await mic.stop();
      await expect.poll(() => daemon.run('pw-metadata')).not.toContain('"mic"');
      await graph.sync();
      expect(changes).toEqual(['mic', undefined]);
      await graph.setDefault('source', graph.getDefault('sink'));
      expect(changes).toEqual(['mic', undefined, 'speakers']);
    });

    test('a passive link keeps nothing running, or is refused with the remedy', async () => {
      const daemon = await daemonForTest(release);
      await daemon.addSink('first', ['FL', 'FR']);
      const { core, graph } = await graphForTest(daemon);
      const link = async (name) =>
        graph.link(await graph.waitForNode({ name }), graph.getDefault('sink'), { passive: true });
      if (release !== releases[0]) {
        await expect(link('first')).rejects.toMatchObject({
          code: 'ERR_UNSUPPORTED',
          message: expect.stringContaining('node.passive'),
        });
        expect(await stockLinks(daemon, /^first/)).toEqual([]);
      }
      await core.createObject('adapter', 'Node', { ...sinkProps('idle'), 'node.passive': true });
      const links = await link(release === releases[0] ? 'first' : 'idle');
      await expect.poll(() => links.map(({ state }) => state)).toEqual(['paused', 'paused']);
      expect(graph.findNodes(({ state }) => state === 'running')).toEqual([]);
    });
  },
  [releases[0], releases.at(-1)],
);

describeEachRelease(
  'a routing rule beside other forwarders',
  (release) => {
    test('keeps the call out of a filter-chain, a combined sink and GStreamer relays', async () => {
      const daemon = await daemonForTest(release);
      await daemon.addSink('headset', ['FL', 'FR']);
      const modules = `context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert }
      context.modules = [
        { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node }
        { name = libpipewire-module-adapter }
        { name = libpipewire-module-combine-stream args = {
          combine.mode = sink node.name = both combine.props = { audio.position = [ FL FR ] }
          stream.rules = [{ matches = [{ node.name = speakers }] actions = { create-stream = {} } }] } }
        { name = libpipewire-module-filter-chain args = {
          audio.position = [ FL FR ] filter.graph = { nodes = [{ type = builtin name = a label = copy }] }
          capture.props = { node.name = eq ${SINK} } playback.props = { target.object = both } } }
      ]`;
      writeFileSync(`${daemon.env.PIPEWIRE_CONFIG_DIR}/effects.conf`, modules);
      daemon.spawn('pipewire', '-c', 'effects.conf');
      await daemon.waitForSinkPorts('eq');
      await play(daemon, 'zoom', ZOOM, 'eq');
      await play(daemon, 'music', MUSIC, 'eq');
      await daemon.addSink('kitchen', ['FL', 'FR']);
      await gstRelay(daemon, 'speakers', 'headset');
      await gstRelay(daemon, 'headset', 'kitchen');
      const { heard } = await share(daemon, { exclude: { application: 'zoom' } });
      expect(await heard()).toEqual(stereo(MUSIC));
      expect(await stockLinks(daemon, /> share/)).toHaveLength(2);
    });

    test('a timeout says which end has no ports, and why a node cannot be the default', async () => {
      const daemon = await daemonForTest(release);
      await play(daemon, 'music', MUSIC);
      const { graph } = await graphForTest(daemon);
      const [music] = graph.findNodes({ name: 'music' });
      const limits = { timeout: 100 };
      await expect(graph.link(graph.getDefault('sink'), music, limits)).rejects.toThrow(
        'inputs on music. It has ports only in the other direction.',
      );
      await expect(graph.setDefault('sink', music, limits)).rejects.toThrow(
        'Its media class is Stream/Output/Audio.',
      );
    });
  },
  releases.slice(-1),
);
