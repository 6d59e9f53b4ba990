import { library } from '../../tsup.base.js';

export default library(['src/index.ts', 'src/monitor.ts', 'src/device.ts', 'src/source.ts']);
