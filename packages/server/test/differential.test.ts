// Upstream's examples and tools do the same on the stock daemon, on our server under WirePlumber,
// and on our server with its own policy.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, openGraph } from '@pipewire-ts/client';
import { Daemon, headlessSdl, releases, waitFor, writeWav } from '@pipewire-ts/testing';
import { describeEachRelease } from '@pipewire-ts/testing/suites';
import { openPlayback } from '@pipewire-ts/stream';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { STEREO } from './fixtures.js';

const [oldest, , newest] = releases;
const SIDES = ['stock', 'under WirePlumber', 'with its own policy'];

const FILTER_CHAIN = `
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node }
  { name = libpipewire-module-adapter }
  { name = libpipewire-module-filter-chain args = {
    filter.graph = { nodes = [ { type = builtin name = copy label = copy } ] }
    audio.position = [ FL FR ]
    capture.props = { node.name = chain media.class = Audio/Sink }
    playback.props = { node.name = chain-out node.passive = true } } } ]`;

const nullNode = (mediaClass, more = '') => [
  ...['pw-cli', '-m', 'create-node', 'adapter'],
  `{ factory.name = support.null-audio-sink node.name = made media.class = ${mediaClass}
     audio.position = [ FL FR ] ${more} }`,
];
const play = (target) => ['pw-play', '--target', target, 'SONG'];
const record = (target) => ['pw-record', '--target', target, 'TAKE'];

/**
 * Each step is a program with how many nodes and links there are afterwards, besides `speakers`. A
 * program whose name starts with a dot is an example, and one that is `once` runs to its end.
 * So does one that is `refused`, which has to fail.
 */
const SCENARIOS = {
  'audio-src': [[['.audio-src'], 1, 2]],
  'audio-capture': [[['.audio-capture', 'speakers'], 1, 2]],
  'audio-dsp-src': [
    [['.audio-dsp-src'], 1, 0],
    [['once', 'pw-link', 'audio-dsp-src:output', 'speakers:playback_FL'], 1, 1],
  ],
  'audio-dsp-filter': [
    [['.audio-dsp-filter'], 1, 0],
    [['once', 'pw-link', 'audio-dsp-filter:output', 'speakers:playback_FL'], 1, 1],
    [['once', 'pw-link', 'speakers:monitor_FR', 'audio-dsp-filter:input'], 1, 2],
  ],
  'export-source': [[['.export-source'], 1, 0]],
  'video-src into video-play': [
    [['.video-src'], 1, 0],
    [['.video-play', 'video-src'], 2, 1],
  ],
  'video-src into export-sink': [
    [['.video-src'], 1, 0],
    [['.export-sink', 'video-src'], 2, 1],
  ],
  'video-src-alloc into video-play-reneg': [
    [['.video-src-alloc'], 1, 0],
    [['.video-play-reneg', 'video-src-alloc'], 2, 1],
  ],
  'video-src-reneg into video-play-pull': [
    [['.video-src-reneg'], 1, 0],
    [['.video-play-pull'], 2, 1],
  ],
  'video-src-fixate into video-play-fixate': [
    [['.video-src-fixate'], 1, 0],
    [['.video-play-fixate', 'video-src-fixate'], 2, 1],
  ],
  'a link between formats that differ': [
    [['.video-src'], 1, 0],
    [['refused', 'pw-link', 'video-src', 'speakers'], 1, 0],
  ],
  'pw-play into pw-loopback': [
    [['pw-loopback', '-n', 'loop', '--capture-props=media.class=Audio/Sink node.name=lb'], 2, 2],
    [play('lb'), 3, 4],
  ],
  'pw-play into filter-chain': [
    [['pipewire', '-c', 'CHAIN'], 2, 2],
    [play('chain'), 3, 4],
  ],
  'paplay into a remapped sink of pipewire-pulse': [
    [['pipewire-pulse'], 0, 0],
    [
      ['once', 'pactl', 'load-module', 'module-remap-sink', 'sink_name=remap', 'master=speakers'],
      2,
      2,
    ],
    [['paplay', '-d', 'remap', 'SONG'], 3, 4],
  ],
  'pw-record from a virtual source': [
    [nullNode('Audio/Source/Virtual'), 1, 0],
    [record('made'), 2, 2],
  ],
  'pw-play into a duplex node with named channels': [
    [nullNode('Audio/Duplex', 'node.channel-names = [ left right ]'), 1, 0],
    [play('made'), 2, 2],
  ],
};
const NEWEST_ONLY = {
  'audio-dsp-sink': [
    [['.audio-dsp-sink'], 1, 0],
    [['once', 'pw-link', 'speakers:monitor_FL', 'audio-dsp-sink:input'], 1, 1],
  ],
  'audio-src-ring': [[['.audio-src-ring'], 1, 2]],
  'video-dsp-src into video-dsp-play': [
    [['.video-dsp-src'], 1, 0],
    [['.video-dsp-play', 'video-dsp-src'], 2, 1],
  ],
  'midi-src into pw-mididump': [
    [['.midi-src'], 1, 0],
    [['pw-mididump'], 2, 0],
    [['once', 'pw-link', 'midi-src:output', 'midi-dump:input'], 2, 1],
  ],
};

/** Whether all threads of a program are in a state of the kernel's, such as `sleeping`. */
const threadsAre = (state, { process: { pid } }) =>
  readdirSync(`/proc/${pid}/task`).every((thread) =>
    readFileSync(`/proc/${pid}/task/${thread}/status`, 'utf8').includes(`(${state})`),
  );

/** One daemon, and the programs that a test has started on it. */
class Side {
  static async start(release, options) {
    const side = new Side();
    const daemon = (side.daemon = await Daemon.start(release, { lockstep: false, ...options }));
    side.files = {
      SONG: await writeWav(daemon, new Int16Array(2 * 48_000 * 90)),
      TAKE: join(daemon.folder, 'take.wav'),
      CHAIN: join(daemon.env.PIPEWIRE_CONFIG_DIR, 'chain.conf'),
    };
    writeFileSync(side.files.CHAIN, FILTER_CHAIN);
    side.core = await connect({ remote: daemon.remote });
    side.graph = await openGraph(side.core);
    return side;
  }

  programs = [];

  async run([first, ...rest]) {
    const isAwaited = ['once', 'refused'].includes(first);
    const [name, ...args] = (isAwaited ? rest : [first, ...rest]).map(
      (word) => this.files[word] ?? word,
    );
    const { daemon } = this;
    if (name === 'pactl')
      await waitFor('pipewire-pulse', async () =>
        (await daemon.spawn('pactl', 'list', 'sinks').done).stdout.includes('speakers'),
      );
    const child =
      name[0] === '.' ? this.#example(name.slice(1), args) : daemon.spawn(name, ...args);
    const program = { name, child, end: 'runs' };
    this.programs.push(program);
    void child.done.then(({ code, signal }) => (program.end = signal ?? code));
    if (isAwaited) await child.done;
    // pw-link waits for one roundtrip, which the stock daemon sometimes ends before the link fails.
    if (first === 'refused' && !daemon.release.ownServer) program.end ||= 255;
  }

  async unlink() {
    // export-sink queues each buffer for its main thread, and crashes if an unlink frees the buffer
    // first, on any daemon. So its source sends no frame meanwhile.
    const [source, sink] = this.programs.map(({ child }) => child);
    const mustRest = this.programs[1]?.name === '.export-sink';
    if (mustRest) {
      source.process.kill('SIGSTOP');
      const rests = () => threadsAre('stopped', source) && threadsAre('sleeping', sink);
      await waitFor('the last frame to be shown', rests);
    }
    for (const id of [...this.graph.links.keys()]) await this.daemon.run('pw-link', '-d', `${id}`);
    if (mustRest) source.process.kill('SIGCONT');
  }

  /** Its node gets its name, which most examples leave open. */
  #example(name, args) {
    const { daemon } = this;
    const { env } = daemon;
    daemon.env = { ...env, ...headlessSdl(), PIPEWIRE_PROPS: `{ node.name = ${name} }` };
    const child = daemon.spawn(daemon.release.example(name), ...args);
    daemon.env = env;
    return child;
  }

  /** The graph without ids, and how the programs have ended. */
  get picture() {
    // Process ids are part of some names.
    const nameOf = (node) => node?.name.replace(/\d{3,}(-\d+)?/, 'N');
    const portOf = (port) => `${nameOf(port?.node)}:${port?.name}`;
    const nodes = [...this.graph.nodes.values()].filter(({ name }) => !name.endsWith('-Driver'));
    return {
      nodes: nodes
        .map((node) => {
          const ports = node.ports.map(({ direction, name }) => `${direction} ${name}`).sort();
          return `${nameOf(node)} (${node.props['media.class']}): ${ports.join(', ')}`;
        })
        .sort(),
      links: [...this.graph.links.values()]
        .map(({ output, input, state }) => {
          const carries = ['paused', 'active'].includes(state) ? 'negotiated' : state;
          return `${portOf(output)} > ${portOf(input)} ${carries}`;
        })
        .sort(),
      programs: this.programs.map(({ name, end }) => `${name} ${end}`),
    };
  }

  get running() {
    const nodes = [...this.graph.nodes.values()].filter(({ name }) => !name.endsWith('-Driver'));
    return nodes.filter(({ proxy }) => proxy.info.state === 'running').length;
  }
}

describeEachRelease(
  'our server beside the stock daemon',
  (release) => {
    let sides = [];
    const onAll = (action) => Promise.all(sides.map(action));

    beforeAll(async () => {
      const own = release.withOwnServer();
      sides = await Promise.all([
        Side.start(release),
        Side.start(own),
        Side.start(own, { builtInPolicy: true }),
      ]);
    });
    afterAll(() => onAll(async ({ core, daemon }) => (await core.close(), daemon.stop())));

    /** Waits until the stock daemon has as much as is expected, and ours show the same. */
    async function expectAlike(step, { nodes, links }) {
      const compare = () => {
        const [stock, ...ours] = sides.map(({ picture }) => picture);
        const label = `stock, ${step} (${stock.programs.join(', ')})`;
        if (nodes !== undefined) expect(stock.nodes, label).toHaveLength(nodes + 1);
        if (links !== undefined) expect(stock.links, label).toHaveLength(links);
        expect(stock.links.filter((link) => !link.endsWith('negotiated'))).toEqual([]);
        expect(stock.nodes.filter((node) => node.endsWith(': '))).toEqual([]);
        ours.forEach((picture, i) => expect(picture, `${SIDES[i + 1]}, ${step}`).toEqual(stock));
      };
      await vi.waitFor(compare, { timeout: 20_000, interval: 20 });
    }

    const scenarios = { ...SCENARIOS, ...(release === newest && NEWEST_ONLY) };
    test.each(Object.entries(scenarios))('%s', async (_, steps) => {
      onTestFinished(() =>
        onAll((side) => Promise.all(side.programs.splice(0).map(({ child }) => child.stop()))),
      );
      await expectAlike('at first', { nodes: 0, links: 0 });
      for (const [command, nodes, links] of steps) {
        await onAll((side) => side.run(command));
        await expectAlike(`after ${command.join(' ')}`, { nodes, links });
      }
      const [, nodes, links] = steps.at(-1);
      if (links > 0)
        await expect
          .poll(() => sides.map(({ running }) => running), { timeout: 20_000 })
          .toSatisfy((counts) => counts.slice(1).every((count) => count >= Math.max(counts[0], 2)));

      await onAll((side) => side.unlink());
      await expectAlike('once unlinked', { nodes, links: 0 });

      for (let i = steps.length - 1; i >= 0; i--)
        await onAll(({ programs }) => programs[i].child.stop('SIGINT'));
      await expectAlike('at the end', { nodes: 0, links: 0 });
      for (const { daemon } of sides.slice(1))
        expect(daemon.pipewire.stderr).not.toMatch(/could not be updated|was wrong|pwts: Client/);
    });

    test('WirePlumber outlives the time at which it would suspend a sink that has gone', async () => {
      const [, { daemon, graph, core }] = sides;
      const suspends = (seconds) => `session.suspend-timeout-seconds = ${seconds}`;
      const idleSink = async (seconds) => {
        const maker = daemon.spawn(...nullNode('Audio/Sink', suspends(seconds)));
        const { proxy } = await graph.waitForNode({ name: 'made' });
        await daemon.waitForSinkPorts('made');
        const states = [];
        proxy.on('info', ({ state }) => states.at(-1) === state || states.push(state));
        const out = await openPlayback(core, { ...STEREO, target: 'made' });
        // A driver starts after its followers.
        await waitFor('the sink to run', () => states.includes('running'));
        await out.close();
        await expect.poll(() => states.join()).toContain('running,idle');
        return { maker, proxy };
      };
      await (await idleSink(1)).maker.stop();
      await waitFor('the sink to go', () => graph.findNodes({ name: 'made' }).length === 0);
      const { maker, proxy } = await idleSink(2);
      await waitFor('WirePlumber to suspend the next', () => proxy.info.state === 'suspended');
      await maker.stop();
    });
  },
  [oldest, newest],
);
