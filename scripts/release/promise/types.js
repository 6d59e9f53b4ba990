// Finds the exports of a baseline whose types are gone or narrower in a built checkout.
import { join } from 'node:path';
import ts from 'typescript';
import { publishedIn } from '../workspaces.js';
import { Comparison, INPUT, OUTPUT } from './comparison.js';
import { entriesOf, isInternal } from '../entries.js';
import { choicesFor, substitutionFor, widestArgument, withAny } from './generics.js';
import { valueOffer } from './offers.js';
import { compile, errorsOf } from './program.js';
import * as facts from './type-facts.js';

const { SymbolFlags } = ts;

function exportsOf(program, path) {
  const checker = program.getTypeChecker();
  const file = path && program.getSourceFile(path);
  const module = file && checker.getSymbolAtLocation(file);
  return module ? checker.getExportsOfModule(module) : [];
}

/** Whether an `export type` on the way to a declaration keeps users from its value. */
const isTypeOnly = (checker, symbol) =>
  Boolean(symbol.flags & SymbolFlags.Alias) &&
  (symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration) ||
    isTypeOnly(checker, checker.getImmediateAliasedSymbol(symbol)));

/** Each export of the baseline, as `{ specifier, name, old, now, wasValue, isValue }`. */
function pairExports(program, baseline, todaysFiles) {
  const checker = program.getTypeChecker();
  return Object.entries(baseline.entries).flatMap(([specifier, file]) => {
    const todays = exportsOf(program, todaysFiles.get(specifier));
    return exportsOf(program, join(baseline.types, file)).map((exported) => {
      const { name } = exported;
      const today = todays.find((candidate) => candidate.name === name);
      const now = today && facts.resolved(checker, today);
      return {
        specifier,
        name,
        old: facts.resolved(checker, exported),
        now,
        wasValue: baseline.offers.includes(valueOffer(specifier, name)),
        isValue: now?.flags & SymbolFlags.Value && !isTypeOnly(checker, today),
      };
    });
  });
}

/** What a `Comparison` has to know about the release as a whole. */
function describeRelease(checker, offered, internal) {
  const successors = new Map(offered.map(({ old, now }) => [old, now]));
  const internals = new Set(internal.map(({ old }) => old).filter((old) => !successors.has(old)));
  const namesInternals = (node) =>
    (ts.isTypeReferenceNode(node) &&
      internals.has(facts.resolved(checker, checker.getSymbolAtLocation(node.typeName)))) ||
    ts.forEachChild(node, namesInternals);
  const parameterTypes = offered
    .filter(({ wasValue }) => wasValue)
    .flatMap(({ old }) => checker.getTypeOfSymbol(old).getCallSignatures())
    .flatMap(({ parameters }) => parameters.map((parameter) => checker.getTypeOfSymbol(parameter)));
  const definitions = new Set(parameterTypes.map(({ symbol }) => symbol));
  return {
    successorOf: (symbol) => successors.get(symbol),
    /** Whether users write the methods of an interface, as they do for `defineNode`. */
    isDefinition: (type) => type.symbol && !facts.isClass(type) && definitions.has(type.symbol),
    /** Whether a member's declaration names a type that only an internal entry exported. */
    needsInternals: ({ declarations = [] }) =>
      declarations.length > 0 && declarations.every((node) => node && namesInternals(node)),
  };
}

const isAbstract = ({ valueDeclaration }) =>
  facts.hasModifier(valueDeclaration, ts.ModifierFlags.Abstract);

function valueFaults(checker, comparison, { name, old, now, isValue }) {
  if (!isValue) return [`${name} is no longer a value`];
  if (isAbstract(now) && !isAbstract(old)) return [`${name} has become abstract`];
  const [before, after] = [old, now].map((symbol) => checker.getTypeOfSymbol(symbol));
  return comparison.types(before, after, OUTPUT, name);
}

const genericsOf = (checker, symbol) =>
  ts
    .getEffectiveTypeParameterDeclarations(
      symbol.declarations.find((node) => !ts.isVariableDeclaration(node)),
    )
    .map((node) => checker.getTypeAtLocation(node));

const declaredType = (checker, symbol, choice) =>
  substitutionFor(
    checker,
    genericsOf(checker, symbol),
    choice,
  )(checker.getDeclaredTypeOfSymbol(symbol));

/** The role of a type that no function takes or gives: options and unions are made by users. */
function likelyRole(type) {
  const isOptions = !facts.isClass(type) && type.getProperties().some(facts.isOptional);
  return isOptions || !facts.isObject(type) ? INPUT : OUTPUT;
}

function typeFaults(checker, comparison, { name, old, now }) {
  if (!(now.flags & SymbolFlags.Type)) return [`${name} is no longer a type`];
  const [olds, nows] = [old, now].map((symbol) => genericsOf(checker, symbol));
  const needed = (generics) => generics.filter((generic) => !generic.getDefault()).length;
  if (nows.length < olds.length || needed(nows) > needed(olds))
    return [`${name} takes other type arguments`];
  const roles = [...(comparison.roles.get(old) ?? [])];
  return choicesFor(checker, olds).flatMap((choice) => {
    const { index, literal } = choice;
    const constraint =
      literal && nows[index].getConstraint() && widestArgument(checker, nows, index);
    if (constraint && !checker.isTypeAssignableTo(literal, constraint))
      return [
        `${name}<${olds[index].symbol.name}> no longer accepts ${checker.typeToString(literal)}`,
      ];
    const [before, after] = [old, now].map((symbol) => declaredType(checker, symbol, choice));
    return (roles.length > 0 ? roles : [likelyRole(before)]).flatMap((role) =>
      comparison.types(before, after, role, name),
    );
  });
}

/** A variable of one class's type has to go on taking the classes that it took. */
function kinshipFaults(checker, classes) {
  const byDefault = (symbol) => declaredType(checker, symbol, { defaults: true });
  // A base with other events takes a subclass only in the form `Base<any>`.
  const loosely = (symbol) => withAny(checker, checker.getDeclaredTypeOfSymbol(symbol));
  const hasLeft = (child, base) =>
    [byDefault, loosely].some((form) => {
      const fits = (side) => checker.isTypeAssignableTo(byDefault(child[side]), form(base[side]));
      return fits('old') && !fits('now');
    });
  return classes.flatMap((child) =>
    classes
      .filter((base) => hasLeft(child, base))
      .map((base) => `${child.name} is no longer a ${base.name}`),
  );
}

/** Gives a sentence for each way in which the checkout `root` breaks the types of `baseline`. */
export function typeBreaks(baseline, root) {
  const entries = publishedIn(root).flatMap(entriesOf);
  const todaysFiles = new Map(entries.map(({ specifier, types }) => [specifier, types]));
  const program = compile([
    ...Object.values(baseline.entries).map((file) => join(baseline.types, file)),
    ...Object.keys(baseline.entries).flatMap((specifier) => todaysFiles.get(specifier) ?? []),
  ]);
  // A type that does not compile is `any`, and would pass for every other.
  const errors = errorsOf(program);
  if (errors.length > 0) return errors;

  const checker = program.getTypeChecker();
  const all = pairExports(program, baseline, todaysFiles);
  const offered = all.filter(({ specifier }) => !isInternal(specifier));
  const internal = all.filter(({ specifier }) => isInternal(specifier));
  const comparison = new Comparison(checker, describeRelease(checker, offered, internal));
  const kept = offered.filter(({ now }) => now);
  const having = (flags) => kept.filter(({ old }) => old.flags & flags);
  // Values and classes come first, as they show in which roles the other types are used.
  const faults = [
    ...offered
      .filter(({ now }) => !now)
      .map(({ specifier, name }) => `${specifier} no longer exports ${name}`),
    ...kept
      .filter(({ wasValue }) => wasValue)
      .flatMap((pair) => valueFaults(checker, comparison, pair)),
    ...[...new Set([...having(SymbolFlags.Class), ...having(SymbolFlags.Type)])].flatMap((pair) =>
      typeFaults(checker, comparison, pair),
    ),
    ...kinshipFaults(
      checker,
      having(SymbolFlags.Class).filter(({ now }) => now.flags & SymbolFlags.Type),
    ),
  ];
  return [...new Set(faults)];
}
