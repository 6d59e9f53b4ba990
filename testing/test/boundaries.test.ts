import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({ overrideConfig: ts.configs.disableTypeChecked });

test.each([
  ['packages/stream', '@pipewire-ts/client/internal', true],
  ['packages/stream', '@pipewire-ts/protocol', false],
  ['packages/client', '@pipewire-ts/stream', false],
  ['packages/client', '../../stream/src/index.js', false],
  ['packages/native-core', '@pipewire-ts/protocol', false],
  ['packages/spa-pod', 'node:fs', false],
  ['packages/stream', '@pipewire-ts/engine', true],
  ['packages/spa-node', '@pipewire-ts/engine', false],
  ['packages/plugins-alsa', '@pipewire-ts/native-core', true],
  ['packages/plugins-alsa', '@pipewire-ts/native-core/internal', false],
  ['packages/plugins-v4l2', '@pipewire-ts/spa-node/internal', false],
  ['packages/plugins-testsrc', '@pipewire-ts/engine', false],
  ['packages/modules', '@pipewire-ts/stream', true],
  ['packages/modules', '@pipewire-ts/client/internal', false],
  ['packages/modules', '@pipewire-ts/engine', false],
  ['apps/cli', '@pipewire-ts/engine', false],
  ['apps/cli', '@pipewire-ts/client/internal', false],
])('%s importing %s is allowed: %s', async (folder, source, allowed) => {
  const [{ messages }] = await eslint.lintText(`import '${source}';`, {
    filePath: `${folder}/src/a.ts`,
  });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['no-restricted-imports']);
});

test.each([
  ['objects', "export { Turn } from '../graph/turn.js';", true],
  ['graph', "import '../core/context.js';", true],
  ['graph', "import '../objects/node.js';", false],
  ['graph', "import type { Node } from '../objects/node.js'; export type A = Node;", false],
  ['graph', "export type A = import('../objects/node.js').Node;", false],
  ['core', "export * from '../objects/node.js';", false],
  ['core', "await import('../graph/turn.js');", false],
])("in the server's %s, %s is allowed: %s", async (folder, code, allowed) => {
  const [{ messages }] = await eslint.lintText(code, {
    filePath: `packages/server/src/${folder}/a.ts`,
  });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['no-restricted-syntax']);
});
