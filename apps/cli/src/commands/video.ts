import { positiveInteger, subcommand } from '../subcommand.js';
import { withSourceFlags } from '../video/flags.js';
import type { VideoFlags } from '../video/video.js';

export default withSourceFlags(
  subcommand('video', {
    summary: 'record a screen, a window or a camera as raw video, until Ctrl-C',
    remote: '-r',
    examples: [
      'pwts video --cursor - | ffmpeg -i - screen.mp4',
      'pwts video --camera --size 1280x720 - | ffplay -',
    ],
  }).argument('<file>', 'a Y4M file, or - for a pipe'),
)
  .option('--framerate <fps>', "frames a second; by default a camera's own, or 30", positiveInteger)
  .option('-n, --frame-count <count>', 'stop after so many frames', positiveInteger)
  .action(async (file: string, flags: VideoFlags) =>
    (await import('../video/video.js')).recordVideo(file, flags),
  );
