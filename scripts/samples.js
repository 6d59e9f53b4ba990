// Keeps each code sample in the docs equal to the file that the comment above it names, which the
// tests run. With --write it copies the files in; otherwise it fails on a difference.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

const SAMPLE = /^(?:<!-- sample: (\S+) -->\n\n)?```(ts|js|typescript|javascript)\n[^]*?^```$/gm;

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const pages = execFileSync('git', [
  'ls-files',
  '-co',
  '--exclude-standard',
  '*README.md',
  'docs/*.md',
]);
for (const page of String(pages).trim().split('\n')) {
  const text = readFileSync(page, 'utf8');
  const fresh = text.replace(SAMPLE, (block, file, language) => {
    if (file)
      return `<!-- sample: ${file} -->\n\n\`\`\`${language}\n${readFileSync(file, 'utf8')}\`\`\``;
    fail(`${page} has a sample with no <!-- sample: FILE --> above it.`);
    return block;
  });
  if (fresh === text) continue;
  if (process.argv.includes('--write')) writeFileSync(page, fresh);
  else fail(`A sample in ${page} differs from its file. Run "npm run format".`);
}
