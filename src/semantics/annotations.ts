import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';

type Annotations = { readonly annotations: readonly Ast.Annotation[] };

/** Marks a field of a bundled struct that exists only in a program that uses one. Its text says what it does. */
export const ON_DEMAND = 'p4emu_on_demand';
/** Marks an `inout` parameter of a bundled block type that was once `in`. */
export const MAY_BE_IN = 'p4emu_may_be_in';

export const annotationOf = ({ annotations }: Annotations, name: string): Ast.Annotation | undefined =>
  annotations.find((annotation) => annotation.name === name);

/** The one string that an annotation such as `@name` holds. */
export function textOf(node: Annotations, name: string): string | undefined {
  const annotation = annotationOf(node, name);
  if (!annotation) return undefined;
  // A chain of `++` leans to the left.
  const parts: string[] = [];
  const literal = (part?: Ast.Expression): string =>
    part?.kind === 'string' ? part.value : fail(`@${name} takes one string`, annotation.at);
  let rest = annotation.arguments?.length === 1 ? annotation.arguments[0].value : undefined;
  for (; rest?.kind === 'binary' && rest.operator === '++'; rest = rest.left) parts.push(literal(rest.right));
  return literal(rest) + parts.reverse().join('');
}

/** Specification, "Control plane names": a name that starts with a dot is absolute. */
export function controlPlaneName(prefix: string, node: Annotations & { name: { text: string } }): string {
  const local = textOf(node, 'name') ?? node.name.text;
  return local.startsWith('.') ? local.slice(1) : prefix ? `${prefix}.${local}` : local;
}

function literalOf(value: Ast.Expression): string | bigint | undefined {
  if (value.kind === 'integer' || value.kind === 'string') return value.value;
  return value.kind === 'name' ? value.name.text : value.kind === 'member' ? textAt(value.at) : undefined;
}

/** The annotations whose arguments are all numbers, strings or names. Those of a repeated one are joined. */
export function literalAnnotations({ annotations }: Annotations): Map<string, (string | bigint)[]> {
  const found = new Map<string, (string | bigint)[]>();
  for (const { name, arguments: given } of annotations) {
    const values = given?.map(({ value }) => literalOf(value));
    if (values?.every((value) => value !== undefined))
      found.set(name, [...(found.get(name) ?? []), ...values]);
  }
  return found;
}
