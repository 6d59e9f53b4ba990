import { copyFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DebianRoot } from './debian-root.js';
import { quoted } from './shell-quote.js';

/** A browser and a terminal, to look at what the tools draw. */
export const viewers = new DebianRoot('viewers', {
  suite: 'trixie',
  packages: ['chromium-headless-shell', 'fonts-liberation', 'tmux'],
});

/** Fills an empty folder with what starts Chromium, and gives the path of the program to run. */
export function installChromium(folder: string): string {
  const home = join(viewers.root, 'usr/lib/chromium');
  // A process that it started itself would miss the loader.
  const flags = ['--single-process', '--no-zygote', '--disable-gpu', '--disable-quic'];
  const [loader, args] = viewers.command(join(home, 'chromium-headless-shell'), flags);
  const [ownLoader, fonts, program] = ['ld.so', 'fonts.conf', 'start'].map((name) =>
    join(folder, name),
  );
  // It looks for its resources beside the running executable, which is the loader.
  copyFileSync(loader, ownLoader);
  for (const name of readdirSync(home)) symlinkSync(join(home, name), join(folder, name));
  writeFileSync(
    fonts,
    `<fontconfig><dir>${viewers.root}/usr/share/fonts</dir><cachedir>${folder}</cachedir>
    <include>${viewers.root}/usr/share/fontconfig/conf.avail/30-metric-aliases.conf</include>
    </fontconfig>`,
  );
  const words = ['env', `FONTCONFIG_FILE=${fonts}`, ownLoader, ...args];
  writeFileSync(program, `#!/bin/sh\nexec ${words.map(quoted).join(' ')} "$@"\n`, { mode: 0o755 });
  return program;
}
