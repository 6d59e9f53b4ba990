import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { openFilterChain } from '@pipewire-ts/modules';
import { loadModule } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  measureFrequency,
  noise,
  releases,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { LOADERS } from './both-modules.js';
import { compare, levelsOf, nodesOf, whilePlaying } from './compare.js';

const NEWEST = releases.slice(-1);
const ENDS = /^(in|out)put\.fx$/;
const SINK = `node.name = fx node.description = Effects audio.position = [ FL FR ]
  capture.props = { media.class = Audio/Sink } playback.props = { target.object = speakers node.passive = true }`;
const scaling = (factor, more = '') =>
  `{ nodes = [ { type = builtin label = linear name = scale control = { Mult = ${factor} } } ] ${more} }`;
const sinkWith = (graph) => `${SINK} filter.graph = ${graph}`;

const open = async (daemon, graph, options) =>
  openFilterChain(await connectForTest(daemon), sinkWith(graph), options);
const nodeId = async (daemon, name = 'input.fx') => String((await daemon.findNode(name)).id);
const setProps = async (daemon, props, name) =>
  daemon.run('pw-cli', 'set-param', await nodeId(daemon, name), 'Props', props);
const paramsOf = async (daemon) => (await daemon.findNode('input.fx')).info.params;
const controlsOf = async (daemon) =>
  (await paramsOf(daemon)).Props.find(({ params }) => params?.[0]?.includes(':'))?.params;

/** The left channel of the speakers, while a level of 8,000 plays into the chain and `change` runs. */
function leftDuring(daemon, change) {
  return whilePlaying(daemon, 'input.fx', [8000, 8000], async () => {
    const stop = await stockRecord(daemon);
    await stop.goOn();
    await change();
    return trimSilence(channelOf(await stop(), 0, 2), 1);
  });
}

const largestStep = (samples) =>
  samples.reduce(
    (most, sample, i) => Math.max(most, Math.abs(sample - (samples[i - 1] ?? sample))),
    0,
  );

function pluginFile(daemon, process, more = '') {
  const file = scratchFile(daemon, 'mjs');
  writeFileSync(
    file,
    `export default { type: 'node', name: 'mine', inputs: { in: 'audio' }, outputs: { out: 'audio' },
      props: { gain: { default: 1, min: 0, max: 4 } },
      create(host) { ${more}; return { process({ inputs, outputs, props, frames }) { ${process} } }; } };`,
  );
  return file;
}
const AMPLIFY =
  'for (let i = 0; i < frames; i++) outputs.out[i] = inputs.in[i] * props.gain * host.args.sign';

describeEachDaemon('the filter-chain module', (rig) => {
  test('is a sink that plays through a copy of the graph for each channel', async () => {
    const graph = `{ nodes = [ { type = builtin label = invert name = a } { type = builtin label = invert name = b } ]
      links = [ { output = "a:Out" input = "b:In" } ] }`;
    await LOADERS.ours(rig.daemon, 'filter-chain', sinkWith(graph));
    const samples = noise(2 * 10_001);
    const stop = await stockRecord(rig.daemon);
    await stockPlay(rig.daemon, samples, 'input.fx');
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });
});

describeEachDaemon(
  'the filter-chain module, beside the stock one',
  (rig) => {
    const both = (graph, observe) =>
      compare(rig.daemon, 'filter-chain', sinkWith(graph), ENDS, async () => {
        await rig.daemon.waitForSinkPorts('input.fx');
        return observe(rig.daemon);
      });

    test('has the same nodes, controls and latency', async () => {
      const graph = `{ nodes = [ { type = builtin label = delay name = late
        config = { max-delay = 1 latency = 0.01 } control = { "Delay (s)" = 0.01 } } ] }`;
      const seen = await both(graph, (daemon) =>
        whilePlaying(daemon, 'input.fx', [1, 1], async () => {
          const latency = async () => (await paramsOf(daemon)).ProcessLatency;
          await expect.poll(latency).toEqual([{ quantum: 0, rate: 480, ns: 0 }]);
          await setProps(daemon, '{ params = [ "late:Feedback" "0.25" Feedforward 100 ] }');
          await expect.poll(() => controlsOf(daemon)).toContain(0.25);
          const port = (await daemon.dump()).find(
            ({ info }) => info?.props?.['port.alias'] === 'holder:output_FL',
          );
          return {
            nodes: await nodesOf(daemon, ENDS),
            infos: (await paramsOf(daemon)).PropInfo.filter(({ name }) =>
              name?.startsWith('late:'),
            ),
            controls: await controlsOf(daemon),
            playersLatency: port.info.params.Latency.find(({ direction }) => direction === 'Input'),
          };
        }),
      );
      expect(seen.infos).toHaveLength(3);
      expect(seen.playersLatency.minRate).toBe(480);
    });

    test('gives a volume to the control that stands for it', async () => {
      const volumes =
        'capture.volumes = [ { control = "scale:Mult" min = 0.25 max = 2 scale = cubic } ]';
      const levels = await both(scaling(1, volumes), (daemon) =>
        whilePlaying(daemon, 'input.fx', [8000, 8000], async () => {
          await setProps(daemon, '{ channelVolumes = [ 0.125 1.0 ] mute = false }');
          await expect.poll(() => levelsOf(daemon, 'speakers')).toEqual([9000, 16000]);
          await setProps(daemon, '{ channelVolumes = [ 0.0 0.125 ] }');
          return levelsOf(daemon, 'speakers');
        }),
      );
      expect(levels).toEqual([0, 9000]);
      // WirePlumber would restore that volume in the next tests.
      await using chain = await open(rig.daemon, scaling(1));
      await rig.daemon.waitForSinkPorts('input.fx');
      await setProps(rig.daemon, '{ channelVolumes = [ 1.0 1.0 ] }');
      await expect.poll(() => chain.capture.channelVolumes).toEqual([1, 1]);
    });
  },
  NEWEST,
);

describeEachDaemon(
  'a running filter-chain',
  (rig) => {
    test('glides to a value from pw-cli, and reports a wrong name', async () => {
      const chain = await open(rig.daemon, scaling(1));
      const left = await leftDuring(rig.daemon, () =>
        setProps(rig.daemon, '{ params = [ "scale:Mult" -1.0 ] }', 'output.fx'),
      );
      expect([left[0], left.at(-1)]).toEqual([8000, -8000]);
      expect(largestStep(left)).toBeLessThan(16_000 / 200);
      expect(chain.getControls()['scale:Mult']).toBe(-1);

      const reported = once(chain, 'error');
      await setProps(rig.daemon, '{ params = [ "scale:Mul" 1.0 ] }');
      expect((await reported)[0].message).toMatch(/no control "scale:Mul".*"scale:Mult"/);
      expect(() => chain.setControls({ 'scale:Add': 1, 'scale:Mult': NaN })).toThrow(/finite/);
      expect(chain.getControls()['scale:Add']).toBe(0);
    });

    test('fades over to another graph, and plays on if that is wrong', async () => {
      const chain = await open(rig.daemon, scaling(1));
      const left = await leftDuring(rig.daemon, async () => {
        await expect(
          chain.setGraph('{ nodes = [ { type = builtin label = nope } ] }'),
        ).rejects.toThrow(/^filter\.graph\.nodes\[0\]\.label: /);
        await chain.setGraph({ nodes: [{ type: 'builtin', label: 'invert' }] }, { fade: 0.1 });
      });
      const fade = left.subarray(left.lastIndexOf(8000), left.indexOf(-8000) + 1);
      expect(fade).toHaveLength(4801);
      expect(fade.every((sample, i) => Math.abs(sample - (8000 - (16_000 * i) / 4800)) <= 1)).toBe(
        true,
      );
      expect(await controlsOf(rig.daemon)).toBeUndefined();
    });

    test('fades over to a graph that delays, without a gap or a click', async () => {
      const chain = await open(rig.daemon, scaling(1));
      const late = (latency) => `{ nodes = [ { type = builtin label = delay
        config = { max-delay = 1 latency = ${latency} } control = { "Delay (s)" = 0.1 } } ] }`;
      expect(new Set(await leftDuring(rig.daemon, () => chain.setGraph(late(0.1))))).toEqual(
        new Set([8000]),
      );
      const undeclared = await leftDuring(rig.daemon, async () => {
        await chain.setGraph(late(0));
        await chain.setGraph(scaling(1), { fade: 0.1 });
      });
      expect(largestStep(undeclared)).toBeLessThan(8000 / 200);
    });

    test('says why nothing can be heard, and ends if a filter hangs', async () => {
      const { daemon } = rig;
      const chain = await open(daemon, scaling(1), { worker: true });
      const troubleOf = async (node) => {
        const reported = once(chain, 'error');
        chain.setGraph(`{ nodes = [ { ${node} } ] }`, { fade: 0 }).catch(() => {});
        return (await reported)[0].message;
      };
      await whilePlaying(daemon, 'input.fx', [8000, 8000], async () => {
        expect(await troubleOf('type = builtin label = exp control = { Base = -1 }')).toMatch(
          /NaN/,
        );
        const waiting = (ms) =>
          `type = plugin plugin = "${pluginFile(daemon, `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms})`)}"`;
        expect(await troubleOf(waiting('frames / 44'))).toMatch(/longer than a cycle/);
        expect(await troubleOf(waiting(Infinity))).toBe('A filter has not returned for 1000 ms.');
        expect(chain.closed).toBe(true);
      });
    });

    test('shows as many controls as the daemon takes, and the last of many changes', async () => {
      const nameOf = (index) => String(index).padEnd(2000, 'x');
      const gates = Array.from(
        { length: 100 },
        (_, i) => `{ type = builtin label = noisegate name = ${nameOf(i)} }`,
      );
      const chain = await open(rig.daemon, `{ nodes = [ ${gates.join(' ')} ] }`);
      const level = `${nameOf(0)}:Level`;
      for (let i = 1; i <= 1000; i++) chain.setControls({ [level]: i });
      await expect
        .poll(async () => (await controlsOf(rig.daemon)).slice(0, 2))
        .toEqual([level, 1000]);
      await setProps(rig.daemon, '{ params = [ Level null ] }');
      await expect.poll(() => chain.getControls()[level]).toBeNaN();
    });

    test('ends with the last of several swaps at once, also while nothing plays', async () => {
      const chain = await open(rig.daemon, scaling(1));
      await Promise.all([2, 3, 0.5].map((factor) => chain.setGraph(scaling(factor), { fade: 60 })));
      const left = await leftDuring(rig.daemon, () => {});
      expect(new Set(left)).toEqual(new Set([4000]));
    });

    test("takes a user's plugin, whose props are controls", async () => {
      const { daemon } = rig;
      const chain = await open(daemon, scaling(1));
      const plugin = pluginFile(daemon, AMPLIFY, 'host.setLatency({ frames: 48 })');
      const mine = {
        type: 'plugin',
        name: 'mine',
        plugin,
        config: { sign: -1 },
        control: { gain: 2 },
      };
      const nodes = [
        mine,
        { type: 'builtin', name: 'half', label: 'linear', control: { Mult: 0.5 } },
      ];
      await whilePlaying(daemon, 'input.fx', [8000, 8000], async () => {
        await chain.setGraph({ nodes, links: [{ output: 'mine:out', input: 'half:In' }] });
        expect(await levelsOf(daemon, 'speakers')).toEqual([-8000, -8000]);
      });
      expect(chain.latency).toBe(0.001);
      const left = await leftDuring(daemon, () =>
        setProps(daemon, '{ params = [ "mine:gain" 0.5 ] }'),
      );
      expect([left[0], left.at(-1)]).toEqual([-8000, -2000]);
      expect(largestStep(left)).toBeLessThan(6000 / 50);
    });

    test('names the node whose plugin cannot start, or throws', async () => {
      const { daemon } = rig;
      const graphOf = (plugin) =>
        `{ nodes = [ { type = plugin name = mine plugin = "${plugin}" } ] }`;
      await expect(
        open(daemon, graphOf(pluginFile(daemon, '', 'throw new Error("no luck")'))),
      ).rejects.toMatchObject({
        code: 'ERR_INVALID_PLUGIN',
        message: expect.stringMatching(
          /^filter\.graph\.nodes\[0\] \(mine\): Cannot start .* no luck$/,
        ),
      });
      expect(await nodesOf(daemon, ENDS)).toEqual({});

      const chain = await open(
        daemon,
        graphOf(pluginFile(daemon, 'outputs.out.fill(1); throw new Error("oops")')),
      );
      const errors = [];
      chain.on('error', ({ message }) => errors.push(message));
      expect(
        await whilePlaying(daemon, 'input.fx', [1, 1], () => levelsOf(daemon, 'speakers')),
      ).toEqual([0, 0]);
      expect(errors).toEqual(Array(2).fill('filter.graph.nodes[0] (mine): oops'));
    });

    test('plays nothing from before a pause', async () => {
      const { daemon } = rig;
      const chain = await open(
        daemon,
        '{ nodes = [ { type = builtin label = delay config = { max-delay = 1 } control = { "Delay (s)" = 0.01 Feedback = 1 } } ] }',
      );
      await stockPlay(daemon, Int16Array.of(100, 100), 'input.fx');
      await expect.poll(() => chain.capture.flowing || chain.playback.flowing).toBe(false);
      const heard = await whilePlaying(daemon, 'input.fx', [0, 0], async () =>
        (await stockRecord(daemon))(),
      );
      expect(heard.some(Boolean)).toBe(false);
    });

    test("takes a count that contradicts the positions, and one end's own node.group", async () => {
      const args = `audio.channels = 1 ${sinkWith(scaling(1))}`.replace(
        'node.passive',
        'node.group = mine $&',
      );
      const chain = await openFilterChain(await connectForTest(rig.daemon), args);
      expect((await once(chain, 'error'))[0].message).toMatch(/ignores audio\.channels/);
      expect(chain.capture.channelVolumes).toHaveLength(2);
      expect((await rig.daemon.findNode('input.fx')).info.props['node.group']).toBe('mine');
    });

    test('works as a smart filter', async () => {
      const { daemon } = rig;
      const args = sinkWith(scaling(0.5)).replace('target.object = speakers', '');
      await LOADERS.ours(
        daemon,
        'filter-chain',
        args.replace('Audio/Sink', '$& filter.smart = true'),
      );
      await daemon.waitForSinkPorts('input.fx');
      await whilePlaying(daemon, 'auto', [1, 1], () =>
        expect.poll(() => daemon.run('pw-link', '-l')).toMatch(/^holder:output_FL\n.*input\.fx:/m),
      );
      await expect
        .poll(() => daemon.run('pw-link', '-l'))
        .toMatch(/^output\.fx:output_FL\n.*speakers:/m);
    });

    test('refuses a mistake at load, and leaves no node', async () => {
      const core = await connectForTest(rig.daemon);
      await expect(loadModule(core, 'filter-chain', SINK)).rejects.toThrow(
        /filter\.graph .* is missing/,
      );
      await expect(
        loadModule(core, 'filter-chain', sinkWith(scaling(1, 'inputs = [ "scale:Inn" ]'))),
      ).rejects.toThrow(/^filter\.graph\.inputs\[0\]: .*Inn/);
      expect(await nodesOf(rig.daemon, ENDS)).toEqual({});
    });
  },
  NEWEST,
);

test("a graph without inputs keeps its pitch and controls through a change of the graph's rate, and a restart", async () => {
  const daemon = await daemonForTest(NEWEST[0]);
  // The restart forgets this rate.
  await daemon.run('pw-metadata', '-n', 'settings', '0', 'clock.force-rate', '32000');
  const chain = await openFilterChain(await connectForTest(daemon, { reconnect: true }), {
    'filter.graph': {
      nodes: [{ type: 'builtin', name: 'tone', label: 'sine', control: { Ampl: 0.25 } }],
    },
    'playback.props': { 'node.name': 'tone', 'audio.position': ['FL', 'FR'] },
  });
  expect(chain.capture).toBeUndefined();
  chain.setControls({ 'tone:Freq': 1000 });
  const pitch = async () => {
    await daemon.waitForLinks('tone', 2);
    const heard = channelOf(await (await stockRecord(daemon))(), 0, 2);
    return Math.round(measureFrequency(heard.subarray(-4000), 48_000));
  };
  await expect.poll(pitch).toBe(1000);
  await daemon.restart();
  await expect.poll(pitch).toBe(1000);
});

test("the filter-chain runs in our server's context.modules", async () => {
  const daemon = await daemonForTest(NEWEST[0].withOwnServer(), {
    config: `context.modules = [ { name = libpipewire-module-filter-chain args = { ${sinkWith(scaling(0.5))} } } ]`,
  });
  await daemon.waitForSinkPorts('input.fx');
  const left = await leftDuring(daemon, () =>
    setProps(daemon, '{ params = [ "scale:Mult" 2.0 ] }'),
  );
  expect([left[0], left.at(-1)]).toEqual([4000, 16_000]);
});
