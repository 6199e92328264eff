/** The parser's counter and priority, and port metadata. */
import {
  binary,
  BYTES_REMAINING,
  compare,
  concatenate,
  constant,
  equals,
  read,
  resize,
  slice,
  totalWidth,
  TRUE,
  word,
} from '../../ir/expressions.js';
import type { Expression } from '../../ir/ir.js';
import type { ExternCall } from '../../semantics/library.js';
import { boolean, flatten, leafOf, newVariable, type Instance, type Value } from '../../semantics/values.js';
import { fail, plural } from '../../syntax/diagnostics.js';
import { namedFields } from '../lowering.js';
import { type Declarations, type Extern, type Lowering } from './extern.js';

/** The bits of `parser_err` that can be raised here. */
export const ParserError = { noMatch: 0x1, shortPacket: 0x2, counterRange: 0x4 } as const;

function parserCounter(instance: Instance, lowering: Lowering): Extern {
  const { code } = lowering;
  const counter = read(code.temporary(8, instance.name));
  const byte = ({ arguments: given, at }: ExternCall, index: number): Expression =>
    resize(leafOf(given[index]!, at), 8);

  function set(call: ExternCall): void {
    const { at } = call;
    if (call.arguments.length === 1) return code.assign(counter, byte(call, 0), at);
    const [field, most, rotation, mask, added] = call.arguments.map((_, index) => byte(call, index));
    const rotated = resize(binary('>>', concatenate([field, field]), resize(rotation, 3)), 8);
    // TNA gives the number of the top bit to keep, T2NA the mask itself.
    const isBitNumber = call.arguments[3]!.leaves[0].width === 3;
    const kept = isBitNumber ? binary('>>', constant(0xff, 8), binary('-', constant(7, 8), mask)) : mask;
    const errors = read(lowering.gress.field('parser_err'));
    code.when(compare('>', field, most), at, () =>
      code.assign(errors, constant(ParserError.counterRange, errors.width), at),
    );
    code.assign(counter, binary('+', binary('&', rotated, kept), added), at);
  }

  return {
    methods: {
      set,
      increment: (call) => code.assign(counter, binary('+', counter, byte(call, 0)), call.at),
      decrement: (call) => code.assign(counter, binary('-', counter, byte(call, 0)), call.at),
      is_zero: ({ at }) => boolean(code.hold(equals(counter, 0), at)),
      is_negative: ({ at }) => boolean(code.hold(slice(counter, 7, 1), at)),
    },
  };
}

export const PARSER_EXTERNS: Declarations = {
  ParserCounter: parserCounter,
  // It only matters when the input buffer is congested, which never happens here.
  ParserPriority: () => ({ methods: { set() {} } }),
};

export function unpackPortMetadata({ result: type, at }: ExternCall, { code, chip, gress }: Lowering): Value {
  const result = newVariable(code, type, 'port_metadata', true);
  const parts = flatten(result).map((part) => leafOf(part.value, at));
  const needed = totalWidth(parts);
  if (needed > 8 * chip.usableMetadataBytes)
    fail(`port metadata holds ${plural(8 * chip.usableMetadataBytes, 'bit')}, not ${needed}`, at);
  gress.portMetadata = namedFields(result, at).map((field) => ({ ...field, name: field.name || 'value' }));

  // The Tofino compiler pads a struct to the whole of the port metadata, but leaves a header as it is.
  const bytes = word(type.kind === 'header' ? Math.ceil(needed / 8) : chip.portMetadataBytes);
  code.when(compare('>=', BYTES_REMAINING, bytes), at, () => {
    let bitOffset = 0;
    for (const part of parts) {
      if (part.kind === 'read') code.emit({ kind: 'peek', target: part.variable, bitOffset, at });
      bitOffset += part.width;
    }
    code.emit({ kind: 'advance', bytes, at });
  });
  if (type.kind === 'header') code.assign(result.leaves[0], TRUE, at);
  return result;
}
