/** The externs of core.p4, which mean the same in every architecture. */
import {
  allOf,
  below,
  binary,
  BYTES_REMAINING,
  compare,
  constant,
  equals,
  FALSE,
  PACKET_LENGTH,
  read,
  slice,
  TRUE,
  valueOf,
  word,
} from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import { PADDING } from '../ir/variables.js';
import { fail } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';
import { containsType, scalarWidth, wireWidth } from './layout.js';
import type { ExternCall } from './library.js';
import { rejectUnless } from './reject.js';
import { bits, describe, type Type } from './types.js';
import {
  allParts,
  boolean,
  flatten,
  forEachAlternative,
  headerOf,
  newVariable,
  NOTHING,
  scalar,
  store,
  type Value,
} from './values.js';

type CoreCall = Pick<ExternCall, 'result' | 'at'> & { arguments: readonly Value[] };

const toBytes = (bitCount: Expression): Expression => binary('>>', bitCount, word(3));
const hasVarbit = (type: Type): boolean => containsType(type, (part) => part.kind === 'varbit');
const isFlexible = (type: Type): boolean => type.kind === 'header' && !!type.flexible;

function requireBytes(cx: Context, bytes: Expression, at: Position): void {
  rejectUnless(cx, compare('>=', BYTES_REMAINING, bytes), 'PacketTooShort', at);
}

function requireWholeBytes(cx: Context, bitCount: Expression, at: Position): void {
  rejectUnless(cx, equals(slice(bitCount, 0, 3), 0), 'ParserInvalidArgument', at);
}

/** Only a program that is run must have headers of whole bytes; the language allows others. */
function fixedBytes(cx: Context, type: Type, at: Position): number {
  const width = wireWidth(type, 'empty');
  const { library } = cx.session;
  if (width % 8 !== 0 && library && !isFlexible(type)) {
    const message = `${describe(type)} has ${width} bits, which is not a whole number of bytes`;
    if (!library.padsHeaders || hasVarbit(type)) fail(message, at, 'add padding');
    cx.session.warn(message, at, "it is padded at its end, which today's p4c does not do");
  }
  return Math.ceil(width / 8);
}

/** Whether the element that an index chose exists. A constant stands for one that is known not to. */
function isWithinStack(leaf: Expression): Expression {
  if (leaf.kind !== 'pick') return leaf.kind === 'constant' ? FALSE : TRUE;
  return allOf([below(leaf.index, leaf.options.length), isWithinStack(leaf.options[0] ?? FALSE)]);
}

function extract(cx: Context, { arguments: [target, size], at }: CoreCall): void {
  const { code } = cx;
  const { type } = target;
  if (type.kind === 'variable') return;
  if (type.kind !== 'header') fail(`extract needs a header, not ${describe(type)}`, at);
  if (hasVarbit(type) && !size) fail(`${describe(type)} has a varbit field, so extract needs its size`, at);
  if (!hasVarbit(type) && size) fail(`${describe(type)} has no varbit field, so extract takes no size`, at);
  if (flatten(target).filter((part) => part.value.type.kind === 'varbit').length > 1) {
    fail(`${describe(type)} has more than one varbit field, so it cannot be extracted`, at);
  }
  if (!target.nextIndex) rejectUnless(cx, isWithinStack(target.leaves[0]), 'StackOutOfBounds', at);
  const fixed = word(fixedBytes(cx, type, at));
  const varbitLength = size && code.hold(size.leaves[0], at);
  if (varbitLength) {
    requireWholeBytes(cx, varbitLength, at);
    requireBytes(cx, binary('+', fixed, toBytes(varbitLength)), at);
    const capacity = wireWidth(type, 'full') - wireWidth(type, 'empty');
    rejectUnless(cx, compare('<=', varbitLength, word(capacity)), 'HeaderTooShort', at);
  } else requireBytes(cx, fixed, at);
  forEachAlternative(code, target, at, (each) => {
    const header = headerOf(each)!;
    code.emit({ kind: 'extract', header, varbitLength, at });
    code.invalidateSiblings(header, at);
  });
  if (target.nextIndex) code.assign(target.nextIndex, binary('+', target.nextIndex, word(1)), at);
}

function lookahead(cx: Context, { result: type, at }: CoreCall): Value {
  if (containsType(type, (part) => ['varbit', 'union', 'void', 'int', 'string'].includes(part.kind))) {
    fail(`lookahead needs a type of fixed size, not ${describe(type)}`, at);
  }
  requireBytes(cx, word(Math.ceil(wireWidth(type, 'empty') / 8)), at);
  const result = newVariable(cx.code, type, 'lookahead', true);
  let bitOffset = 0;
  const fill = (part: Value): void => {
    const [first] = part.leaves;
    if (scalarWidth(part.type) !== undefined && first.kind === 'read') {
      cx.code.emit({ kind: 'peek', target: first.variable, bitOffset, at });
      bitOffset += first.width;
    }
    if (part.type.kind === 'header') cx.code.assign(first, TRUE, at);
    allParts(part).forEach(fill);
  };
  fill(result);
  return { ...result, writable: false };
}

function advance(cx: Context, { arguments: [size], at }: CoreCall): void {
  requireWholeBytes(cx, size.leaves[0], at);
  const bytes = toBytes(size.leaves[0]);
  requireBytes(cx, bytes, at);
  cx.code.emit({ kind: 'advance', bytes, at });
}

function emit(cx: Context, value: Value, at: Position): void {
  const { type } = value;
  if (['struct', 'union', 'stack', 'tuple', 'record'].includes(type.kind))
    return allParts(value).forEach((part) => emit(cx, part, at));
  if (type.kind === 'variable') return;
  if (type.kind !== 'header') fail(`emit needs headers, not ${describe(type)}`, at);
  fixedBytes(cx, type, at);
  let source = value;
  if (!headerOf(value)) store(cx.code, (source = newVariable(cx.code, type, type.name, true)), value, at);
  const header = headerOf(source)!;
  const padding = header.fields.find((field) => field.name === PADDING)?.variable;
  if (padding && isFlexible(type))
    cx.code.when(read(header.valid), at, () => cx.code.assign(read(padding), constant(0, padding.width), at));
  cx.code.emit({ kind: 'emit', header, at });
}

function verify(cx: Context, { arguments: [condition, error], at }: CoreCall): void {
  if (cx.here.region !== 'parser') fail("'verify' can only be used in a parser", at);
  rejectUnless(cx, condition.leaves[0], error.leaves[0], at);
}

function staticAssert(_cx: Context, { arguments: [condition, message], at }: CoreCall): Value {
  if (valueOf(condition.leaves[0]) === 0n)
    fail(`static_assert failed${message ? `: ${message.literal}` : ''}`, at);
  return boolean(TRUE, true);
}

/** By name and number of arguments, as a program may declare other externs with these names. */
const CORE = new Map<string, (cx: Context, call: CoreCall) => Value | void>([
  ['packet_in.extract/1', extract],
  ['packet_in.extract/2', extract],
  ['packet_in.lookahead/0', lookahead],
  ['packet_in.advance/1', advance],
  ['packet_in.length/0', () => scalar(bits(32), PACKET_LENGTH)],
  ['packet_out.emit/1', (cx, call) => emit(cx, call.arguments[0], call.at)],
  ['verify/2', verify],
  ['static_assert/1', staticAssert],
  ['static_assert/2', staticAssert],
]);

/** Undefined if the call is not one of core.p4's. `name` includes the extern's type, if any. */
export function callCore(
  cx: Context,
  name: string,
  call: Pick<ExternCall, 'arguments' | 'result' | 'at'>,
): Value | undefined {
  const values = call.arguments.filter((value) => value !== undefined);
  const implementation = CORE.get(`${name}/${values.length}`);
  return implementation && (implementation(cx, { ...call, arguments: values }) ?? NOTHING);
}
