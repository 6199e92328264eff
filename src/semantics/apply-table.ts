import { equals, not, read } from '../ir/expressions.js';
import type { ActionBody } from '../ir/ir.js';
import { variablesIn } from '../ir/walk.js';
import { fail } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context, ListedAction, TableSymbol } from './context.js';
import { withArguments, writeCallable } from './inline.js';
import { valuesInOrder } from './order.js';
import { bindListed, isActionData } from './table-actions.js';
import { isSelector } from './tables.js';
import { BOOL } from './types.js';
import { flatten, newVariable, type Value } from './values.js';

function inlineAction(cx: Context, home: Context, action: ListedAction): ActionBody {
  const { callable, call } = action;
  const data = callable.signature.parameters
    .filter(isActionData)
    .map(({ type, name }) => newVariable(cx.code, type, name));
  const body = cx.code.body(() => {
    const bound = bindListed(home, action);
    withArguments(cx, bound.arguments, false, call.at, (values) =>
      writeCallable(cx, callable, bound.bindings, [...values, ...data], undefined),
    );
  });
  return {
    parameters: [...variablesIn(data.flatMap((value) => flatten(value).map((part) => part.value.leaves[0])))],
    body,
  };
}

/** Returns the struct of `hit`, `miss` and `action_run`. */
export function applyTable(cx: Context, symbol: TableSymbol, at: Position): Value {
  if (cx.here.region !== 'control') fail(`a table cannot be applied in this ${cx.here.region}`, at);
  const { code } = cx;
  const { library } = cx.session;
  const { table } = symbol;
  if (library) {
    const home = symbol.home.inner({ escape: cx.here.escape });
    const values = valuesInOrder(
      home,
      symbol.keys.map((key) => key.expression),
    );
    const keys = values.filter((_, index) => !isSelector(symbol.keys[index])).map((value) => value.leaves[0]);
    const selector = library.select(
      table,
      values.filter((_, index) => isSelector(symbol.keys[index])),
      at,
    );
    const prelude = code.body(() => library.afterLookup(table, at));
    code.emit({
      kind: 'apply',
      table,
      keys,
      selector,
      prelude,
      actions: symbol.actions.map((each) => inlineAction(cx, home, each)),
      at,
    });
  }
  const miss = equals(read(table.row), 0);
  const fields = [
    { name: 'hit', type: BOOL },
    { name: 'miss', type: BOOL },
    { name: 'action_run', type: symbol.actionRun },
  ];
  const type = {
    kind: 'struct' as const,
    name: `apply_result(${table.name})`,
    definition: { typeParameters: [] },
    typeArguments: [],
    fields,
  };
  return { type, leaves: [not(miss), miss, read(table.actionRun)] };
}
