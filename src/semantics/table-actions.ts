/** The actions that a table lists, and the calls of them in its default and its entries. */
import { valueOf } from '../ir/expressions.js';
import type { ActionCall, NamedField } from '../ir/resources.js';
import type * as Ast from '../syntax/ast.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';
import { textOf } from './annotations.js';
import { bindArguments, type BoundCall } from './arguments.js';
import type { Callable, Context, ListedAction } from './context.js';
import type { Parameter } from './types.js';
import { flatten, leafOf, zeroOf } from './values.js';

export const isActionData = (parameter: Parameter): boolean => parameter.direction === 'none';

export function resolveAction(cx: Context, expression: Ast.Expression): ListedAction {
  const { at } = expression;
  const call =
    expression.kind === 'call'
      ? expression
      : { kind: 'call' as const, callee: expression, arguments: [], at };
  const callable = cx.symbolOf(call.callee);
  if (callable?.kind !== 'callable' || callable.declaration.kind !== 'action')
    fail(`'${textAt(call.callee.at)}' is not an action`, at);
  return { callable, call };
}

/** Binds the parameters that the action list fixes: those with a direction. */
export function bindListed(cx: Context, { callable: { signature }, call }: ListedAction): BoundCall {
  const parameters = signature.parameters.filter((parameter) => !isActionData(parameter));
  if (call.arguments.length > parameters.length && call.arguments.length <= signature.parameters.length) {
    const { name } = signature.parameters[parameters.length];
    fail(`the control plane supplies '${name}', so it takes no argument here`, call.at);
  }
  return bindArguments(cx, { ...signature, parameters }, call);
}

export const dataFields = ({ signature }: Callable): NamedField[] =>
  signature.parameters.filter(isActionData).flatMap(({ name, type, annotations = [], at }) =>
    flatten(zeroOf(type), textOf({ annotations }, 'name') ?? name).map(({ path, value }) => ({
      name: path,
      width: leafOf(value, at).width,
    })),
  );

/** The same text for two spellings of an expression that differ in layout or in the order of fields. */
function canonical(expression: Ast.Expression): string {
  return JSON.stringify(expression, (key, part: unknown) => {
    if (key === 'at') return undefined;
    if (key !== 'items') return typeof part === 'bigint' ? String(part) : part;
    return (part as Ast.Argument[]).toSorted((a, b) =>
      (a.name?.text ?? '').localeCompare(b.name?.text ?? ''),
    );
  });
}

function requireListedArguments({ callable, call }: ListedAction, given: readonly Ast.Argument[]): void {
  const { parameters } = callable.signature;
  const byName = (list: readonly Ast.Argument[]): Map<string, Ast.Expression> =>
    new Map(list.map(({ name, value }, index) => [name?.text ?? parameters[index]?.name, value]));
  const ours = byName(given);
  for (const [name, listed] of byName(call.arguments)) {
    const argument = ours.get(name);
    if (argument && canonical(argument) !== canonical(listed))
      fail("this argument differs from the one in the table's action list", argument.at);
  }
}

export function actionCall(
  cx: Context,
  actions: readonly ListedAction[],
  expression: Ast.Expression,
): ActionCall {
  const { callable, call } = resolveAction(cx, expression);
  const action = actions.findIndex((each) => each.callable.declaration === callable.declaration);
  if (action < 0) {
    const { name } = callable.signature;
    const others = actions.map((each) => each.callable.signature.name).filter((other) => other !== name);
    fail(`action '${name}' is not in the table's list`, call.at, suggest(name, others));
  }
  const bound = bindArguments(cx, callable.signature, call).arguments.filter((each) => each !== undefined);
  if (actions[action].call.arguments.length > 0) requireListedArguments(actions[action], call.arguments);
  const data = bound
    .filter((each) => isActionData(each.parameter))
    .flatMap(({ parameter, value }) => {
      if (!value.compileTime)
        fail(`the argument for '${parameter.name}' must be known at compile time`, call.at);
      return flatten(value).map((part) => valueOf(leafOf(part.value, call.at)) ?? 0n);
    });
  return { action, arguments: data };
}
