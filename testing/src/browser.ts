import { writeFileSync } from 'node:fs';
import type { Browser } from 'playwright-core';
import { desktopRoot } from './desktop-root.js';
import type { Desktop } from './desktop.js';
import { putMainThreadFirst } from './lockstep.js';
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

/**
 * Keeps Chromium from crashing as it starts a camera; call it once the cameras are listed. The capture
 * process's main thread unlocks its PipeWire thread before it leaves a section that only one of them may
 * be in, and the process aborts if the stream's first param arrives in between.
 */
export async function avoidCaptureRace(browser: Browser): Promise<void> {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const capture = processInfo.find(({ type }) => type.endsWith('VideoCaptureService'));
  if (!capture) throw new Error('Chromium has no capture process; list the cameras first');
  putMainThreadFirst(capture.id);
}
