// Questions about the compiler's types and symbols that its API does not answer in one call.
import ts from 'typescript';
import { isDependency } from './program.js';

const { ElementFlags, ModifierFlags, SymbolFlags, TypeFlags } = ts;

/** Whether a declaration belongs to the language, to Node or to a dependency. */
const isForeignDeclaration = (node) => isDependency(node.getSourceFile().fileName);

export const isForeign = (symbol) => Boolean(symbol?.declarations?.some(isForeignDeclaration));

export const isClass = (type) => Boolean(type.symbol?.flags & SymbolFlags.Class);

export const isObject = (type) =>
  type.isIntersection() ? type.types.every(isObject) : Boolean(type.flags & TypeFlags.Object);

/** A member's name. A symbol that is a key counts by its name, as each release declares its own. */
export const keyOf = ({ escapedName }) => escapedName.replace(/@\d+$/, '');

export const isOptional = (member) => Boolean(member.flags & SymbolFlags.Optional);

export const isMethod = (member) => Boolean(member.flags & SymbolFlags.Method);

export const hasModifier = (declaration, modifiers) =>
  Boolean(declaration && ts.getCombinedModifierFlags(declaration) & modifiers);

export const isPublic = ({ name, valueDeclaration }) =>
  !name.startsWith('#') &&
  !hasModifier(valueDeclaration, ModifierFlags.NonPublicAccessibilityModifier);

export function isReadonly(member) {
  // Only the check flags know what a mapped type, such as `Readonly`, has made of a member.
  if (ts.getCheckFlags(member) & ts.CheckFlags.Mapped)
    return Boolean(ts.getCheckFlags(member) & ts.CheckFlags.Readonly);
  if (member.flags & SymbolFlags.Accessor) return !(member.flags & SymbolFlags.SetAccessor);
  return hasModifier(member.valueDeclaration, ModifierFlags.Readonly);
}

/** The name of a class, an interface or an alias of ours. */
export function nameOf({ aliasSymbol, symbol }) {
  const named =
    aliasSymbol ?? (symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface) && symbol);
  return named && !isForeign(named) ? named.name.replace(/\$\d+$/, '') : undefined;
}

export const resolved = (checker, symbol) =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** The places of a tuple or an array, each as `{ name, type, optional, rest }`. */
export function placesOf(checker, list, name = 'rest') {
  if (!checker.isTupleType(list))
    return [{ name, type: list.getNumberIndexType() ?? list, optional: true, rest: true }];
  const { elementFlags, labeledElementDeclarations } = list.target;
  return checker.getTypeArguments(list).map((type, index) => ({
    name: labeledElementDeclarations?.[index]?.name.getText() ?? `${index}`,
    type,
    optional: !(elementFlags[index] & ElementFlags.Required),
    rest: Boolean(elementFlags[index] & ElementFlags.Rest),
  }));
}

/** A signature's parameters, in the form of `placesOf`. `fill` replaces type parameters. */
export const parametersOf = (checker, signature, fill) =>
  signature.parameters.flatMap((parameter) => {
    const { name, valueDeclaration } = parameter;
    const type = fill(checker.getTypeOfSymbol(parameter));
    if (valueDeclaration.dotDotDotToken) return placesOf(checker, type, name);
    return { name, type, optional: checker.isOptionalParameter(valueDeclaration) };
  });
