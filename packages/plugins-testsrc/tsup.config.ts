import { library } from '../../tsup.base.js';

export default library([
  'src/index.ts',
  'src/audio.ts',
  'src/null-sink.ts',
  'src/timer-driver.ts',
  'src/video.ts',
]);
