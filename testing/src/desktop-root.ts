import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DebianRoot } from './debian-root.js';

const SCHEMAS = 'usr/share/glib-2.0/schemas';

// These programs start others and load files by fixed paths, so they run in the root itself.
const ENTER = `for folder in /proc /dev /sys "$1"; do mount --rbind "$folder" "$0$folder" || exit; done
shift; exec unshare --root="$0" "$@"`;

class DesktopRoot extends DebianRoot {
  override get prepared(): boolean {
    return existsSync(join(this.root, SCHEMAS, 'gschemas.compiled'));
  }

  /** Also does what the packages' own scripts would have. */
  override prepare(): void {
    if (this.prepared) return;
    super.prepare();
    writeFileSync(join(this.root, 'etc/passwd'), 'root:x:0:0::/root:/bin/sh\n');
    writeFileSync(join(this.root, 'etc/machine-id'), `${'1'.repeat(32)}\n`);
    execFileSync(...this.command('glib-compile-schemas', [join(this.root, SCHEMAS)]), {
      stdio: 'pipe',
    });
  }

  /** The command line that runs a program inside the root, with mounts that only it sees. */
  inside(program: string, args: string[]): [string, string[]] {
    mkdirSync(join(this.root, tmpdir()), { recursive: true });
    return ['unshare', ['--mount', 'sh', '-c', ENTER, this.root, tmpdir(), program, ...args]];
  }
}

/** GNOME's compositor, shell and portals, a player that shows pictures, and a whole browser. */
export const desktopRoot = new DesktopRoot('desktop', {
  suite: 'trixie',
  packages: [
    ...[
      'base-files',
      'gnome-shell',
      'mutter',
      'xdg-desktop-portal',
      'xdg-desktop-portal-gnome',
      'libglib2.0-bin',
    ],
    ...[
      'pipewire-bin',
      'libgl1-mesa-dri',
      'adwaita-icon-theme',
      'fonts-liberation',
      'mpv',
      'chromium',
    ],
  ],
});
