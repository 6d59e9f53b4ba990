import { numberUpTo } from '../media/flags.js';
import { subcommand } from '../subcommand.js';
import { withSourceFlags } from '../video/flags.js';
import type { ScreenshotFlags } from '../video/screenshot.js';

export default withSourceFlags(
  subcommand('screenshot', {
    summary: 'save a picture of a screen, a window or a camera',
    remote: '-r',
    examples: [
      'pwts screenshot screen.png',
      'pwts screenshot --remember ~/.screen-choice --delay 3 screen.png',
      'pwts screenshot --camera me.png',
    ],
  }).argument('<file>', 'a PNG file, or - for a pipe'),
)
  .option('--delay <seconds>', 'how long to wait once the source runs', numberUpTo(86_400), 0)
  .action(async (file: string, flags: ScreenshotFlags) =>
    (await import('../video/screenshot.js')).screenshot(file, flags),
  );
