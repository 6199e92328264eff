/** Parser states, transitions and value sets. */
import { allOf, equals, not, read } from '../ir/expressions.js';
import type { Expression, Label } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import { span, type Position } from '../syntax/source.js';
import { annotationOf, controlPlaneName, literalAnnotations } from './annotations.js';
import type { Context } from './context.js';
import { membership, spread } from './keysets.js';
import { partsOf, scalarWidth } from './layout.js';
import { valuesInOrder } from './order.js';
import { reject } from './reject.js';
import { requireDistinct, resolveStorable } from './resolve-type.js';
import { evaluateSize } from './tables.js';
import { describe } from './types.js';
import { allParts, flatten, leafOf, zeroOf, type Value } from './values.js';

export function declareValueSet(cx: Context, node: Ast.ValueSet): void {
  const { at } = node.name;
  if (cx.here.region !== 'parser') fail('a value set belongs in a parser', at);
  const type = resolveStorable(cx, node.type);
  const table = cx.once(node, () => {
    const name = controlPlaneName(cx.here.prefix, node);
    const keys = flatten(zeroOf(type)).map(({ path, value }) => {
      const annotations = partsOf(type).find((part) => part.name === path)?.annotations ?? [];
      const kind = annotationOf({ annotations }, 'match')?.arguments?.[0]?.value;
      return {
        name: path || 'value',
        width: leafOf(value, at).width,
        matchKind: kind?.kind === 'name' ? kind.name.text : 'exact',
        at,
      };
    });
    return cx.code.resource('table', {
      name,
      isValueSet: true,
      keys,
      actions: [],
      defaultCall: { action: -1, arguments: [] },
      constantDefault: true,
      entries: [],
      constantEntries: false,
      size: evaluateSize(cx, node.size),
      annotations: literalAnnotations(node),
      row: cx.code.temporary(32, `${name}.$row`),
      actionRun: cx.code.temporary(32, `${name}.$action`),
      attached: [],
      at,
    });
  });
  cx.scope.declare(node.name, { kind: 'valueSet', table, type });
}

/** Undefined unless the keyset names a value set. */
function inValueSet(cx: Context, subjects: readonly Value[], keyset: Ast.Keyset): Expression | undefined {
  const symbol = keyset.kind === 'value' ? cx.symbolOf(keyset.value) : undefined;
  if (symbol?.kind !== 'valueSet') return undefined;
  const { table } = symbol;
  const { at } = keyset;
  const keys = subjects.flatMap((subject) => flatten(subject).map((part) => leafOf(part.value, at)));
  if (keys.map((key) => key.width).join() !== table.keys.map((key) => key.width).join()) {
    fail(`this value set holds ${describe(symbol.type)}, which is not what the select examines`, at);
  }
  cx.code.emit({ kind: 'apply', table, keys, prelude: [], actions: [], at });
  return cx.code.hold(not(equals(read(table.row), 0)), at);
}

function caseCondition(cx: Context, subjects: readonly Value[], keysets: readonly Ast.Keyset[]): Expression {
  const whole = keysets.length === 1 ? inValueSet(cx, subjects, keysets[0]) : undefined;
  if (whole) return whole;
  const keys =
    subjects.length === 1 && keysets.length > 1 && subjects[0].type.kind === 'tuple'
      ? allParts(subjects[0])
      : subjects;
  const each = spread(keysets, keys.length, span(keysets[0].at, keysets.at(-1)!.at));
  return allOf(
    keys.map((key, index) => inValueSet(cx, [key], each[index]) ?? membership(cx, key, each[index])),
  );
}

function examined(subject: Value, at: Position): readonly Expression[] {
  if (subject.type.kind === 'tuple') return allParts(subject).flatMap((part) => examined(part, at));
  return scalarWidth(subject.type) === undefined
    ? fail(`select cannot examine ${describe(subject.type)}`, at)
    : subject.leaves;
}

function requireAnEnd(parser: Ast.Parser, start: Ast.State): void {
  const states = new Map(parser.states.map((state) => [state.name.text, state]));
  const reached = new Set([start]);
  for (const { transition } of reached) {
    // A select can always end in NoMatch, and a statement in another error.
    const next = transition && !transition.subjects && states.get(transition.cases[0].target.text);
    if (!next) return;
    reached.add(next);
  }
  if ([...reached].every((state) => state.statements.length === 0))
    fail("this parser never reaches 'accept' or 'reject'", parser.name.at);
}

function writeTransition(cx: Context, transition: Ast.Transition, jump: (target: Ast.Name) => void): void {
  const { code } = cx;
  const { cases, at } = transition;
  if (!transition.subjects) return jump(cases[0].target);
  const subjects = valuesInOrder(cx, transition.subjects);
  const scalars = subjects.flatMap((subject, index) => examined(subject, transition.subjects![index].at));
  const labels = cx.inner({ inKeyset: true });
  const arms = cases.map(({ keysets, target }) => ({
    condition: caseCondition(labels, subjects, keysets),
    body: code.body(() => jump(target)),
    at: span(keysets[0].at, target.at),
  }));
  code.branch({
    origin: 'select',
    subjects: scalars,
    arms,
    otherwise: code.body(() => reject(cx, 'NoMatch', at)),
    at,
  });
}

export function writeStates(cx: Context, parser: Ast.Parser, accept: Label): void {
  const { code } = cx;
  requireDistinct(
    parser.states.map((state) => state.name),
    'state',
  );
  const reserved = parser.states.find(({ name }) => name.text === 'accept' || name.text === 'reject');
  if (reserved) fail(`state '${reserved.name.text}' is built in and cannot be declared`, reserved.name.at);
  const start =
    parser.states.find((state) => state.name.text === 'start') ??
    fail("this parser has no state 'start'", parser.name.at);
  requireAnEnd(parser, start);
  const ordered = [start, ...parser.states.filter((state) => state !== start)];
  const indices = new Map(ordered.map((state, index) => [state.name.text, index]));

  const jump = ({ text, at }: Ast.Name): void => {
    if (text === 'accept' || text === 'reject')
      return code.emit({ kind: 'leave', label: text === 'accept' ? accept : cx.here.escape.label, at });
    const state =
      indices.get(text) ??
      fail(`there is no state '${text}'`, at, suggest(text, [...indices.keys(), 'accept', 'reject']));
    code.emit({ kind: 'goto', state, at });
  };
  const states = ordered.map(({ name, statements, transition }) => {
    if (!transition)
      cx.session.warn(`state '${name.text}' has no transition, so it goes to 'reject'`, name.at);
    const inner = cx.inner();
    const body = code.body(() => {
      for (const statement of statements) inner.execute(statement);
      cx.session.attempt(() =>
        transition ? writeTransition(inner, transition, jump) : jump({ text: 'reject', at: name.at }),
      );
    });
    return { name: name.text, body, at: name.at };
  });
  code.emit({ kind: 'machine', states, at: parser.name.at });
}
