import ts from 'typescript';
import { expect, test } from 'vitest';
import {
  anyOf,
  decodeParam,
  decodePod,
  encodeParam,
  encodePod,
  filterPod,
  fixatePod,
  oneOf,
  printPod,
  range,
  stepped,
} from '../src/index.js';

const size = (width, height) => ({ width, height });
const AUDIO = {
  mediaType: 'audio',
  mediaSubtype: 'raw',
  format: oneOf('S16', 'F32'),
  rate: range(48000, 8000, 96000),
  position: ['FL', 'AUX3'],
};
const hinted = { propertyFlags: { info: ['hintDict'] } };

test.each([
  ['EnumFormat', AUDIO],
  [
    'EnumFormat',
    {
      mediaType: 'video',
      format: 999,
      modifier: oneOf(0n, 7n),
      size: stepped(size(8, 8), size(2, 2), size(64, 64), size(2, 2)),
      deviceId: new Uint8Array(8),
      propertyFlags: { modifier: ['mandatory', 'dontFixate', 0x100] },
    },
  ],
  ['Format', { mediaType: 'application', mediaSubtype: 'control', types: anyOf(['Midi', 'UMP']) }],
  [
    'Props',
    {
      mute: true,
      params: { a: 0.5, b: 'x', c: 3 },
      otherProperties: [{ key: 0x1000001, value: { type: 'Int', value: 1 } }],
    },
  ],
  ['PropInfo', { id: 'volume', labels: [{ value: 1, label: 'one' }] }],
  ['Buffers', { buffers: range(2, 1, 8), dataType: anyOf(['MemFd', 'DmaBuf']) }],
  ['Meta', { type: 'SyncTimeline', size: 24 }],
  [
    'Profile',
    { index: 1, info: { key: 'value' }, classes: [{ mediaClass: 'Audio/Sink', count: 1 }] },
  ],
  ['Route', { direction: 'output', devices: [3], props: { channelVolumes: [0.5] } }],
  ['PortConfig', { mode: 'dsp', format: AUDIO }],
  ['Latency', { direction: 'input', maxNs: 5n }],
  ['ProcessLatency', { quantum: 1.5 }],
  ['Tag', { direction: 'output', info: [{ a: '1' }, { b: '2' }], ...hinted }],
  [
    'PeerCapability',
    {
      peers: [
        { portId: 7, param: { info: { a: '1' }, ...hinted } },
        { portId: 8, param: null },
      ],
    },
  ],
])('%s survives encoding', (name, param) => {
  expect(decodeParam(name, decodePod(encodePod(encodeParam(name, param))))).toEqual(param);
});

test('a negotiated format reads as plain values', () => {
  const theirs = encodeParam('EnumFormat', { ...AUDIO, format: oneOf('S32', 'F32'), rate: 44100 });
  const agreed = fixatePod(filterPod(encodeParam('EnumFormat', AUDIO), theirs));
  expect(decodeParam('Format', agreed)).toEqual({ ...AUDIO, format: 'F32', rate: 44100 });
});

test('prints names', () => {
  expect(
    printPod(encodeParam('EnumFormat', { ...AUDIO, propertyFlags: { rate: ['mandatory'] } })),
  ).toBe(
    `Object Format, id EnumFormat
  mediaType: Id audio
  mediaSubtype: Id raw
  format: Choice Enum of Id [S16, S16, F32]
  rate (mandatory): Choice Range of Int [48000, 8000, 96000]
  position: Array of Id [FL, AUX3]`,
  );
});

test('names a wrong property at run time', () => {
  expect(() => encodeParam('Props', { volum: 1 })).toThrow("Props has no property 'volum'");
  expect(() => encodeParam('Format', { ...AUDIO, rate: '48000' })).toThrow(
    'Format.rate: Expected an integer',
  );
});

test('a misspelt key or a wrong value fails to compile', () => {
  const lines = [
    "import { encodeParam, oneOf, range } from '../src/index.js';",
    "encodeParam('EnumFormat', { mediaType: 'audio', format: oneOf('S16', 'F32'), rate: range(2, 1, 3) });",
    "encodeParam('Props', { volum: 1 });",
    "encodeParam('Props', { mute: 1 });",
    "encodeParam('EnumFormat', { mediaType: 'audio', format: 'BGRx' });",
    "encodeParam('EnumFormat', { mediaType: 'video', format: oneOf('BGRx', 'BGRX') });",
    "encodeParam('Route', { props: { channelVolumes: 1 } });",
  ];
  const file = `${import.meta.dirname}/snippet.ts`;
  const options = {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: [],
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === file ? lines.join('\n') : readFile(name));
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file);
  expect(
    program
      .getSemanticDiagnostics(source)
      .map(({ start }) => source.getLineAndCharacterOfPosition(start).line),
  ).toEqual([2, 3, 4, 5, 6]);
});
