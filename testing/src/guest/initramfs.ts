import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { guestRoot } from './guest-root.js';
import { quoted } from '../shell-quote.js';

/** Where the guest sees, without a cache, the folder that QEMU writes sound to. */
export const SOUND_FOLDER = '/run/sound';
/** The file in that folder with all that the HDA card has played. */
export const HDA_RECORDING = 'hda.wav';

// /tmp stays the host's, as the checkout or the cache may be in it.
const INIT = (command: string[]): string => `#!/busybox sh
set -e
for module in /*.ko; do /busybox insmod $module; done
/busybox mkdir /host
/busybox mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host /host
/busybox mount -t proc proc /host/proc
/busybox mount -t sysfs sysfs /host/sys
/busybox mount -t devtmpfs devtmpfs /host/dev
/busybox mount -t tmpfs tmpfs /host/run
/busybox mkdir /host/dev/shm /host${SOUND_FOLDER}
/busybox mount -t 9p -o ro,trans=virtio,cache=none,msize=512000 sound /host${SOUND_FOLDER}
/busybox ln -s /proc/self/fd /host/dev/fd
/busybox chroot /host ${command.map(quoted).join(' ')}
`;

/** Writes, into `folder`, an initramfs that runs `command` on the host's files. Gives its path. */
export function writeInitramfs(folder: string, command: string[]): string {
  const busybox = join(guestRoot.root, 'usr/bin/busybox');
  const tree = join(folder, 'initramfs');
  mkdirSync(tree);
  copyFileSync(busybox, join(tree, 'busybox'));
  writeFileSync(join(tree, 'init'), INIT(command), { mode: 0o755 });
  const modules = guestRoot.modprobe('--show-depends', '--all', '9pnet_virtio', '9p');
  [...new Set(modules.match(/(?<=^insmod ).*\.xz/gm))].forEach((module, order) => {
    const unpacked = execFileSync(busybox, ['xzcat', module], { maxBuffer: Infinity });
    writeFileSync(join(tree, `${order}.ko`), unpacked);
  });
  const archive = join(folder, 'initramfs.cpio');
  execFileSync(busybox, ['cpio', '-o', '-H', 'newc', '-F', archive], {
    cwd: tree,
    input: readdirSync(tree).join('\n'),
    stdio: 'pipe',
  });
  return archive;
}
