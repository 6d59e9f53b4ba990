import { createOfflineNode, defineNode, inspectNode } from '@pipewire-ts/spa-node';
import { expect, test } from 'vitest';

const fixture = (name) => new URL(`../../stream/test/plugins/${name}.js`, import.meta.url);
const offline = async (name, options) =>
  createOfflineNode((await import(fixture(name))).default, options);

test('audio goes through in cycles, and the plugin sees its life', async () => {
  const node = await offline('probe', { quantum: 4, rate: 8000, args: { a: 1 } });
  const samples = Float32Array.from({ length: 10 }, (_, i) => i / 16);
  expect(node.run({ in: samples })).toEqual({ out: samples });
  node.setProps({ wave: 'square' });
  node.postMessage(['grow', 'more']);
  expect(node.run({}, 2)).toEqual({ out: new Float32Array(2), more: Float32Array.of(0.25, 0.25) });
  node.close();
  expect(node.messages).toEqual([
    ['create', { a: 1 }],
    ['start', 8000, 4, false],
    ['props', { wave: 'square' }],
    ['pause'],
    ['suspend'],
  ]);
  expect(() => node.run()).toThrow('closed');
});

test('MIDI keeps its frames', async () => {
  const node = await offline('transpose', { quantum: 64 });
  const events = [
    { frame: 200, data: [0x80, 1, 0] },
    { frame: 3, data: [0xc0, 5] },
  ];
  expect(node.run({ in: events }).out).toEqual([events[1], { frame: 200, data: [0x80, 13, 0] }]);
  expect(node.run({}, 64).out).toEqual([]);
});

test('a pcm port gets its format', async () => {
  const node = await offline('ticking', { rate: 44100 });
  expect([node.pcm.rate, [...node.run({}, 3).pcm]]).toEqual([44100, [0, 1, 0, 2, 0, 3]]);
});

test("a video output follows its input's format", async () => {
  const node = await createOfflineNode(
    defineNode({
      name: 'invert',
      inputs: { in: 'video' },
      outputs: { out: 'video' },
      create: (host) => ({
        formatChanged(port, { format, width, height }) {
          if (port === 'in') host.setFormats('out', [{ format, width, height }]);
        },
        process({
          inputs: {
            in: { frame },
          },
          outputs,
        }) {
          if (frame)
            outputs.out.begin().planes[0].data.set(frame.planes[0].data.map((byte) => ~byte));
        },
      }),
    }),
  );
  const picture = (...bytes) => ({
    format: 'GRAY8',
    width: 4,
    height: 1,
    data: Uint8Array.from(bytes),
  });
  expect(node.run({ in: [picture(0, 1, 2, 3), undefined, picture(9, 9, 9, 9)] }).out).toEqual([
    picture(255, 254, 253, 252),
    undefined,
    picture(246, 246, 246, 246),
  ]);
});

test('the transport moves while it runs, and what process throws reaches the test', async () => {
  const positions = [];
  const node = await createOfflineNode({
    name: 'beat',
    create: () => ({
      process({ transport }) {
        if (positions.push(transport.position) > 2) throw new RangeError(`${transport.bpm}`);
      },
    }),
  });
  Object.assign(node.transport, { state: 'running', position: 10, bpm: 120 });
  expect(() => node.run({}, 1000)).toThrow(new RangeError('120'));
  expect(positions).toEqual([10, 266, 522]);
  expect(() => node.run({ nothing: [] })).toThrow("no input 'nothing'");
});

test('inspectNode tells ports and params without a daemon', async () => {
  const { ports, driver, nodeProps } = await inspectNode(fixture('ticking'));
  expect([driver, nodeProps]).toEqual(['self', { 'media.class': 'Audio/Source' }]);
  expect(ports).toMatchObject([
    {
      direction: 'output',
      kind: 'pcm',
      formats: [{ format: 'S16BE', rate: { values: [44100, 48000] } }],
    },
  ]);
  expect((await inspectNode(fixture('probe'))).params.PropInfo.map(({ name }) => name)).toEqual([
    'level',
    'steps',
    'on',
    'wave',
  ]);
});

test('a cycle sees what has changed since the one before it', async () => {
  const seen = [];
  const node = await createOfflineNode(
    defineNode({
      name: 'changing',
      inputs: { in: { kind: 'video', formats: [{ format: 'MJPG' }] } },
      create: (host) => ({
        process({ inputs }) {
          seen.push([Object.keys(inputs).join(), ...(inputs.in.frame?.planes[0].data ?? [])]);
          if (seen.length === 4) host.addPort('input', 'more', 'audio');
          if (seen.length === 5) this.process = () => seen.push('replaced');
        },
      }),
    }),
  );
  const frames = [[1, 2], [3, 4], [5, 6, 7], undefined, [8], [9]];
  for (const bytes of frames)
    node.run({
      in: [bytes && { format: 'MJPG', width: 8, height: 8, data: Uint8Array.from(bytes) }],
    });
  expect(seen).toEqual([
    ['in', 1, 2],
    ['in', 3, 4],
    ['in', 5, 6, 7],
    ['in'],
    ['in,more', 8],
    'replaced',
  ]);
});

test('a cycle does not see what process has done to the context of the one before', async () => {
  const node = await createOfflineNode(
    defineNode({
      name: 'scribbling',
      inputs: { in: 'audio' },
      outputs: { out: 'audio' },
      create: () => ({
        process(context) {
          const { inputs, outputs, frames, rate } = context;
          for (let i = 0; i < frames; i++) outputs.out[i] = inputs.in[i] * rate;
          Object.assign(context, { inputs: outputs, outputs: inputs, frames: 1, rate: 1 });
        },
      }),
    }),
    { quantum: 2, rate: 8000 },
  );
  expect([...node.run({ in: Float32Array.of(1, 2, 3, 4) }).out]).toEqual([8e3, 16e3, 24e3, 32e3]);
});
