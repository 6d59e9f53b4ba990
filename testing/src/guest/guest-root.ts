import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DebianRoot } from '../debian-root.js';

/** QEMU, Debian's kernel and busybox. */
class GuestRoot extends DebianRoot {
  get kernelVersion(): string {
    return readdirSync(join(this.root, 'usr/lib/modules'))[0];
  }

  override get prepared(): boolean {
    // The last file that depmod writes.
    return (
      super.prepared &&
      existsSync(join(this.root, 'usr/lib/modules', this.kernelVersion, 'modules.devname'))
    );
  }

  override prepare(): void {
    if (this.prepared) return;
    super.prepare();
    this.#kmod('depmod', '-b', join(this.root, 'usr'), this.kernelVersion);
  }

  /** Runs modprobe on the guest kernel's modules, with no configuration. */
  modprobe(...args: string[]): string {
    return this.#kmod(
      'modprobe',
      '-C',
      '/dev/null',
      '-d',
      join(this.root, 'usr'),
      '-S',
      this.kernelVersion,
      ...args,
    );
  }

  #kmod(tool: string, ...args: string[]): string {
    const command = this.command(join(this.root, 'usr/sbin', tool), args);
    return execFileSync(...command, { encoding: 'utf8', stdio: 'pipe' });
  }
}

export const guestRoot = new GuestRoot('guest', {
  suite: 'trixie',
  packages: ['qemu-system-x86', 'busybox-static', 'linux-image-amd64'],
});
