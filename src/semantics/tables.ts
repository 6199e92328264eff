/** Table declarations: keys, actions, default action and entries. */
import { valueOf } from '../ir/expressions.js';
import {
  MAX_PRIORITY,
  type ActionCall,
  type InitialEntry,
  type NamedField,
  type Table,
  type TableAction,
} from '../ir/resources.js';
import { LIMITS } from '../limits.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';
import { annotationOf, controlPlaneName, literalAnnotations, textOf } from './annotations.js';
import { bindArguments, type BoundCall } from './arguments.js';
import type { Callable, Context, TableSymbol } from './context.js';
import { evaluateCondition, evaluateNumber } from './conversions.js';
import { nameOfCallable } from './inline.js';
import { matchOf, spread } from './keysets.js';
import { scalarWidth } from './layout.js';
import { requireDistinct } from './resolve-type.js';
import { describe, type Parameter } from './types.js';
import { flatten, leafOf, zeroOf, type Value } from './values.js';

type ListedAction = TableSymbol['actions'][number];
type PropertyOf<K> = Extract<Ast.Property, { kind: K }>;

const propertyOf = <K extends Ast.Property['kind']>(
  node: Ast.Table,
  kind: K,
  name: string = kind,
): PropertyOf<K> | undefined =>
  node.properties.find((each): each is PropertyOf<K> => each.kind === kind && each.name.text === name);

export const isActionData = (parameter: Parameter): boolean => parameter.direction === 'none';
export const isSelector = (key: Ast.KeyElement): boolean => key.matchKind.text === 'selector';

function resolveAction(cx: Context, expression: Ast.Expression): ListedAction {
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
    fail(
      `the control plane supplies '${signature.parameters[parameters.length].name}', so it takes no argument here`,
      call.at,
    );
  }
  return bindArguments(cx, { ...signature, parameters }, call);
}

const dataFields = ({ signature }: Callable): NamedField[] =>
  signature.parameters.filter(isActionData).flatMap((parameter) => {
    const name = textOf({ annotations: parameter.annotations ?? [] }, 'name') ?? parameter.name;
    return flatten(zeroOf(parameter.type), name).map(({ path, value }) => ({
      name: path,
      width: leafOf(value, parameter.at).width,
    }));
  });

function actionCall(cx: Context, actions: readonly ListedAction[], expression: Ast.Expression): ActionCall {
  const { callable, call } = resolveAction(cx, expression);
  const action = actions.findIndex((each) => each.callable.declaration === callable.declaration);
  const { name } = callable.signature;
  if (action < 0)
    fail(
      `action '${name}' is not in the table's list`,
      call.at,
      suggest(
        name,
        actions.map((a) => a.callable.signature.name),
      ),
    );
  const bound = bindArguments(cx, callable.signature, call).arguments.filter((each) => each !== undefined);
  const spelling = ({ value }: Ast.Argument): string => textAt(value.at).replaceAll(' ', '');
  actions[action].call.arguments.forEach((listed, index) => {
    const ours = call.arguments.at(index);
    if (ours && !ours.name && !listed.name && spelling(ours) !== spelling(listed)) {
      fail("this argument differs from the one in the table's action list", ours.value.at);
    }
  });
  const data = bound
    .filter((each) => isActionData(each.parameter))
    .flatMap(({ parameter, value }) => {
      if (!value.compileTime)
        fail(`the argument for '${parameter.name}' must be known at compile time`, call.at);
      return flatten(value).map((part) => valueOf(leafOf(part.value, call.at)) ?? 0n);
    });
  return { action, arguments: data };
}

/** As the control plane spells it. */
function keyName(cx: Context, expression: Ast.Expression): string {
  const number = (each: Ast.Expression): string => String(evaluateNumber(cx, each, 'this'));
  if (expression.kind === 'name') return expression.name.text;
  if (expression.kind === 'member') return `${keyName(cx, expression.base)}.${expression.name.text}`;
  if (expression.kind === 'slice')
    return `${keyName(cx, expression.base)}[${number(expression.high)}:${number(expression.low)}]`;
  const isValid =
    expression.kind === 'call' &&
    expression.callee.kind === 'member' &&
    expression.callee.name.text === 'isValid';
  return textAt(expression.at).replace(isValid ? /isValid\s*\(\s*\)$/ : /^$/, '$$valid$$');
}

/** Specification, "Entry priorities". Without any, the first entry wins. */
function priorities(cx: Context, node: Ast.Table, entries: readonly Ast.Entry[]): number[] {
  const setting = (name: string): Ast.Expression | undefined => propertyOf(node, 'other', name)?.value;
  if (entries.every((entry) => !entry.priority)) {
    return entries.map((entry, index) => {
      const given = annotationOf(entry, 'priority')?.arguments?.[0]?.value;
      return MAX_PRIORITY - (given ? Number(evaluateNumber(cx, given, 'a priority')) : index + 1);
    });
  }
  const [wins, step] = [setting('largest_priority_wins'), setting('priority_delta')];
  const largestWins = !wins || valueOf(evaluateCondition(cx, wins).leaves[0]) !== 0n;
  const delta = step ? Number(evaluateNumber(cx, step, 'priority_delta')) : 1;
  if (delta <= 0) fail('priority_delta must be positive', step!.at);
  if (!entries[0].priority) fail('the first entry needs a priority, as a later one has one', entries[0].at);
  let priority = 0;
  return entries.map((entry) => {
    priority = entry.priority
      ? Number(evaluateNumber(cx, entry.priority, 'a priority'))
      : priority + (largestWins ? -delta : delta);
    if (priority < 0 || priority > MAX_PRIORITY) fail(`a priority of ${priority} is out of range`, entry.at);
    return largestWins ? priority : MAX_PRIORITY - priority;
  });
}

export function evaluateSize(cx: Context, expression: Ast.Expression): number {
  const size = evaluateNumber(cx, expression, 'a size');
  if (size < 0n) fail(`a size cannot be negative (${size})`, expression.at);
  if (size > LIMITS.tableSize && cx.session.library)
    fail(`a size of ${size} is past the limit of ${plural(LIMITS.tableSize, 'row')}`, expression.at);
  return Number(size);
}

const LANGUAGE_PROPERTIES = ['default_action', 'size', 'largest_priority_wins', 'priority_delta'];

function buildTable(cx: Context, node: Ast.Table, items: Ast.ActionItem[], actions: ListedAction[]): Table {
  const keys = (propertyOf(node, 'key')?.elements ?? []).map((element) => {
    const { expression, matchKind } = element;
    const [kind] = cx.scope.lookUp(matchKind.text, true);
    if (kind?.kind !== 'value' || kind.value.type.kind !== 'match_kind')
      fail(`'${matchKind.text}' is not a match kind`, matchKind.at);
    const value = cx.evaluate(expression);
    const width =
      scalarWidth(value.type) ?? fail(`a key cannot have type ${describe(value.type)}`, expression.at);
    const name = textOf(element, 'name') ?? keyName(cx, expression);
    return { element, value, key: { name, width, matchKind: matchKind.text, at: expression.at } };
  });
  const matched = keys.filter(({ element }) => !isSelector(element));

  const described = actions.map((action, index): TableAction => {
    if (actions.findIndex((other) => other.callable === action.callable) < index)
      fail('this action is listed twice', action.call.at);
    bindListed(cx, action);
    const item = items.at(index);
    const use =
      !item || annotationOf(item, 'defaultonly')
        ? 'defaultOnly'
        : annotationOf(item, 'tableonly')
          ? 'entriesOnly'
          : 'any';
    return {
      name: nameOfCallable(action.callable),
      parameters: dataFields(action.callable),
      use,
      at: action.callable.signature.at,
    };
  });
  const fallback = propertyOf(node, 'other', 'default_action');
  const noAction = actions.findIndex((action) => action.callable.signature.name === 'NoAction');
  const defaultCall = fallback
    ? actionCall(cx, actions, fallback.value)
    : { action: noAction, arguments: [] };
  if (fallback && described[defaultCall.action].use === 'entriesOnly')
    fail('a @tableonly action cannot be the default', fallback.value.at);

  const listed = propertyOf(node, 'entries');
  if (listed?.entries.length && matched.length === 0)
    fail('a table without a key cannot have entries', listed.at);
  const ranks = priorities(cx, node, listed?.entries ?? []);
  const entries = (listed?.entries ?? []).map((entry, index): InitialEntry => {
    const keysets = spread(entry.keysets, matched.length, entry.at);
    const matches = matched.map(({ value, key }, position) =>
      matchOf(cx, value, key.matchKind, keysets[position]),
    );
    const call = actionCall(cx, actions, entry.action);
    if (described[call.action].use === 'defaultOnly')
      fail('a @defaultonly action cannot be used in an entry', entry.action.at);
    return {
      matches,
      call,
      priority: ranks[index],
      constant: entry.constant || listed!.constant,
      at: entry.at,
    };
  });

  const size = propertyOf(node, 'other', 'size');
  const name = controlPlaneName(cx.here.prefix, node);
  const table = cx.code.resource('table', {
    name,
    isValueSet: false,
    keys: matched.map(({ key }) => key),
    actions: described,
    defaultCall,
    constantDefault: fallback?.constant ?? false,
    entries,
    constantEntries: listed?.constant ?? false,
    size: size && evaluateSize(cx, size.value),
    annotations: literalAnnotations(node),
    row: cx.code.temporary(32, `${name}.$row`),
    actionRun: cx.code.temporary(32, `${name}.$action`),
    attached: [],
    at: node.name.at,
  });
  const others = node.properties.flatMap((each): [string, { value: Value; at: Ast.Node['at'] }][] => {
    if (each.kind !== 'other' || LANGUAGE_PROPERTIES.includes(each.name.text)) return [];
    // An instance made in a property takes the property's @name.
    const value = cx
      .inner({ instanceName: textOf(each, 'name') && controlPlaneName(cx.here.prefix, each) })
      .evaluate(each.value);
    return [[each.name.text, { value, at: each.value.at }]];
  });
  cx.session.library?.configure(table, new Map(others));
  return table;
}

export function declareTable(cx: Context, node: Ast.Table): void {
  if (cx.here.region !== 'control') fail('a table belongs in a control', node.name.at);
  requireDistinct(
    node.properties.map((property) => property.name),
    'property',
  );
  const { items } =
    propertyOf(node, 'actions') ?? fail(`table '${node.name.text}' has no list of actions`, node.name.at);
  const actions = items.map((item) => resolveAction(cx, item.expression));
  // Without a default action, a miss runs NoAction, listed or not.
  const implied = {
    kind: 'name' as const,
    name: { text: 'NoAction', at: node.name.at },
    global: true,
    at: node.name.at,
  };
  const needsNoAction =
    !propertyOf(node, 'other', 'default_action') && cx.scope.lookUp('NoAction', true).length > 0;
  if (needsNoAction && !actions.some((action) => action.callable.signature.name === 'NoAction'))
    actions.push(resolveAction(cx, implied));

  const table = cx.once(node, () => cx.code.capture(() => buildTable(cx, node, items, actions)).result);
  const members = new Map(table.actions.map((action, index) => [action.name, BigInt(index)]));
  const actionRun = { kind: 'enum' as const, name: `action_list(${node.name.text})`, members };
  const symbol: TableSymbol = {
    kind: 'table',
    table,
    keys: propertyOf(node, 'key')?.elements ?? [],
    actions,
    actionRun,
    home: cx.inner(),
  };
  cx.session.tableResults.set(actionRun, symbol);
  cx.scope.declare(node.name, symbol);
}
