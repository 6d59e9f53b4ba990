// Finds what users can reach in the public entries, and has no doc comment. The docs build fails on
// any of it. For a quick look: node scripts/undocumented.js [FOLDER...]
import { join, relative } from 'node:path';
import ts from 'typescript';
import { entriesOf, isInternal } from './release/entries.js';
import { libraries, ROOT } from './release/workspaces.js';

/** The source of each public entry. */
const ENTRIES = libraries
  .flatMap(entriesOf)
  .filter(({ specifier, types }) => types && !isInternal(specifier))
  .map(({ types }) => types.replace(/dist\/([^/]+)\.d\.ts$/, 'src/$1.ts'));

const hasComment = (node) => ts.getJSDocCommentsAndTags(node).some((doc) => doc.comment);

function isHidden(node) {
  if (node.name && ts.isPrivateIdentifier(node.name)) return true;
  if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier)
    return true;
  const text = node.getSourceFile().text;
  return (ts.getLeadingCommentRanges(text, node.pos) ?? []).some(({ pos, end }) =>
    text.slice(pos, end).includes('@internal'),
  );
}

/**
 * Whether each field of `{ … }` needs a comment: in a named type, and in an argument. The comment of
 * a member covers a small literal that is the member's type or result.
 */
function needsFieldComments(literal) {
  let { parent } = literal;
  while (
    ts.isUnionTypeNode(parent) ||
    ts.isIntersectionTypeNode(parent) ||
    ts.isParenthesizedTypeNode(parent)
  )
    parent = parent.parent;
  return (
    ts.isTypeAliasDeclaration(parent) ||
    (ts.isParameter(parent) && !ts.isFunctionTypeNode(parent.parent))
  );
}

/** A tag such as `type: 'Node'` says all that a comment could. */
function isTag({ type, initializer }) {
  return type
    ? ts.isLiteralTypeNode(type)
    : Boolean(initializer && ts.isStringLiteral(initializer));
}

/** Each finding, as `file:line name`. */
export function findUndocumented(program, entries = ENTRIES) {
  const checker = program.getTypeChecker();
  const seen = new Set();
  const isNew = (item) => !seen.has(item) && Boolean(seen.add(item));
  const findings = [];

  function report(node) {
    const file = node.getSourceFile();
    const { line } = file.getLineAndCharacterOfPosition(node.getStart());
    const names = [node.parent.name, node.name].flatMap((name) => name?.getText() ?? []);
    if (ts.isConstructorDeclaration(node)) names.push('constructor');
    findings.push(`${relative(ROOT, file.fileName)}:${line + 1} ${names.join('.')}`);
  }

  /** Leaves out the implementation behind overloads, which users do not see. */
  function visibleDeclarations(symbol) {
    const all = symbol?.declarations ?? [];
    const overloads = all.filter((node) => ts.isFunctionLike(node) && !node.body);
    return (overloads.length > 0 ? overloads : all).filter((node) => {
      const path = node.getSourceFile().fileName;
      return path.startsWith(ROOT) && !path.includes('/node_modules/') && !isHidden(node);
    });
  }

  function visitSymbol(alias, isTable = false) {
    const isAlias = alias && alias.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(alias) : alias;
    for (const node of visibleDeclarations(symbol)) {
      if (ts.isTypeParameterDeclaration(node) || ts.isParameter(node) || ts.isSourceFile(node))
        continue;
      if (!isTable && isNew(node.name ?? node.getFirstToken()) && !hasComment(node)) report(node);
      if (isNew(node)) visitDeclaration(node);
    }
  }

  function visitMembers(members, needComments) {
    const parameters = members
      .filter(ts.isConstructorDeclaration)
      .flatMap((node) =>
        node.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, node)),
      );
    for (const member of [...members, ...parameters]) {
      if (isHidden(member) || !visibleDeclarations(member.symbol).includes(member)) continue;
      const symbol = member.name && checker.getSymbolAtLocation(member.name);
      const isOverload =
        ts.isFunctionLike(member) &&
        !ts.isAccessor(member) &&
        member.symbol.declarations.length > 1;
      // The symbol also has the comment of a getter's setter, or of the member that it overrides.
      const inherits = !isOverload && symbol?.getDocumentationComment(checker).length > 0;
      const isNamed = member.name || ts.isConstructorDeclaration(member);
      if (needComments && isNamed && !hasComment(member) && !inherits && !isTag(member))
        report(member);
      visitDeclaration(member);
    }
  }

  function visitDeclaration(node) {
    const { typeParameters = [], heritageClauses = [], parameters = [], type, members } = node;
    [...typeParameters, ...heritageClauses].forEach(visitTypeNode);
    if (members && !ts.isEnumDeclaration(node)) visitMembers(members, true);
    parameters.forEach(visitDeclaration);
    if (type) visitTypeNode(type);
    else if (node.initializer || ts.isExportAssignment(node))
      visitInferred(checker.getTypeAtLocation(node.initializer ?? node.expression));
  }

  function visitTypeNode(node) {
    if (ts.isTypeLiteralNode(node)) return visitMembers(node.members, needsFieldComments(node));
    if (ts.isTypeReferenceNode(node)) visitSymbol(checker.getSymbolAtLocation(node.typeName));
    if (ts.isExpressionWithTypeArguments(node))
      visitSymbol(checker.getSymbolAtLocation(node.expression));
    // A constant behind `typeof` is a table of names, which the type that uses it explains.
    if (ts.isTypeQueryNode(node)) visitSymbol(checker.getSymbolAtLocation(node.exprName), true);
    ts.forEachChild(node, visitTypeNode);
  }

  /** Follows the named types within the type of a value that has no annotation. */
  function visitInferred(type) {
    if (!isNew(type)) return;
    const isNamed = type.symbol?.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    if (type.aliasSymbol || isNamed) visitSymbol(type.aliasSymbol ?? type.symbol);
    else if (type.symbol?.flags & ts.SymbolFlags.ObjectLiteral)
      for (const field of type.getProperties()) visitInferred(checker.getTypeOfSymbol(field));
    const isReference = type.objectFlags & ts.ObjectFlags.Reference;
    const parts =
      type.aliasTypeArguments ?? (isReference ? checker.getTypeArguments(type) : type.types);
    parts?.filter((part) => !part.isTypeParameter()).forEach(visitInferred);
  }

  for (const path of entries) {
    const entry = program.getSourceFile(path);
    if (!entry) throw new Error(`${path} should be the source of the entry with the same name.`);
    for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(entry)))
      visitSymbol(symbol);
  }
  return findings.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

if (process.argv[1] === import.meta.filename) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.base.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const folders = process.argv.slice(2);
  const findings = findUndocumented(ts.createProgram(ENTRIES, options)).filter(
    (finding) => folders.length === 0 || folders.some((folder) => finding.startsWith(folder)),
  );
  for (const finding of findings) console.log(finding);
  process.exitCode = findings.length > 0 ? 1 : 0;
}
