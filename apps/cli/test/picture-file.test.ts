import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

test('a video that outgrows its room keeps its whole pictures', async () => {
  const [program, file] = ['program.mjs', 'out.y4m'].map((name) => join(folderForTest(), name));
  const contents = `import { PictureFile } from '../src/video/picture-file.ts';
    process.on('SIGXFSZ', () => {});
    const file = await PictureFile.create(${JSON.stringify(file)}, Buffer.from('head'));
    try {
      for (;;) await file.write(Buffer.alloc(3000, 'p'));
    } catch (error) {
      console.log(error.message);
    }`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  await build({ stdin, outfile: program, bundle: true, platform: 'node', format: 'esm' });
  const said = await new Child('prlimit', ['--fsize=10000', process.execPath, program]).output();
  expect(said).toBe(`${file} cannot be written: file too large. It holds what came before.\n`);
  expect(readFileSync(file, 'latin1')).toBe(`head${'p'.repeat(9000)}`);
});
