import { constants } from 'node:os';
import ts from 'typescript';
import { literalsOf } from './sources.js';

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
export const codesRaisedBy = (manifest) => literalsOf(manifest).filter(isRaised);
