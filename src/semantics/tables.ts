/** Table declarations. */
import type { Table, TableAction, TableKey } from '../ir/resources.js';
import { LIMITS } from '../limits.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { annotationOf, controlPlaneName, literalAnnotations, textOf } from './annotations.js';
import { checkAnnotations } from './check-annotations.js';
import type { Context, ListedAction, TableSymbol } from './context.js';
import { evaluateNumber } from './conversions.js';
import { initialEntries, propertyOf } from './entries.js';
import { nameOfCallable } from './inline.js';
import { keyName } from './key-names.js';
import { scalarWidth } from './layout.js';
import { requireDistinct } from './resolve-type.js';
import { actionCall, bindListed, dataFields, resolveAction } from './table-actions.js';
import { describe } from './types.js';
import type { Value } from './values.js';

export const isSelector = (key: Ast.KeyElement): boolean => key.matchKind.text === 'selector';

export function evaluateSize(cx: Context, expression: Ast.Expression): number {
  const size = evaluateNumber(cx, expression, 'a size');
  if (size < 0n) fail(`a size cannot be negative (${size})`, expression.at);
  if (size > LIMITS.tableSize && cx.session.library)
    fail(`a size of ${size} is past the limit of ${plural(LIMITS.tableSize, 'row')}`, expression.at);
  return Number(size);
}

const LANGUAGE_PROPERTIES = ['default_action', 'size', 'largest_priority_wins', 'priority_delta'];

function describeKey(cx: Context, element: Ast.KeyElement): { key: TableKey; value: Value } {
  const { expression, matchKind } = element;
  const { at } = expression;
  checkAnnotations(cx, element);
  const value = cx.evaluate(expression);
  const width = scalarWidth(value.type) ?? fail(`a key cannot have type ${describe(value.type)}`, at);
  const isMatchKind = (name: string): boolean => {
    const [symbol] = cx.scope.lookUp(name, true);
    return symbol?.kind === 'value' && symbol.value.type.kind === 'match_kind';
  };
  if (!isMatchKind(matchKind.text)) {
    fail(
      `'${matchKind.text}' is not a match kind`,
      matchKind.at,
      suggest(matchKind.text, cx.scope.names().filter(isMatchKind)),
    );
  }
  return {
    value,
    key: { name: textOf(element, 'name') ?? keyName(cx, expression), width, matchKind: matchKind.text, at },
  };
}

/** `item` is absent for the NoAction that a table without a default action gets. */
function describeAction(cx: Context, action: ListedAction, item?: Ast.ActionItem): TableAction {
  const { callable } = action;
  bindListed(cx, action);
  const use =
    !item || annotationOf(item, 'defaultonly')
      ? 'defaultOnly'
      : annotationOf(item, 'tableonly')
        ? 'entriesOnly'
        : 'any';
  return { name: nameOfCallable(callable), parameters: dataFields(callable), use, at: callable.signature.at };
}

/** The properties that the language leaves to the architecture. */
function otherProperties(cx: Context, node: Ast.Table): Map<string, { value: Value; at: Position }> {
  const others = new Map<string, { value: Value; at: Position }>();
  for (const each of node.properties) {
    if (each.kind !== 'other' || LANGUAGE_PROPERTIES.includes(each.name.text)) continue;
    // An instance made in a property takes the property's @name.
    const home = cx.inner({ instanceName: textOf(each, 'name') && controlPlaneName(cx.here.prefix, each) });
    others.set(each.name.text, { value: home.evaluate(each.value), at: each.value.at });
  }
  return others;
}

function buildTable(cx: Context, node: Ast.Table, items: Ast.ActionItem[], listed: ListedAction[]): Table {
  const elements = propertyOf(node, 'key')?.elements ?? [];
  const keys = elements
    .map((element) => describeKey(cx, element))
    .filter((_, index) => !isSelector(elements[index]));
  const actions = listed.map((action, index) => describeAction(cx, action, items.at(index)));
  const fallback = propertyOf(node, 'other', 'default_action');
  const defaultCall = fallback
    ? actionCall(cx, listed, fallback.value)
    : { action: listed.findIndex(isNoAction), arguments: [] };
  if (fallback && actions[defaultCall.action].use === 'entriesOnly')
    fail('a @tableonly action cannot be the default', fallback.value.at);

  const size = propertyOf(node, 'other', 'size');
  const name = controlPlaneName(cx.here.prefix, node);
  const table = cx.code.resource('table', {
    name,
    isValueSet: false,
    keys: keys.map(({ key }) => key),
    actions,
    defaultCall,
    constantDefault: fallback?.constant ?? false,
    entries: initialEntries(cx, node, { keys, listed, actions }),
    constantEntries: propertyOf(node, 'entries')?.constant ?? false,
    size: size && evaluateSize(cx, size.value),
    annotations: literalAnnotations(node),
    row: cx.code.temporary(32, `${name}.$row`),
    actionRun: cx.code.temporary(32, `${name}.$action`),
    attached: [],
    at: node.name.at,
  });
  const others = otherProperties(cx, node);
  cx.session.library?.configure(table, others);
  return table;
}

const isNoAction = ({ callable }: ListedAction): boolean => callable.signature.name === 'NoAction';

function listActions(cx: Context, node: Ast.Table, items: readonly Ast.ActionItem[]): ListedAction[] {
  const actions = items.map((item) => resolveAction(cx, item.expression));
  const seen = new Set<Ast.Callable>();
  for (const { callable, call } of actions) {
    if (seen.has(callable.declaration)) fail('this action is listed twice', call.at);
    seen.add(callable.declaration);
  }
  // Without a default action, a miss runs NoAction, listed or not.
  const [callable] = cx.scope.lookUp('NoAction', true);
  if (!callable || propertyOf(node, 'other', 'default_action') || actions.some(isNoAction)) return actions;
  const { at } = node.name;
  if (callable.kind === 'value' || callable.kind === 'type')
    fail("this table has no default action, and 'NoAction' is not an action", at);
  return [...actions, resolveAction(cx, { kind: 'name', name: { text: 'NoAction', at }, global: true, at })];
}

/** Each property, and those that must stand before it. */
const ORDER = [
  ['default_action', 'actions'],
  ['entries', 'key'],
  ['entries', 'actions'],
];

function checkProperties({ properties }: Ast.Table): void {
  requireDistinct(
    properties.map((property) => property.name),
    'property',
  );
  const names = properties.map((property) => property.name.text);
  for (const [later, earlier] of ORDER) {
    const index = names.indexOf(later);
    if (index >= 0 && names.indexOf(earlier) > index)
      fail(`'${later}' must come after '${earlier}'`, properties[index].at);
  }
  const malformed = properties.find(
    ({ kind, name }) => kind === 'other' && ['key', 'actions', 'entries'].includes(name.text),
  );
  if (malformed)
    fail(`'${malformed.name.text}' needs a list in braces, with ';' after each item`, malformed.at);
}

export function declareTable(cx: Context, node: Ast.Table): void {
  const { text, at } = node.name;
  if (cx.here.region !== 'control') fail('a table belongs in a control', at);
  checkProperties(node);
  const { items } = propertyOf(node, 'actions') ?? fail(`table '${text}' has no list of actions`, at);
  const actions = listActions(cx, node, items);
  const table = cx.once(node, () => cx.code.capture(() => buildTable(cx, node, items, actions)).result);
  const members = new Map(table.actions.map((action, index) => [action.name, BigInt(index)]));
  const actionRun = { kind: 'enum' as const, name: `action_list(${text})`, members };
  const keys = propertyOf(node, 'key')?.elements ?? [];
  const symbol: TableSymbol = { kind: 'table', table, keys, actions, actionRun, home: cx.inner() };
  cx.session.tableResults.set(actionRun, symbol);
  cx.scope.declare(node.name, symbol);
}
