/** Field access, indexing and slicing. */
import { below, binary, constant, pick, read, resize, slice } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { ON_DEMAND, textOf } from './annotations.js';
import type { Context } from './context.js';
import { asNumber, evaluateLocalNumber, localNumber } from './conversions.js';
import { signedLeafOf } from './integers.js';
import { isSigned, leafWidths, partsOf, scalarWidth } from './layout.js';
import { rejectUnless } from './reject.js';
import { checkedWidth } from './resolve-type.js';
import { bits, describe, isObject, type AggregateType, type StackType, type Type } from './types.js';
import { allParts, fieldOf, knownNumber, partOf, scalar, type Value } from './values.js';

/** The type that an expression names, as `Colour` does in `Colour.red`. */
export function typeNamedBy(cx: Context, expression: Ast.Expression): Type | undefined {
  if (expression.kind === 'name' && expression.name.text === 'error') return cx.session.errorType;
  const symbol = cx.symbolOf(expression);
  return symbol?.kind === 'type' ? symbol.type : undefined;
}

export function evaluateMember(
  cx: Context,
  { base, name, typeArguments }: Ast.ExpressionOf<'member'>,
): Value {
  if (typeArguments) fail("'apply' must be called", name.at);
  const missing = (type: Type, valid: Iterable<string>): never =>
    fail(`${describe(type)} has no member '${name.text}'`, name.at, suggest(name.text, valid));
  const type = typeNamedBy(cx, base);
  if (type) {
    if (type.kind !== 'enum') return missing(type, []);
    const pattern = type.members.get(name.text) ?? missing(type, type.members.keys());
    return scalar(type, constant(pattern, scalarWidth(type)!), true);
  }
  const whole = cx.evaluate(base);
  if (whole.type.kind === 'stack')
    return stackMember(cx, whole, whole.type, name) ?? missing(whole.type, STACK_MEMBERS);
  if (whole.type.kind === 'struct') noteOnDemandField(cx, whole.type, name);
  return (
    fieldOf(whole, name.text) ??
    missing(
      whole.type,
      partsOf(whole.type).map((part) => part.name),
    )
  );
}

function noteOnDemandField({ session }: Context, type: AggregateType, { text, at }: Ast.Name): void {
  if (type.withheld?.includes(text)) session.wantsOnDemandFields = true;
  if (!session.hasOnDemandFields) return;
  const { annotations = [] } = type.fields.find((field) => field.name === text) ?? {};
  const effect = textOf({ annotations }, ON_DEMAND);
  if (effect) session.warn(`today's ${type.name} has no field '${text}'`, at, effect);
}

const STACK_MEMBERS = ['size', 'next', 'last', 'lastIndex', 'nextIndex'];

function stackMember(cx: Context, stack: Value, type: StackType, { text, at }: Ast.Name): Value | undefined {
  if (!STACK_MEMBERS.includes(text)) return undefined;
  if (text === 'size') return scalar(bits(32), constant(type.size, 32), true);
  if (cx.here.region !== 'parser') fail(`'${text}' can only be used in a parser`, at);
  const [next] = stack.leaves;
  const last = binary('-', next, constant(1, 32));
  if (text.endsWith('Index')) return scalar(bits(32), text === 'nextIndex' ? next : last);
  const index = cx.code.hold(text === 'next' ? next : last, at);
  rejectUnless(cx, below(index, type.size), 'StackOutOfBounds', at);
  cx.session.spend(stack.leaves.length, at);
  const element = elementAt(stack, type, index);
  return text === 'next' ? { ...element, nextIndex: next } : { ...element, writable: false };
}

function elementAt(stack: Value, type: StackType, index: Expression, indexIsKnown = false): Value {
  const elements = allParts(stack);
  if (isObject(type.element))
    return { type: type.element, leaves: [], among: { index, options: elements }, compileTime: indexIsKnown };
  const leaves = leafWidths(type.element).map((width, leaf) =>
    pick(
      index,
      elements.map((element) => element.leaves[leaf]),
      width,
    ),
  );
  return {
    type: type.element,
    leaves,
    writable: stack.writable,
    compileTime: stack.compileTime && indexIsKnown,
  };
}

/** A number whose value is not the checker's business: it may turn out constant only once calls are inlined. */
const isUndecided = (number: Value): boolean =>
  (number.type.kind === 'bits' || number.type.kind === 'int') &&
  !(number.compileTime && knownNumber(number) !== undefined);

/** Sign extension keeps a negative index out of range. */
function holdIndex(cx: Context, index: Value, at: Position): Expression {
  const leaf = index.type.kind === 'int' ? signedLeafOf(index) : index.leaves[0];
  const wide = resize(leaf, Math.max(32, leaf.width), index.type.kind === 'int' || isSigned(index.type));
  if (wide.kind === 'constant') return wide;
  const held = read(cx.code.temporary(wide.width, 'index'));
  cx.code.assign(held, wide, at);
  return held;
}

export function evaluateIndex(cx: Context, node: Ast.ExpressionOf<'index'>): Value {
  const whole = cx.evaluate(node.base);
  const { type } = whole;
  const index = asNumber(cx.evaluate(node.index));
  const { at } = node.index;
  if (type.kind !== 'stack' && type.kind !== 'tuple') fail(`${describe(type)} cannot be indexed`, node.at);
  if (type.kind === 'stack' && isUndecided(index)) {
    cx.session.spend(whole.leaves.length, at);
    return elementAt(whole, type, holdIndex(cx, index, at), index.compileTime);
  }
  const position = localNumber(index, at, 'this index');
  const size = type.kind === 'stack' ? type.size : type.elements.length;
  if (position < 0 || position >= size) fail(`index ${position} is outside ${describe(type)}`, at);
  return partOf(whole, Number(position));
}

export function evaluateSlice(cx: Context, node: Ast.ExpressionOf<'slice' | 'sizedSlice'>): Value {
  const whole = asNumber(cx.evaluate(node.base));
  const { type } = whole;
  if (type.kind !== 'bits' && type.kind !== 'int') fail(`${describe(type)} cannot be sliced`, node.at);
  const start = asNumber(cx.evaluate(node.low));
  if (node.kind === 'sizedSlice' && type.kind === 'bits' && isUndecided(start)) {
    const width = checkedWidth(evaluateLocalNumber(cx, node.width, 'the width of a slice'), node.width.at);
    if (width > type.width) fail(`this slice is wider than ${describe(type)}`, node.at);
    cx.session.spend(type.width, node.at);
    const options = Array.from({ length: type.width - width + 1 }, (_, low) =>
      slice(whole.leaves[0], low, width),
    );
    const leaf = pick(holdIndex(cx, start, node.at), options, width);
    return { type: bits(width), leaves: [leaf], writable: whole.writable };
  }
  const low = localNumber(start, node.low.at, 'the bound of a slice');
  const high =
    node.kind === 'slice'
      ? evaluateLocalNumber(cx, node.high, 'the bound of a slice')
      : low + evaluateLocalNumber(cx, node.width, 'the width of a slice') - 1n;
  if (low < 0n || high < low)
    fail(`[${high}:${low}] is not a slice`, node.at, 'the high bit comes first, and neither is negative');
  if (type.kind === 'bits' && high >= type.width) fail(`bit ${high} is outside ${describe(type)}`, node.at);
  const source =
    type.kind === 'bits'
      ? whole.leaves[0]
      : resize(signedLeafOf(whole), checkedWidth(high + 1n, node.at), true);
  const width = Number(high - low) + 1;
  return {
    ...scalar(bits(width), slice(source, Number(low), width), whole.compileTime),
    writable: whole.writable,
  };
}
