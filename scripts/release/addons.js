// Cross-compiles the released addons with node-gyp, against a C library older than the machine's.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compilers, sysroot } from '@pipewire-ts/testing';
import { compileAddon, SOURCE } from '../compile-addon.js';
import { ROOT } from './workspaces.js';

const TRIPLETS = { x64: 'x86_64-linux-gnu', arm64: 'aarch64-linux-gnu' };

/** Runs one of GCC's or binutils' programs for an architecture, and returns what it prints. */
export function crossTool(arch, name, args) {
  return execFileSync(toolPath(arch, name), args, { env, encoding: 'utf8', maxBuffer: 1 << 28 });
}

const toolPath = (arch, name) => join(compilers.root, `usr/bin/${TRIPLETS[arch]}-${name}`);
const env = { ...process.env, LD_LIBRARY_PATH: compilers.libraries };

/** The flags that replace the compiler's own headers and libraries with the sysroot's. */
function sysrootFlags(arch) {
  const triplet = TRIPLETS[arch];
  const prefix = join(sysroot.root, 'usr', triplet);
  const cxx = join(prefix, 'include/c++/10');
  const builtIn = crossTool(arch, 'g++-12', ['-print-file-name=include']).trim();
  const headers = [cxx, join(cxx, triplet), builtIn, join(prefix, 'include')];
  return [
    `--sysroot=${sysroot.root}`,
    '-nostdinc',
    ...headers.map((folder) => `-isystem${folder}`),
    `-L${sysroot.root}/usr/lib/gcc-cross/${triplet}/10`,
    `-B${prefix}/lib`,
    `-L${prefix}/lib`,
    '-fno-use-linker-plugin',
    // GCC 12 warns of how libstdc++ 10 moves a std::function.
    '-Wno-maybe-uninitialized',
    '-ffunction-sections',
    '-Wl,--gc-sections',
  ];
}

/** Kept between builds, so that only what changes is compiled again. */
const workFolder = (arch) => join(ROOT, '.cache/addon', arch);

export const unstrippedAddon = (arch) => join(workFolder(arch), 'build/Release/pipewire_ts.node');

function compile(arch) {
  const CXX = [toolPath(arch, 'g++-12'), ...sysrootFlags(arch)].join(' ');
  const LDFLAGS = '-Wl,--no-as-needed -ldl -lrt';
  compileAddon(workFolder(arch), { ...env, CXX, LDFLAGS }, `--arch=${arch}`);
}

/** Links the x64 objects once more, against musl. Debian has no C++ library that is built for it. */
function linkForMusl() {
  const results = dirname(unstrippedAddon('x64'));
  const objects = readdirSync(join(results, 'obj.target'), { recursive: true })
    .filter((path) => path.endsWith('.o'))
    .map((path) => join(results, 'obj.target', path))
    // Those of sources that have since gone.
    .filter((path) => existsSync(join(SOURCE, path.replace(/.*\/(native\/.*)\.o$/, '$1.cc'))));
  const output = join(results, 'musl.node');
  crossTool('x64', 'gcc-12', [
    `-L${sysroot.root}/lib/x86_64-linux-musl`,
    ...sysrootFlags('x64'),
    ...['-shared', '-fPIC', '-O2', '-fvisibility=hidden', '-nodefaultlibs', '-o', output],
    ...[join(import.meta.dirname, 'musl-link.c'), ...objects.sort()],
    ...['-l:libstdc++.a', '-lgcc', '-lgcc_eh', '-lc'],
    '-Wl,--exclude-libs,ALL,-z,nodelete,-Bsymbolic',
  ]);
  return output;
}

/** Writes every released addon into `prebuilds`, under the names that prebuildify would give. */
export function buildAddons(prebuilds) {
  for (const root of [compilers, sysroot]) root.prepare();
  const install = (arch, libc, binary) => {
    const folder = join(prebuilds, `linux-${arch}`);
    mkdirSync(folder, { recursive: true });
    crossTool(arch, 'strip', [binary, '-o', join(folder, `pipewire-ts.${libc}.node`)]);
  };
  for (const arch of Object.keys(TRIPLETS)) {
    compile(arch);
    install(arch, 'glibc', unstrippedAddon(arch));
  }
  install('x64', 'musl', linkForMusl());
}
