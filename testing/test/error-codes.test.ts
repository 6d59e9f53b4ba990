import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { codesRaisedBy, isRaised } from '../../scripts/release/error-codes.js';
import { literalsIn } from '../../scripts/release/sources.js';
import { published, ROOT } from '../../scripts/release/workspaces.js';

const LIST = join(ROOT, 'packages/spa-pod/src/error-code.ts');

const listed = literalsIn(LIST);
const raised = published.flatMap(codesRaisedBy);

const missingFrom = (others, literals) =>
  literals
    .filter(({ text }) => !others.some((other) => other.text === text))
    .map((literal) => `${literal.text} in ${relative(ROOT, literal.getSourceFile().fileName)}`);

test('every code that a package raises is an ErrorCode', () => {
  expect(missingFrom(listed, raised)).toEqual([]);
});

test('every ErrorCode is raised somewhere, and has its meaning above it', () => {
  expect(missingFrom(raised, listed)).toEqual([]);
  expect(readFileSync(LIST, 'utf8').match(/\*\/\n {2}\| '/g)).toHaveLength(listed.length);
});

test('the search tells raised codes from those that are tested for', () => {
  const source = `new PipeWireError('MINE', 'text'); new PipeWireError('EPIPE', 'text');
    const table = { EBUSY: ['ERR_TABLE'] }; const code = known ?? 'ERR_FALLBACK';
    if (code === 'ERR_COMPARED') switch (code) { case 'ERR_CASE': }`;
  const found = literalsIn('sample.ts', source).filter(isRaised);
  expect(found.map(({ text }) => text)).toEqual(['MINE', 'ERR_TABLE', 'ERR_FALLBACK']);
});
