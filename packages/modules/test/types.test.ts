// Compiles calls of `loadModule` against the built types, as a user's project does.
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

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
];
const WRONG = [
  "loopback, { 'target.delay': 1 }",
  "loopback, { 'target.delay.sec': 'long' }",
  "loopback, { 'audio.position': ['XX'] }",
  "loopback, { 'capture.props': 5 }",
  "loopback, { 'combine.mode': 'sink' }",
  "combineStream, { 'combine.mode': 'both' }",
];

const HEAD = `import { combineStream, loopback } from '@pipewire-ts/modules';
import { loadModule } from '@pipewire-ts/stream';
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
