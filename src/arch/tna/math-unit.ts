/** A stateful ALU's math unit: the top four bits of a number index a table, and their position shifts the entry. */
import type { Operations } from '../../externs/operations.js';
import { constant, resize, word } from '../../ir/expressions.js';
import { allParts, knownNumber, leafOf, memberName, type Instance } from '../../semantics/values.js';
import { numberGiven, valueFrom, type Declarations } from './extern.js';

interface Approximation {
  /** The power of x that the table stands for. */
  readonly power: number;
  readonly scale: number;
  readonly table: readonly number[];
}

const POWERS: Record<string, number> = { MUL: 1, SQR: 2, SQRT: 0.5, DIV: -1, RSQR: -2, RSQRT: -0.5 };

/**
 * As the Tofino compiler does it: the largest scale at which every entry fits a byte. For RSQR this follows
 * the documented 1/x², where the compiler's source has `1 / x * x`.
 */
function tabulate(power: number, factor: number): Approximation {
  const first = Math.abs(power) < 1 ? 4 : 8;
  const exact = Array.from({ length: 16 }, (_, index) => (index < first ? 0 : factor * (index / 8) ** power));
  const scale = Math.max(-32, Math.min(31, Math.floor(Math.log2(Math.max(...exact))) - 7));
  return { power, scale, table: exact.map((value) => Math.min(255, Math.round(value / 2 ** scale))) };
}

function approximationOf(instance: Instance): Approximation {
  const given = (name: string): number | undefined => numberGiven(instance, name);
  const operation = instance.arguments.get('op');
  if (operation)
    return tabulate(POWERS[memberName(operation, instance.at)], given('factor') ?? given('A')! / given('B')!);
  const table = allParts(instance.arguments.get('data')!).map((entry) => Number(knownNumber(entry)));
  return {
    power: (given('invert') ? -1 : 1) * 2 ** given('shift')!,
    scale: given('scale')!,
    table: table.reverse(),
  };
}

export const MATH_UNIT: Declarations = {
  MathUnit(instance, { code }) {
    const { power, scale, table } = approximationOf(instance);
    const entries = table.reduce((all, entry, index) => all | (BigInt(entry) << BigInt(8 * index)), 0n);
    const settings = [word(2 * power), word(scale), constant(entries, 128)];
    return {
      methods: {
        execute({ arguments: [x], result, at }) {
          const [value] = code.call({ name: 'math', at }, [resize(leafOf(x!, at), 32), ...settings], [32]);
          return valueFrom(result, value);
        },
      },
    };
  },
};

export const MATH_OPERATIONS: Operations = {
  /** (x, twice the power, scale, the table's sixteen bytes) */
  math: () => (lanes) => {
    const x = lanes[0] >>> 0;
    let exponent = x === 0 ? 0 : 31 - Math.clz32(x);
    // A square root needs an even exponent.
    if (lanes[1] & 1) exponent += exponent & 1;
    const index = Math.floor(x * 2 ** (3 - exponent));
    const entry = (lanes[3 + (index >> 2)] >>> (8 * (index & 3))) & 0xff;
    lanes[0] = entry * 2 ** (lanes[2] + (exponent * lanes[1]) / 2);
  },
};
