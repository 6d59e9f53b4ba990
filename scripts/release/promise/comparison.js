// Compares a released type with today's, part by part.
//
// Plain assignability would not do. It overlooks a lost option, lets a method's parameter narrow,
// and tells any two classes with private members apart. So the compiler resolves each type, with
// all that it inherits, and judges only the leaves.
import ts from 'typescript';
import { choicesFor, membersOf, substitutionFor, widestArgument, withAny } from './generics.js';
import * as facts from './type-facts.js';

const { TypeFlags } = ts;

/** Users make the value, so today's type has to accept every value of the released one. */
export const INPUT = 'input';
/** Users receive the value, so today's type has to have all that the released one had. */
export const OUTPUT = 'output';
const opposite = (role) => (role === INPUT ? OUTPUT : INPUT);

const faultIf = (condition, fault) => (condition ? [fault] : []);

/**
 * Today's counterpart of a released variant or overload: the first without faults, as for the compiler.
 * Otherwise a candidate that reads the same, or the only one, is the one whose faults explain the break.
 */
const matchFor = (old, candidates, faultsOf, textOf) =>
  candidates.find((candidate) => faultsOf(candidate).length === 0) ??
  candidates.find((candidate) => candidates.length === 1 || textOf(candidate) === textOf(old));

/** Each method gives the faults that it finds, as sentences that begin with `where`. */
export class Comparison {
  /** The roles in which the symbol of each released type has been met. */
  roles = new Map();
  #checker;
  #release;
  /** The faults of each pair of types. A pair in progress has none, which ends a recursion. */
  #known = new Map();

  /**
   * `release` has `successorOf(symbol)`, which gives today's export of the same name,
   * `isDefinition(type)` and `needsInternals(member)`.
   */
  constructor(checker, release) {
    this.#checker = checker;
    this.#release = release;
  }

  types(old, now, role, where) {
    if (old === now) return [];
    const symbol = old.aliasSymbol ?? old.symbol;
    this.roles.set(symbol, new Set(this.roles.get(symbol)).add(role));
    const areObjects = facts.isObject(old) && facts.isObject(now);
    const isNamedUnion = old.isUnion() && old.aliasSymbol;
    if (!areObjects && !isNamedUnion) return this.#unions(old, now, role, where);
    const key = `${old.id} ${now.id} ${role}`;
    if (!this.#known.has(key)) {
      this.#known.set(key, []);
      const pair = [old, now, role, facts.nameOf(old) ?? where];
      const faults = areObjects ? this.#objects(...pair) : this.#unions(...pair);
      this.#known.set(key, [...new Set(faults)]);
    }
    return this.#known.get(key);
  }

  #show(type) {
    return this.#checker.typeToString(type);
  }

  #fits(source, target) {
    return this.#checker.isTypeAssignableTo(source, target);
  }

  /** A type that is no union counts as a union of one member. */
  #unions(old, now, role, where) {
    if (role === OUTPUT && old.flags & (TypeFlags.Void | TypeFlags.Unknown)) return [];
    if (now.flags & (TypeFlags.Any | TypeFlags.Unknown))
      return faultIf(role === OUTPUT, `${where} has become ${this.#show(now)}`);
    if (old.flags & TypeFlags.Any) return [`${where} is no longer any`];
    const lost = (type) =>
      `${where} ${role === INPUT ? 'no longer accepts' : 'can no longer be'} ${this.#show(type)}`;
    const variants = membersOf(now).filter(facts.isObject);
    const unmatched = new Set(variants);
    const faults = membersOf(old).flatMap((member) => {
      if (!facts.isObject(member)) {
        const isAbsence = member.flags & (TypeFlags.Undefined | TypeFlags.Null);
        return faultIf(!this.#fits(member, now) && !(role === OUTPUT && isAbsence), lost(member));
      }
      const faultsOf = (variant) => this.types(member, variant, role, where);
      const match = matchFor(member, variants, faultsOf, (type) => this.#show(type));
      unmatched.delete(match);
      return match ? faultsOf(match) : [lost(member)];
    });
    if (role === INPUT) return faults;
    const gained = membersOf(now)
      .filter((member) =>
        facts.isObject(member) ? unmatched.has(member) : !this.#fits(member, old),
      )
      .filter((member) => !this.#extendsList(member, old));
    return [...faults, ...gained.map((member) => `${where} can now be ${this.#show(member)}`)];
  }

  /** A result that was one of several names, numbers or objects may gain another of that kind. */
  #extendsList(member, old) {
    const kindOf = (type) =>
      facts.isObject(type) ? 'object' : type.isLiteral() && typeof type.value;
    return (
      kindOf(member) && membersOf(old).filter((type) => kindOf(type) === kindOf(member)).length > 1
    );
  }

  #objects(old, now, role, where) {
    const checker = this.#checker;
    if (checker.isTupleType(old) || (checker.isArrayType(old) && checker.isTupleType(now)))
      return this.#tuples(old, now, role, where);
    const isContainer = old.symbol?.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    if (isContainer && facts.isForeign(old.symbol)) return this.#foreign(old, now, role, where);
    if (role === INPUT && facts.isClass(old)) return this.#instances(old, now, where);
    const { Call, Construct } = ts.SignatureKind;
    return [
      ...this.#members(old, now, role, where),
      ...this.#indexes(old, now, role, where),
      ...this.#overloads(old, now, Call, role, where),
      ...this.#overloads(old, now, Construct, role, `new ${where}`),
    ];
  }

  /** Users get an instance from the library, so what they pass today is today's class. */
  #instances(old, now, where) {
    const successor = this.#release.successorOf(old.symbol);
    if (!successor || successor === now.symbol) return this.types(old, now, OUTPUT, where);
    const fits = this.#fits(this.#checker.getDeclaredTypeOfSymbol(successor), now);
    return faultIf(
      !fits,
      `${where} is no longer accepted where ${this.#show(now)} is now asked for`,
    );
  }

  #replaced(old, now, role, where) {
    const fits = role === INPUT ? this.#fits(old, now) : this.#fits(now, old);
    return faultIf(!fits, `${where} has changed from ${this.#show(old)} to ${this.#show(now)}`);
  }

  /** A type of the language or of Node, such as a promise, a map or a typed array. */
  #foreign(old, now, role, where) {
    const checker = this.#checker;
    if (!old.target?.typeParameters || !now.target?.typeParameters || !facts.isForeign(now.symbol))
      return this.#replaced(old, now, role, where);
    const contentsOf = (type) =>
      checker.getTypeArguments(type).slice(0, type.target.typeParameters.length);
    const [olds, nows] = [old, now].map(contentsOf);
    const contentRole = old.symbol.name === 'WritableStream' ? opposite(role) : role;
    return [
      ...this.#containers(old, now, role, where),
      ...olds.flatMap((type, at) => this.types(type, nows[at] ?? type, contentRole, where)),
    ];
  }

  /** Judges two generic types whatever their contents, as an array against a readonly array. */
  #containers(old, now, role, where) {
    if (old.target === now.target) return [];
    const [emptyOld, emptyNow] = [old, now].map(({ target }) => withAny(this.#checker, target));
    return this.#replaced(emptyOld, emptyNow, role, where);
  }

  #tuples(old, now, role, where) {
    const checker = this.#checker;
    const isList = (type) => checker.isTupleType(type) || checker.isArrayType(type);
    if (!isList(now)) return this.#replaced(old, now, role, where);
    const isFrozen = (type) => !type.getProperty('push');
    const [given, taken] = role === INPUT ? [old, now] : [now, old];
    const [olds, nows] = [old, now].map((type) => facts.placesOf(checker, type));
    return [
      ...faultIf(isFrozen(given) && !isFrozen(taken), `${where} has changed in being readonly`),
      ...this.#places(olds, nows, role, (name) => `${where}[${name}]`),
    ];
  }

  /** The parameters of a function, or the elements of a tuple. */
  #places(olds, nows, role, whereIs) {
    const last = nows.at(-1);
    const kept = olds.flatMap((old, index) => {
      const now = nows[index] ?? (last?.rest && last);
      if (!now || (old.rest && !last.rest)) return [`${whereIs(old.name)} is gone`];
      if (role === OUTPUT && now.optional && !old.optional)
        return [`${whereIs(old.name)} has become optional`];
      return this.types(old.type, now.type, role, whereIs(old.name));
    });
    const required = nows.filter((now, index) => !now.optional && (olds[index]?.optional ?? true));
    if (role === OUTPUT) return kept;
    return [...kept, ...required.map(({ name }) => `${whereIs(name)} is now required`)];
  }

  #members(oldOwner, owner, role, where) {
    const checker = this.#checker;
    const byName = (type) =>
      new Map(checker.getPropertiesOfType(type).map((member) => [facts.keyOf(member), member]));
    const [olds, nows] = [oldOwner, owner].map(byName);
    const whereIs = (member) => `${where}.${checker.symbolToString(member)}`;
    const promised = [...olds.values()].filter(
      (old) =>
        facts.isPublic(old) && old.name !== 'prototype' && !this.#release.needsInternals(old),
    );
    const kept = promised.flatMap((old) => {
      const now = nows.get(facts.keyOf(old));
      if (!now || !facts.isPublic(now)) return [`${whereIs(old)} is gone`];
      const isUsers = facts.isMethod(old) && this.#release.isDefinition(oldOwner);
      return this.#member(old, now, isUsers ? INPUT : role, whereIs(old));
    });
    if (role === OUTPUT) return kept;
    const wasRequired = (key) => olds.has(key) && !facts.isOptional(olds.get(key));
    const required = [...nows.values()].filter(
      (now) => !facts.isOptional(now) && !wasRequired(facts.keyOf(now)),
    );
    return [...kept, ...required.map((now) => `${whereIs(now)} is now required`)];
  }

  #member(old, now, role, where) {
    // Of the methods that Node's EventEmitter gives a class, `on` stands for all that name events.
    const isInherited = facts.isForeign(old) && old.valueDeclaration === now.valueDeclaration;
    if (isInherited && facts.isMethod(old) && old.name !== 'on') return [];
    const [oldType, type] = [old, now].map((member) => this.#checker.getTypeOfSymbol(member));
    const frozen =
      role === OUTPUT && facts.isReadonly(now) && !facts.isReadonly(old) && !facts.isMethod(old);
    return [
      ...faultIf(frozen, `${where} has become readonly`),
      ...this.types(oldType, type, role, where),
    ];
  }

  #indexes(old, now, role, where) {
    const indexes = this.#checker.getIndexInfosOfType(now);
    return this.#checker.getIndexInfosOfType(old).flatMap(({ keyType, type }) => {
      const index = indexes.find((candidate) => this.#fits(keyType, candidate.keyType));
      const whereIs = `${where}[${this.#show(keyType)}]`;
      return index ? this.types(type, index.type, role, whereIs) : [`${whereIs} is gone`];
    });
  }

  #overloads(oldOwner, owner, kind, role, where) {
    const callable = (type) =>
      this.#checker
        .getSignaturesOfType(type, kind)
        .filter(({ declaration }) => facts.isPublic({ name: '', valueDeclaration: declaration }));
    const [olds, nows] = [oldOwner, owner].map(callable);
    const textOf = (signature) => this.#checker.signatureToString(signature);
    // If an overload has gone, the only one that is left is no counterpart of that one.
    const isGone = (old, now) => nows.length < olds.length && textOf(now) !== textOf(old);
    return olds
      .filter(({ declaration }) => !this.#release.needsInternals({ declarations: [declaration] }))
      .flatMap((old) =>
        this.#choices(old).flatMap((choice) => {
          const callOf = (now) => this.#call(old, now, choice, role, where);
          const now = matchFor(old, nows, (now) => callOf(now).ofArguments, textOf);
          const call = now && callOf(now);
          if (!now || (call.ofArguments.length > 0 && isGone(old, now)))
            return [`${where} can no longer be called as ${textOf(old)}`];
          return [...call.ofArguments, ...call.ofResult()];
        }),
      );
  }

  /** The type arguments to try a signature with. For `on`, they are the names of the events. */
  #choices(signature) {
    const checker = this.#checker;
    const parameters = signature.typeParameters ?? [];
    const choices = choicesFor(checker, parameters);
    if (signature.declaration?.name?.getText() !== 'on' || parameters.length !== 1) return choices;
    const [event] = facts.parametersOf(
      checker,
      signature,
      substitutionFor(checker, parameters, choices[0]),
    );
    return membersOf(event.type).map((literal) => ({ index: 0, literal, count: 1 }));
  }

  #call(old, now, choice, role, where) {
    const checker = this.#checker;
    const [before, after] = [old, now].map((signature) => {
      const generics = signature.typeParameters ?? [];
      const fill = substitutionFor(checker, generics, choice);
      const parameters = facts.parametersOf(checker, signature, fill);
      return { generics, parameters, result: fill(signature.getReturnType()) };
    });
    const isListener = (name) => name === 'listener' && choice.literal;
    const whereIs = (name) => `${where}(${isListener(name) ? this.#show(choice.literal) : name})`;
    const guardOf = (signature) => checker.getTypePredicateOfSignature(signature);
    return {
      ofArguments: [
        ...this.#constraints(before.generics, after.generics, where),
        ...this.#places(before.parameters, after.parameters, opposite(role), whereIs),
      ],
      ofResult: () => [
        ...faultIf(
          role === OUTPUT && guardOf(old) && !guardOf(now),
          `${where} is no longer a type guard`,
        ),
        ...this.types(before.result, after.result, role, `${where}()`),
      ],
    };
  }

  #constraints(olds, nows, where) {
    return olds.flatMap((old, index) => {
      const whereIs = `${where}<${old.symbol.name}>`;
      if (!nows[index]) return [`${whereIs} is gone`];
      if (!nows[index].getConstraint()) return [];
      const [before, after] = [olds, nows].map((list) =>
        widestArgument(this.#checker, list, index),
      );
      return this.types(before, after, INPUT, whereIs);
    });
  }
}
