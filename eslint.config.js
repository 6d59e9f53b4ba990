import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const base = ['spa-pod', 'native-core'];

/** What each package's source may import. Imports point only down this table. */
const layers = {
  server: [...base, 'protocol', 'client', 'spa-node', 'engine', 'stream', 'modules/loopback'],
  modules: [...base, 'client', 'spa-node', 'stream', 'files'],
  files: [...base, 'client', 'stream'],
  portal: ['spa-pod', 'dbus', 'client', 'stream'],
  stream: [...base, 'client', 'engine', 'spa-node'],
  engine: [...base, 'spa-node'],
  drm: [...base, 'spa-node'],
  'plugins-testsrc': ['spa-node', 'spa-pod'],
  'plugins-v4l2': [...base, 'spa-node'],
  'plugins-alsa': [...base, 'spa-node'],
  client: [...base, 'protocol'],
  'spa-node': [...base, 'dbus'],
  dbus: base,
  protocol: base,
  'native-core': ['spa-pod'],
  'spa-pod': [],
};

/** These prove that a user could write the same. */
const usesOnlyPublicApi = (name) => /^(files|portal|modules|plugins-.*)$/.test(name);

const restrictImports = (folder, ...patterns) => ({
  files: [`${folder}/src/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          ...patterns,
          { regex: '^\\.\\./.*/(src|dist)/', message: 'Import another package by its name.' },
        ],
      },
    ],
  },
});

const boundaries = Object.entries(layers).map(([name, allowed]) =>
  restrictImports(
    `packages/${name}`,
    {
      regex: `^@pipewire-ts/(?!(${allowed.join('|')})(/internal)?$)`,
      message: `${name} may import: ${allowed.join(', ') || 'no other package'}.`,
    },
    ...(usesOnlyPublicApi(name)
      ? [{ regex: '/internal$', message: 'Use only the public API.' }]
      : []),
    ...(name === 'spa-pod' ? [{ regex: '^[^.]', message: 'spa-pod also runs in a browser.' }] : []),
  ),
);

/** The server's lower folders, from the bottom, and the folders that each may import. */
const serverFolders = { core: [], graph: ['core'], objects: ['core', 'graph'] };

// A second `no-restricted-imports` would replace the package's, and miss `import('...')`.
const serverBoundaries = Object.entries(serverFolders).map(([name, allowed]) => ({
  files: [`packages/server/src/${name}/*.ts`],
  rules: {
    'no-restricted-syntax': [
      'error',
      {
        selector: `Literal.source[value=/^\\.\\.(?!.(${[name, ...allowed].join('|')})\\x2f)/]`,
        message: `The server's ${name}/ may import: ${allowed.join(', ') || 'no other folder'}.`,
      },
    ],
  },
}));

export default defineConfig(
  globalIgnores(['**/dist/', '**/build/', 'api/', 'site/', '.nx/', '.cache/']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['**/src/**/*.ts'],
    extends: [ts.configs.recommendedTypeCheckedOnly],
    languageOptions: {
      parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  boundaries,
  serverBoundaries,
  restrictImports('apps/*', {
    regex: '^@pipewire-ts/(testing|engine|.*/internal)$',
    message: 'Apps use only the public API.',
  }),
);
