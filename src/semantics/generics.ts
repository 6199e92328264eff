/** Substitution and unification of type variables. */
import { annotationOf, MAY_BE_IN } from './annotations.js';
import {
  isAggregate,
  isBlock,
  type BlockType,
  type ExternType,
  type Parameter,
  type Signature,
  type Type,
  type TypeVariable,
} from './types.js';

/** The variables being inferred, each with its type once that is known. */
export type Bindings = Map<TypeVariable, Type | undefined>;

export const bind = (variables: readonly TypeVariable[], types: readonly Type[] = []): Bindings =>
  new Map(variables.map((variable, index) => [variable, types[index]]));

export function substitute(type: Type, bindings: Bindings): Type {
  if (bindings.size === 0) return type;
  const inner = (part: Type): Type => substitute(part, bindings);
  if (type.kind === 'variable') return bindings.get(type) ?? type;
  if (type.kind === 'stack' || type.kind === 'list') return { ...type, element: inner(type.element) };
  if (type.kind === 'tuple') return { ...type, elements: type.elements.map(inner) };
  if (!('definition' in type) || type.typeArguments.length === 0) return type;
  const typeArguments = type.typeArguments.map(inner);
  if (!isAggregate(type)) return { ...type, typeArguments };
  return {
    ...type,
    typeArguments,
    fields: type.fields.map((field) => ({ ...field, type: inner(field.type) })),
  };
}

const substituteIn = (signature: Signature, bindings: Bindings): Signature => ({
  ...signature,
  parameters: signature.parameters.map((parameter) => ({
    ...parameter,
    type: substitute(parameter.type, bindings),
  })),
  result: substitute(signature.result, bindings),
});

/** A method or constructor as it is on this specialisation of its type. */
export const specialise = (signature: Signature, owner: ExternType | BlockType): Signature =>
  substituteIn(signature, bind(owner.definition.typeParameters, owner.typeArguments));

/** Whether the types can be made the same by adding to `bindings`. `_` matches anything. */
export function unify(pattern: Type, actual: Type, bindings: Bindings): boolean {
  if (pattern.kind === 'dontCare' || actual.kind === 'dontCare') return true;
  if (pattern.kind === 'variable' && bindings.has(pattern)) {
    const bound = bindings.get(pattern);
    if (bound && bound.kind !== 'dontCare') return sameType(bound, actual);
    bindings.set(pattern, actual);
    return true;
  }
  if (pattern === actual) return true;
  if (pattern.kind !== actual.kind) return false;
  const all = (a: readonly Type[], b: readonly Type[]): boolean =>
    a.length === b.length && a.every((type, index) => unify(type, b[index], bindings));
  const other = <T extends Type>(_like: T): T => actual as T;

  if ('definition' in pattern) {
    const same = pattern.definition === other(pattern).definition;
    if (same) return all(pattern.typeArguments, other(pattern).typeArguments);
    return isBlock(pattern) && unifyBlocks(pattern, other(pattern), bindings);
  }
  switch (pattern.kind) {
    case 'bits':
      return pattern.width === other(pattern).width && pattern.signed === other(pattern).signed;
    case 'varbit':
      return pattern.width === other(pattern).width;
    case 'stack':
      return pattern.size === other(pattern).size && unify(pattern.element, other(pattern).element, bindings);
    case 'list':
      return unify(pattern.element, other(pattern).element, bindings);
    case 'tuple':
      return all(pattern.elements, other(pattern).elements);
    case 'enum':
    case 'newtype':
    case 'variable':
    case 'record':
      return false;
    default:
      return true;
  }
}

const mayBeIn = ({ annotations = [] }: Parameter): boolean => !!annotationOf({ annotations }, MAY_BE_IN);

/** A parser or control has a parser or control type when its parameters agree. */
function unifyBlocks(pattern: BlockType, actual: BlockType, bindings: Bindings): boolean {
  if (!pattern.definition.apply || !actual.definition.apply) return false;
  const wanted = specialise(pattern.definition.apply, pattern).parameters;
  const given = specialise(actual.definition.apply, actual).parameters;
  const open = new Set<Type>(actual.definition.typeParameters);
  if (given.slice(wanted.length).some((parameter) => !parameter.optional && !parameter.initializer))
    return false;
  // Optional parameters may be left out anywhere, so the rest are paired up in order.
  let next = 0;
  const matched = wanted.every((parameter) => {
    const candidate = given.at(next);
    const fits =
      candidate !== undefined &&
      (candidate.direction === parameter.direction || (candidate.direction === 'in' && mayBeIn(parameter))) &&
      (open.has(candidate.type) || unify(parameter.type, candidate.type, bindings));
    if (fits) next++;
    return fits || parameter.optional || (!candidate && parameter.initializer !== undefined);
  });
  return matched && next >= Math.min(given.length, wanted.length);
}

export const sameType = (a: Type, b: Type): boolean => a === b || unify(a, b, new Map());
