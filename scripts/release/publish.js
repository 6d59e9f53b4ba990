// Publishes each tarball in release/ whose version the registry lacks. Arguments go to npm publish.
import { execFileSync, spawnSync } from 'node:child_process';
import { published } from './workspaces.js';

function isPublished({ name, version }) {
  const args = ['view', `${name}@${version}`, 'version', '--json'];
  const { status, stdout } = spawnSync('npm', args, { encoding: 'utf8' });
  if (status === 0) return stdout.includes(version);
  if (stdout.includes('E404')) return false;
  throw new Error(`The registry did not answer for ${name}: ${stdout}`);
}

for (const manifest of published) {
  if (isPublished(manifest)) continue;
  const args = ['publish', manifest.tarball, '--access=public', ...process.argv.slice(2)];
  execFileSync('npm', args, { stdio: 'inherit' });
}
