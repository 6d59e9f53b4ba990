// Compiles the addon into prebuilds/, where src/find-addon.ts finds it.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import prebuildify from 'prebuildify';

// Headers that came with this Node spare node-gyp a download.
const prefix = dirname(dirname(process.execPath));
if (existsSync(join(prefix, 'include/node/node_api.h'))) process.env.npm_config_nodedir ??= prefix;
process.env.JOBS ??= String(availableParallelism());

await promisify(prebuildify)({
  cwd: dirname(import.meta.dirname),
  name: 'pipewire-ts',
  napi: true,
  strip: true,
  targets: [{ runtime: 'node', target: process.versions.node }],
});
