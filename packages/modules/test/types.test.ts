// Compiles calls of `loadModule` against the built types, as a user's project does.
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const withNode = (node) => `filterChain, { 'filter.graph': { nodes: [{ ${node} }] } }`;

const RIGHT = [
  'loopback',
  "loopback, '{ node.name = loop }'",
  "loopback, { 'target.delay.sec': 0.5, 'remote.name': 'other', 'node.virtual': false }",
  "loopback, { 'audio.position': ['FL', 'FR'], 'audio.layout': '5.1' }",
  "loopback, { 'capture.props': { 'audio.position': ['FL'], 'node.passive': true } }",
  "loopback, { 'capture.props': constant.props }",
  "combineStream, { 'combine.mode': 'source', 'stream.rules': [{ matches: [], actions: {} }] }",
  "combineStream, { 'stream.rules': constant.rules }",
  "'loopback', { anything: 1 }",
  "filterChain, { 'filter.graph': '{ nodes = [ ] }' }",
  "filterChain, { 'filter.graph': { nodes: [], inputs: ['a:In', null], links: [{ output: 'a', input: 'b' }] } }",
  withNode("type: 'builtin', label: 'bq_peaking', name: 'eq', control: { Freq: 100, Q: 1 }"),
  withNode("type: 'builtin', label: 'mixer', control: { 'Gain 1': 0.5 }"),
  withNode("type: 'ladspa', plugin: 'amp', label: 'amp_mono', control: { Anything: 1 }"),
  withNode(
    "type: 'plugin', plugin: new URL('file:///gain.js'), config: { taps: new Float32Array(1) }",
  ),
];
const WRONG = [
  "loopback, { 'target.delay': 1 }",
  "loopback, { 'target.delay.sec': 'long' }",
  "loopback, { 'audio.position': ['XX'] }",
  "loopback, { 'capture.props': 5 }",
  "loopback, { 'combine.mode': 'sink' }",
  "combineStream, { 'combine.mode': 'both' }",
  "filterChain, { 'filter.graph': { nodes: [], links: [{ output: 'a:Out' }] } }",
  "filterChain, { 'filter.graph': { nodes: [], 'capture.volumes': [{ control: 'a', scale: 'log' }] } }",
  withNode("type: 'onnx', label: 'copy'"),
  withNode("type: 'builtin', label: 'bq_peak'"),
  withNode("type: 'builtin', label: 'bq_peaking', control: { Frq: 100 }"),
  withNode("type: 'builtin', label: 'bq_peaking', control: { Freq: 100, Mult: 1 }"),
  withNode("type: 'builtin', label: 'bq_peaking', control: { Freq: '100' }"),
  withNode("type: 'builtin', label: 'copy', control: { Gain: 1 }"),
  withNode("type: 'plugin', control: { gain: 1 }"),
];

const HEAD = `import { combineStream, filterChain, loopback } from '@pipewire-ts/modules';
import { loadModule } from '@pipewire-ts/stream';
import type { ConvolverFilterNode, DelayFilterNode, Lv2FilterNode } from '@pipewire-ts/modules';
declare const core: import('@pipewire-ts/client').Core;
const constant = { props: { 'audio.position': ['FL'] }, rules: [{ matches: [] }] } as const;`;

test('the compiler accepts the right arguments of a module, and refuses wrong ones', () => {
  const callOf = (args) => `void loadModule(core, ${args});`;
  const lines = [...HEAD.split('\n'), ...[...RIGHT, ...WRONG].map(callOf)];
  const path = join(import.meta.dirname, 'calls.ts');
  const options = {
    ...{ target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.NodeNext, types: ['node'] },
    ...{ lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'], strict: true },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => (file === path ? lines.join('\n') : ts.sys.readFile(file));
  const program = ts.createProgram([path], options, host);
  const source = program.getSourceFile(path);
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => lines[source.getLineAndCharacterOfPosition(start).line]);
  expect([...new Set(refused)]).toEqual(WRONG.map(callOf));
});
