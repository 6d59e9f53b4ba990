import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installChromium, viewers } from '@pipewire-ts/testing';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { bundle, libraries, ROOT } from '../../scripts/release/workspaces.js';

const node = (script) =>
  execFileSync(process.execPath, ['--input-type=commonjs', '-e', script], {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 20_000,
  });
const subpaths = libraries.map(({ name }) => name.replace('@', ''));

test('the bundle offers each package whole, to require as to import', () => {
  const script = `for (const subpath of ${JSON.stringify(subpaths)}) {
    const bundled = require(subpath);
    import('@' + subpath).then((own) =>
      console.log(Object.keys(own).filter((key) => own[key] !== bundled[key]).length));
  }`;
  expect(node(script)).toBe('0\n'.repeat(libraries.length));
  expect(Object.keys(bundle.dependencies)).toEqual(
    expect.arrayContaining(libraries.map(({ name }) => name)),
  );
});

test.each([
  ['spa-pod', 'spa-pod/start/internal', 'spa-pod/internal'],
  ['client', 'client/start/internal', 'client/internal'],
  ['spa-node', 'spa-node/start/internal', 'spa-node/internal'],
  ['engine', 'engine/start'],
])("a name of %s means the same in the package's start file", async (main, startFile, internal) => {
  const load = (entry) => import(`@pipewire-ts/${entry}`);
  const start = await load(startFile);
  const own = [await load(main), internal ? await load(internal) : {}].flatMap(Object.entries);
  const shared = own.filter(([name]) => name in start);
  expect(shared.length).toBeGreaterThan(0);
  expect(shared.filter(([name, value]) => start[name] !== value)).toEqual([]);
});

test('no package has a node_modules of its own, which npm would misplace in the bundle', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const nested = Object.keys(packages).filter((path) =>
    /^(apps|packages)\/.*node_modules/.test(path),
  );
  expect(nested, "add these to the root's dependencies").toEqual([]);
});

test.each([
  ['platform', 'darwin', /on darwin-\w+\. PipeWire runs only on Linux/],
  ['arch', 'riscv64', /on linux-riscv64\..* git URL/],
])(
  'where the %s is %s, all imports work, and the first use names the remedy',
  (key, value, remedy) => {
    const script = `Object.defineProperty(process, '${key}', { value: '${value}' });
    for (const subpath of ${JSON.stringify(subpaths)}) require(subpath);
    const uses = [
      () => require('pipewire-ts/client').connect({ remote: '/nonexistent/pipewire-0' }),
      () => require('pipewire-ts/server').startServer(),
    ];
    for (const use of uses) use().catch((error) => console.log(error.name, error.code, error.message));`;
    const lines = node(script).trim().split('\n');
    expect(lines).toHaveLength(2);
    for (const line of lines) {
      expect(line).toMatch(/^PipeWireError ERR_UNSUPPORTED_PLATFORM /);
      expect(line).toMatch(remedy);
    }
  },
);

test.each([
  ['spa-pod', ['spa-pod']],
  ['client', ['client', 'native-core', 'protocol', 'spa-pod']],
])('%s can load only %j', async (name, allowed) => {
  const { metafile } = await build({
    entryPoints: [`bundle/${name}.js`],
    absWorkingDir: ROOT,
    // Its paths lead to the sources.
    tsconfigRaw: {},
    ...{
      bundle: true,
      platform: 'node',
      format: 'esm',
      metafile: true,
      write: false,
      logLevel: 'silent',
    },
  });
  const packages = Object.keys(metafile.inputs).map((path) => path.split('/')[1]);
  expect([...new Set(packages)].sort()).toEqual([...allowed, `${name}.js`].sort());
});

test.skipIf(!viewers.prepared)('spa-pod runs in Chromium as it is published', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const browser = await chromium.launch({ executablePath: installChromium(folder) });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  // Playwright answers these itself.
  await page.route('**', (route) => {
    const { pathname } = new URL(route.request().url());
    const path = join(ROOT, 'packages/spa-pod/dist', pathname);
    return route.fulfill(pathname === '/' ? { contentType: 'text/html', body: '' } : { path });
  });
  await page.goto('http://localhost/');
  const result =
    await page.evaluate(`import('/index.js').then(({ decodePod, encodePod, parseSpaJson }) => {
    const bytes = encodePod({ type: 'String', value: '音' });
    return [[...bytes], decodePod(bytes).value, parseSpaJson('{ rate = 48000 }')];
  })`);
  expect(result).toEqual([
    [4, 0, 0, 0, 8, 0, 0, 0, 0xe9, 0x9f, 0xb3, 0, 0, 0, 0, 0],
    '音',
    { rate: 48000 },
  ]);
});

test('the addon imports no call that makes an external buffer, which Electron forbids', () => {
  const addon = join(ROOT, `packages/native-core/prebuilds/linux-${process.arch}/pipewire-ts.node`);
  const imported = execFileSync('nm', ['-D', '--undefined-only', addon], { encoding: 'utf8' });
  expect(imported).toContain('napi_create_arraybuffer');
  expect(imported).not.toMatch(/external_\w*buffer|_ZN2v8|_ZN4node/);
});
