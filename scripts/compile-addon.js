import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ROOT } from './release/workspaces.js';

export const SOURCE = join(ROOT, 'packages/native-core');
const NODE_GYP = createRequire(`${SOURCE}/`).resolve('node-gyp/bin/node-gyp.js');

/** Compiles a variant of the addon in a folder of its own, where only what has changed is redone. */
export function compileAddon(cwd, env, ...flags) {
  rmSync(join(cwd, 'native'), { recursive: true, force: true });
  for (const name of ['native', 'binding.gyp'])
    cpSync(join(SOURCE, name), join(cwd, name), { recursive: true, preserveTimestamps: true });
  const nodedir = process.env.npm_config_nodedir ?? dirname(dirname(process.execPath));
  const options = [`--nodedir=${nodedir}`, '--loglevel=error', ...flags];
  execFileSync(process.execPath, [NODE_GYP, 'configure', 'build', ...options], {
    cwd,
    env,
    stdio: ['ignore', 2, 2],
  });
}
