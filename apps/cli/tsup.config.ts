import { application } from '../../tsup.base.js';

export default application(['src/main.ts', 'src/run-hooks.ts', 'src/run-preload.ts']);
