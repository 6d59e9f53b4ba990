import { quickLibrary } from '../../tsup.base.js';

export default quickLibrary(['src/index.ts', 'src/internal.ts']);
