/** The extern functions of TNA. */
import { binary, choose, compare, concatenate, FALSE, read, resize, word } from '../../ir/expressions.js';
import type { Variable } from '../../ir/ir.js';
import { isSigned, wireWidth } from '../../semantics/layout.js';
import type { ExternCall } from '../../semantics/library.js';
import { boolean, integer, leafOf, scalar, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import { type Lowering } from './extern.js';
import { unpackPortMetadata } from './parser-externs.js';

function extreme({ name, arguments: [a, b], result, at }: ExternCall, { code }: Lowering): Value {
  if (typeof a!.literal === 'bigint' && typeof b!.literal === 'bigint')
    return integer(a!.literal < b!.literal === (name === 'min') ? a!.literal : b!.literal);
  const [left, right] = [leafOf(a!, at), leafOf(b!, at)];
  const takesLeft = compare(name === 'min' ? '<' : '>', left, right, isSigned(result));
  return scalar(result, code.hold(choose(takesLeft, left, right), at));
}

function flagFor({ name, arguments: [field], at }: ExternCall, { gress }: Lowering): Variable {
  const leaf = leafOf(field!, at);
  return leaf.kind === 'read'
    ? gress.validity.flagOf(leaf.variable)
    : fail(`'${name}' needs a whole field`, at);
}

const sizeIn =
  (unit: number) =>
  ({ arguments: [value], result }: ExternCall): Value =>
    scalar(result, word(Math.ceil(wireWidth(value!.type, 'full') / unit)), true);

export const FUNCTIONS: Readonly<Record<string, (call: ExternCall, lowering: Lowering) => Value | void>> = {
  min: extreme,
  max: extreme,
  sizeInBits: sizeIn(1),
  sizeInBytes: sizeIn(8),
  port_metadata_unpack: unpackPortMetadata,
  invalidate: (call, lowering) => lowering.code.assign(read(flagFor(call, lowering)), FALSE, call.at),
  is_validated: (call, lowering) => boolean(lowering.code.hold(read(flagFor(call, lowering)), call.at)),

  funnel_shift_right({ arguments: given, at }, { code }) {
    const [target, high, low, count] = given.map((value) => leafOf(value!, at));
    code.assign(target, resize(binary('>>', concatenate([high, low]), count), target.width), at);
  },
};
