import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { qemuUser, sysroot } from '@pipewire-ts/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { crossTool, unstrippedAddon } from '../../scripts/release/addons.js';
import { runtime } from '../../scripts/release/runtimes.js';
import { emptyFolder, expectSound, installPackages, run } from './rig.js';

const MUSL_LOADER = join(sysroot.root, 'lib/ld-musl-x86_64.so.1');
const X64_LIBRARIES = join(sysroot.root, 'usr/x86_64-linux-gnu/lib');

let folder, app, nativeCore;
beforeAll(() => {
  qemuUser.prepare();
  folder = installPackages();
  app = join(folder, 'app.js');
  nativeCore = join(folder, 'node_modules/@pipewire-ts/native-core');
});
const addon = (arch, libc) => join(nativeCore, `prebuilds/linux-${arch}/pipewire-ts.${libc}.node`);
const imports = (arch, libc) =>
  crossTool(arch, 'nm', ['-D', '--undefined-only', addon(arch, libc)]).match(/(?<= U )\S+/g);
const FROM_NODE = /^(napi|node_api|uv)_/;

test('the package has the three addons, and no other', () => {
  const files = readdirSync(nativeCore, { recursive: true }).filter((path) =>
    path.endsWith('.node'),
  );
  expect(files.map((path) => join(nativeCore, path)).sort()).toEqual([
    addon('arm64', 'glibc'),
    addon('x64', 'glibc'),
    addon('x64', 'musl'),
  ]);
});

test.each(['x64', 'arm64'])('the %s addon needs only Node and glibc 2.28', (arch) => {
  const tooNew = (symbol) => !(Number(/@GLIBC_2\.(\d+)/.exec(symbol)?.[1]) <= 28);
  expect(
    imports(arch, 'glibc').filter((symbol) => !FROM_NODE.test(symbol) && tooNew(symbol)),
  ).toEqual([]);
  const needed = crossTool(arch, 'objdump', ['-p', addon(arch, 'glibc')]).match(
    /(?<=NEEDED +)\S+/g,
  );
  expect(needed.filter((name) => !/^(ld-linux|lib(c|m|dl|rt|pthread)\.)/.test(name))).toEqual([]);
});

test("musl's loader finds all that the musl addon needs, except Node", () => {
  const { stderr } = spawnSync(MUSL_LOADER, ['--list', addon('x64', 'musl')], { encoding: 'utf8' });
  const missing = stderr
    .trim()
    .split('\n')
    .map((line) => /(\S+): symbol not found$/.exec(line)?.[1] ?? line);
  expect(missing).toContain('napi_create_function');
  expect(missing.filter((symbol) => !FROM_NODE.test(symbol))).toEqual([]);
  // musl 1.2.4 dropped the names with 64, and has only stubs for scheduling.
  expect(
    imports('x64', 'musl').filter(
      (name) => !FROM_NODE.test(name) && /64$|^sched_.etsch|@/.test(name),
    ),
  ).toEqual([]);
});

describe('arm64, emulated on glibc 2.31', () => {
  const arm64Node = () => [
    join(qemuUser.root, 'usr/bin/qemu-aarch64'),
    ...['-cpu', 'cortex-a72', '-L', join(sysroot.root, 'usr/aarch64-linux-gnu')],
    runtime('arm64Node'),
  ];

  test('plays, records and runs a plugin', () => expectSound(app, arm64Node()));

  test("converts as x64's portable kernels do", () => {
    const [x64, arm64] = [[process.execPath], arm64Node()].map(([program, ...flags]) => {
      const [script, output] = [join(import.meta.dirname, 'convert.js'), join(folder, 'dsp.json')];
      run(folder, program, [...flags, script, join(nativeCore, 'dist/internal.js'), output]);
      return JSON.parse(readFileSync(output, 'utf8'));
    });
    expect(Object.keys(x64.exact).length).toBeGreaterThan(60);
    expect(Object.keys(x64.exact).filter((name) => arm64.exact[name] !== x64.exact[name])).toEqual(
      [],
    );
    // NEON fuses each product with its sum, and so rounds once where SSE2 rounds twice.
    for (const [name, expected] of Object.entries(x64.rounded)) {
      expect(
        expected.some((sample) => Math.abs(sample) > 0.1),
        name,
      ).toBe(true);
      expect(arm64.rounded[name], name).toHaveLength(expected.length);
      const errors = expected.map((sample, i) => Math.abs(sample - arm64.rounded[name][i]));
      expect(Math.max(...errors), name).toBeLessThan(5e-7);
    }
  });

  test('has kernels that work on four samples at once', () => {
    const listing = crossTool('arm64', 'objdump', [
      '-dC',
      '--no-show-raw-insn',
      unstrippedAddon('arm64'),
    ]);
    const functions = listing.split('\n\n');
    const kernels = {
      accumulate: 'fadd',
      amplify: 'fmul',
      mix: 'fmla',
      filter: 'fmla',
      copyFinite: 'smin',
    };
    for (const [name, instruction] of Object.entries(kernels)) {
      const bodies = functions.filter((body) =>
        body.split('\n', 1)[0].includes(`portable::${name}`),
      );
      expect(bodies.join(), name).toMatch(new RegExp(`${instruction}\\s+v\\d+\\.4s`));
    }
  });
});

describe('plays, records and runs a plugin', () => {
  test('on Node 20.19 with glibc 2.31', () => {
    const loader = join(X64_LIBRARIES, 'ld-linux-x86-64.so.2');
    return expectSound(app, [loader, '--library-path', X64_LIBRARIES, runtime('oldestNode')]);
  });

  test("with the musl addon, in glibc's Node made to run on musl", () => {
    const libraries = emptyFolder();
    for (const name of ['libstdc++.so.6', 'libgcc_s.so.1'])
      copyFileSync(join(X64_LIBRARIES, name), join(libraries, name));
    const source = join(import.meta.dirname, '../native/node-on-musl.c');
    run(libraries, 'cc', ['-shared', '-fPIC', '-nostdlib', source, '-o', 'ld-linux-x86-64.so.2']);
    const node = [MUSL_LOADER, '--library-path', libraries, runtime('oldestNode')];
    return expectSound(app, node, { LIBC: 'musl' });
  });

  test('on Node 24', () => expectSound(app, [runtime('node24')]));

  test('on Deno', () =>
    expectSound(app, [runtime('deno'), 'run', '--allow-all'], {
      DENO_NO_UPDATE_CHECK: '1',
      DENO_DIR: join(folder, '.deno'),
    }));
});

test('on Bun, the first use is an error and not a crash', () => {
  const script = `import { connect } from '@pipewire-ts/client';
    await connect({ remote: '/nonexistent/pipewire-0' }).catch((error) => console.log(error.code, error.message));`;
  expect(run(folder, runtime('bun'), ['-e', script], { DO_NOT_TRACK: '1' })).toMatch(
    /^ERR_UNSUPPORTED_PLATFORM .*Bun lacks/,
  );
});
