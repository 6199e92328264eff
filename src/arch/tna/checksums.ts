/** The Internet checksum: summed up in a parser, and computed afresh in a deparser. */
import {
  allOf,
  binary,
  choose,
  concatenate,
  constant,
  equals,
  FALSE,
  not,
  read,
  resize,
  split,
  totalWidth,
  TRUE,
} from '../../ir/expressions.js';
import type { Expression, HashInput } from '../../ir/ir.js';
import type { ExternCall } from '../../semantics/library.js';
import { boolean, leafOf, scalar, type Instance, type Value } from '../../semantics/values.js';
import type { Position } from '../../syntax/source.js';
import { computeHash, hashInputs } from '../lowering.js';
import { cannotRun, fieldsOf, type Declarations, type Extern, type Lowering } from './extern.js';

const ALL_ONES = constant(0xffff, 16);

/** A deparser sums the fields of invalid headers as zeros. */
function whileValid({ value, length }: HashInput): HashInput {
  const header = value.kind === 'read' ? value.variable.header : undefined;
  return { value: header ? choose(read(header.valid), value, constant(0, value.width)) : value, length };
}

function checksum(instance: Instance, lowering: Lowering): Extern {
  const { code } = lowering;
  const { name } = instance;
  const unit = code.resource('hash', {
    name,
    at: instance.at,
    algorithm: { kind: 'csum16' },
    configurable: false,
    details: { extern: 'Checksum' },
  });
  // Only a parser uses these, so they start each packet at zero.
  const sum = read(code.temporary(16, `${name}.$sum`));
  const atOddByte = read(code.temporary(1, `${name}.$odd`));

  function accumulate(fields: readonly Expression[], subtract: boolean, at: Position): void {
    const inputs = fields.map((value) => ({ value }));
    const part = not(computeHash(code, unit, inputs, at));
    // RFC 1071: moving the data by one byte swaps the bytes of its sum.
    const placed = choose(atOddByte, concatenate(split(part, [8, 8]).reverse()), part);
    const [a, b] = [sum, subtract ? not(placed) : placed].map((value) => resize(value, 17));
    const [carry, low] = split(code.hold(binary('+', a, b), at), [1, 16]);
    code.assign(sum, binary('+', low, resize(carry, 16)), at);
    if (totalWidth(fields) % 16 !== 0) code.assign(atOddByte, binary('^', atOddByte, TRUE), at);
  }

  function include(call: ExternCall): void {
    const fields = fieldsOf(call.arguments[0]!, call.at);
    if (totalWidth(fields) % 8 === 0) accumulate(fields, call.name === 'subtract', call.at);
    else cannotRun(code, call, unit, 'its fields do not make whole bytes');
  }

  /** The headers that are extracted after the call come off the residual too. */
  function deposit({ arguments: [residual], at }: ExternCall): void {
    const target = leafOf(residual!, at);
    const called = read(code.temporary(1, `${name}.$deposits`));
    const store = (): void => code.assign(target, resize(sum, target.width), at);
    code.assign(called, TRUE, at);
    store();
    lowering.gress.afterExtract.push((fields) => {
      const subtract = (): void => {
        accumulate(fields, true, at);
        store();
      };
      const callee = { kind: 'extern', name: `Checksum.subtract ${name}` };
      const body = code.body(() => code.when(called, at, subtract));
      return { kind: 'block', label: code.label('return'), callee, body, at };
    });
  }

  function update({ arguments: [data, zerosAsOnes], result, at }: ExternCall): Value {
    const value = computeHash(code, unit, hashInputs([data!], false, at).map(whileValid), at);
    return scalar(
      result,
      choose(allOf([zerosAsOnes?.leaves[0] ?? FALSE, equals(value, 0)]), ALL_ONES, value),
    );
  }

  return {
    resource: unit,
    methods: {
      add: include,
      subtract: include,
      subtract_all_and_deposit: deposit,
      get: ({ result, at }) => scalar(result, code.hold(sum, at)),
      verify: ({ at }) => boolean(code.hold(not(equals(sum, 0xffff)), at)),
      update,
    },
  };
}

export const CHECKSUMS: Declarations = { Checksum: checksum };
