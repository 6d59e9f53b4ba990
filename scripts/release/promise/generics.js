// Turns generic types and signatures into plain ones. The compiler cannot relate two declarations
// of one conditional or indexed type while their type parameters are open.
import ts from 'typescript';

/** The value of `TypeMapKind.Array` in the compiler. */
const ARRAY_MAPPER = 1;

/**
 * Gives a function that replaces `parameters` in a type with `types`. The compiler's API has no call
 * for this, but does the same to find the result of an instantiated signature.
 */
export const substitution = (checker, parameters, types) => (type) =>
  checker.getReturnTypeOfSignature({
    target: { resolvedReturnType: type },
    mapper: { kind: ARRAY_MAPPER, sources: parameters, targets: types },
  });

export const membersOf = (type) => {
  if (type.flags & ts.TypeFlags.Never) return [];
  return type.isUnion() ? type.types : [type];
};

/** A parameter's constraint. For a parameter without one, a literal that stands for any type. */
export function widestArgument(checker, parameters, index) {
  const constraint = parameters[index].getConstraint();
  if (!constraint) return checker.getStringLiteralType(`T${index + 1}`);
  // A constraint can name the parameters, as in `Events extends Record<keyof Events, unknown[]>`.
  const unknowns = parameters.map(() => checker.getUnknownType());
  return substitution(checker, parameters, unknowns)(constraint);
}

/** The ways to choose type arguments: the widest, the defaults, and each literal that is allowed. */
export function choicesFor(checker, parameters) {
  const literals = parameters.flatMap((_, index) =>
    membersOf(widestArgument(checker, parameters, index))
      .filter((type) => type.isLiteral())
      .map((literal) => ({ index, literal })),
  );
  const defaults = parameters.some((parameter) => parameter.getDefault());
  return [{}, ...(defaults ? [{ defaults }] : []), ...literals].map((choice) => ({
    ...choice,
    count: parameters.length,
  }));
}

/** Applies a choice. A parameter that the choice does not know of, being new, has its default. */
export function substitutionFor(checker, parameters, { index, literal, defaults, count = 0 }) {
  const types = parameters.map((parameter, at) => {
    if (at === index) return literal;
    const byDefault = (defaults || at >= count) && parameter.getDefault();
    return byDefault || widestArgument(checker, parameters, at);
  });
  return substitution(checker, parameters, types);
}

/** A generic type with `any` for each of its parameters. */
export function withAny(checker, generic) {
  const parameters = generic.typeParameters ?? [];
  const anys = parameters.map(() => checker.getAnyType());
  return substitution(checker, parameters, anys)(generic);
}
