import { writeFileSync } from 'node:fs';
import { desktopRoot } from './desktop-root.js';
import type { Desktop } from './desktop.js';
import { quoted } from './shell-quote.js';
import { scratchFile } from './stock-audio.js';

/** Playwright's options for the desktop's Chromium, which then finds cameras through the portal. */
export function chromiumOn(desktop: Desktop): object {
  const executablePath = scratchFile(desktop.daemon, 'sh');
  const words = desktopRoot.inside('/usr/lib/chromium/chromium', []).flat();
  writeFileSync(executablePath, `#!/bin/sh\nexec ${words.map(quoted).join(' ')} "$@"\n`, {
    mode: 0o755,
  });
  const camera = ['--enable-features=WebRtcPipeWireCamera', '--use-fake-ui-for-media-stream'];
  return { executablePath, env: desktop.env, args: [...camera, '--disable-gpu', '--disable-quic'] };
}
