import { application } from '../tsup.base.js';

export default application(['src/index.ts', 'src/suites.ts', 'src/echo.ts', 'src/guest/worker.ts']);
