import { cpSync } from 'node:fs';
import { build } from 'esbuild';

await build({
  entryPoints: { app: './app.js', gain: './gain.js', worker: '@pipewire-ts/spa-node/worker' },
  outdir: 'out/js',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  banner: {
    js: `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`,
  },
});
const addon = import.meta.resolve('@pipewire-ts/native-core/package.json');
cpSync(new URL('prebuilds', addon), 'out/prebuilds', { recursive: true });
cpSync('package.json', 'out/package.json');
