import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { typeScriptIn } from './workspaces.js';

export function literalsIn(path, text = readFileSync(path, 'utf8')) {
  const literals = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) literals.push(node);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  return literals;
}

const isCode = (node) => ts.isStringLiteralLike(node) && /^ERR_\w+$/.test(node.text);

/** A string counts as raised if it is given to a PipeWireError, or is an `ERR_` that is not just tested or listed. */
export function isRaised(literal) {
  const { parent, text } = literal;
  if (ts.isNewExpression(parent) && parent.expression.getText() === 'PipeWireError')
    return parent.arguments[0] === literal && !(text in constants.errno);
  const isCompared = ts.isBinaryExpression(parent) && /^[!=]=/.test(parent.operatorToken.getText());
  const isTested = isCompared || ts.isCaseClause(parent) || ts.isLiteralTypeNode(parent);
  const isListed = ts.isArrayLiteralExpression(parent) && parent.elements.filter(isCode).length > 1;
  return isCode(literal) && !isTested && !isListed;
}

/** The literals in a package's source that give an error its code. */
export const codesRaisedBy = ({ folder }) =>
  typeScriptIn(join(folder, 'src')).flatMap((path) => literalsIn(path).filter(isRaised));
