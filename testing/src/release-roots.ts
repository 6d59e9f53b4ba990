// What builds and checks a release. `npm test` unpacks none of it.
import { DebianRoot } from './debian-root.js';

/** GCC for x64 and arm64. It runs on the machine's own C library. */
export const compilers = new DebianRoot('compilers', {
  suite: 'bookworm',
  packages: ['g++-12', 'g++-12-aarch64-linux-gnu'],
  without: ['libc6', 'libstdc++', 'libasan', 'libtsan', 'liblsan', 'libubsan', 'libhwasan'],
});

/** The headers and libraries that the released addons are built against: glibc 2.31, and musl. */
export const sysroot = new DebianRoot('sysroot', {
  suite: 'bullseye',
  packages: ['libstdc++-10-dev-amd64-cross', 'libstdc++-10-dev-arm64-cross', 'musl-dev'],
});

export const qemuUser = new DebianRoot('qemu-user', {
  suite: 'trixie',
  packages: ['qemu-user'],
  alone: true,
});
