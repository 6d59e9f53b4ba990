// Records what a built checkout offers, so that the tests hold every later commit to it.
import { join, resolve } from 'node:path';
import { RELEASED } from './promise/baselines.js';
import { recordBaseline } from './promise/record.js';
import { ROOT } from './workspaces.js';

const [name = '', checkout = ROOT] = process.argv.slice(2);
if (!/^\w[\w.-]*$/.test(name)) {
  console.error('Usage: npm run api:keep -- NAME [FOLDER], with a name such as 0.2.0');
  process.exit(1);
}
await recordBaseline(resolve(checkout), join(RELEASED, name));
