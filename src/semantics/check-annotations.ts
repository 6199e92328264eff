/** The rules on annotations (specification, "Annotations"). */
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { textOf } from './annotations.js';
import type { Context } from './context.js';
import { requireDistinct } from './resolve-type.js';
import { describe } from './types.js';

const TAKE_A_STRING = ['name', 'deprecated', 'noWarn'];
const TAKE_NOTHING = ['atomic', 'defaultonly', 'hidden', 'noSideEffects', 'optional', 'pure', 'tableonly'];

function checkStructured(cx: Context, { name, arguments: given = [], at }: Ast.Annotation): void {
  const keys = given.flatMap((argument) => argument.name ?? []);
  if (keys.length > 0 && keys.length < given.length) fail(`name every value of @${name}, or none`, at);
  requireDistinct(keys, 'key');
  for (const { value: expression } of given) {
    const { type, compileTime } = cx.evaluate(expression);
    if (!compileTime) fail(`a value of @${name} must be known at compile time`, expression.at);
    if (!['int', 'bits', 'string', 'bool'].includes(type.kind)) {
      fail(`@${name} holds numbers, strings and bools, not ${describe(type)}`, expression.at);
    }
  }
}

function checkStandard(cx: Context, annotation: Ast.Annotation): void {
  const { name, arguments: given, at } = annotation;
  const only = given?.length === 1 ? given[0].value : undefined;
  if (TAKE_A_STRING.includes(name)) textOf({ annotations: [annotation] }, name);
  else if (TAKE_NOTHING.includes(name) && given?.length !== 0) fail(`@${name} takes no arguments`, at);
  else if (name === 'pkginfo' && !given?.[0]?.name) fail('@pkginfo takes a list of key = value', at);
  else if (name === 'match' && (!only || cx.evaluate(only).type.kind !== 'match_kind'))
    fail('@match takes one match kind', at);
}

/** A fault in an annotation is reported without giving up on what it annotates. */
export function checkAnnotations(cx: Context, { annotations }: Ast.Annotated): void {
  if (cx.session.library) return;
  const earlier = new Map<string, Ast.Annotation>();
  for (const annotation of annotations) {
    const { name, structured, at } = annotation;
    cx.session.attempt(() => {
      if (earlier.has(name) && (structured || earlier.get(name)!.structured)) {
        fail(`@${name} appears twice, which a structured annotation cannot`, at);
      }
      earlier.set(name, annotation);
      (structured ? checkStructured : checkStandard)(cx, annotation);
    });
  }
}
