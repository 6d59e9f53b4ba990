import { readdirSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { published, ROOT } from '../../scripts/release/workspaces.js';

const LIST = join(ROOT, 'packages/spa-pod/src/error-code.ts');

function literalsIn(path, text = readFileSync(path, 'utf8')) {
  const literals = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) literals.push(node);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  return literals;
}

/** A string counts as raised if it is given to a PipeWireError, or is an `ERR_` that is not just tested. */
function isRaised(literal) {
  const { parent, text } = literal;
  if (ts.isNewExpression(parent) && parent.expression.getText() === 'PipeWireError')
    return parent.arguments[0] === literal && !(text in constants.errno);
  const isCompared = ts.isBinaryExpression(parent) && /^[!=]=/.test(parent.operatorToken.getText());
  const isTested = isCompared || ts.isCaseClause(parent) || ts.isLiteralTypeNode(parent);
  return /^ERR_\w+$/.test(text) && !isTested;
}

const listed = literalsIn(LIST);
const raised = published
  .flatMap(({ folder }) =>
    readdirSync(join(folder, 'src'), { recursive: true }).map((name) => join(folder, 'src', name)),
  )
  .filter((path) => path.endsWith('.ts'))
  .flatMap((path) => literalsIn(path).filter(isRaised));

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
