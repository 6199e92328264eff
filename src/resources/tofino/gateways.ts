/** Fits a condition into gateways, which see a few bytes and bits of the PHV and have a few ternary rows. */
import { allOnes } from '../../ir/arithmetic.js';
import { compare, valueOf } from '../../ir/expressions.js';
import type { Comparison, Expression, ExpressionOf } from '../../ir/ir.js';
import { sum } from '../../numbers.js';
import type { Chip } from '../targets.js';
import type { Phv } from './phv.js';
import { asBits, cut, distinctBits, isOperation, nameOf, type Bits } from './values.js';

/** One test in a row. `pair` compares two fields, and `range` goes through the hash bits. */
interface Test {
  readonly kind: 'equal' | 'pair' | 'range';
  readonly bits: readonly Bits[];
  /** It asks for inequality. */
  readonly negated: boolean;
}

export class TooComplex extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

const MOST_TERMS = 256;
const MIRRORED: Record<Comparison, Comparison> = {
  '==': '==',
  '!=': '!=',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

const trailingZeros = (value: bigint): number => (value & -value).toString(2).length - 1;

/** The bits of fields that make up one side of a comparison. */
function routed(value: Expression): Bits[] {
  const bits = asBits(value);
  if (bits) return [bits];
  if (value.kind === 'constant') return [];
  if (value.kind === 'extend' || value.kind === 'not') return routed(value.operand);
  if (isOperation(value, '++')) return [value.left, value.right].flatMap(routed);
  if (isOperation(value, '&', '|') && (value.left.kind === 'constant' || value.right.kind === 'constant')) {
    const [field, known] =
      value.left.kind === 'constant' ? [value.right, value.left] : [value.left, value.right];
    const mask = value.operator === '&' ? valueOf(known)! : allOnes(value.width) ^ valueOf(known)!;
    // Whole bytes that the mask leaves out are not fetched.
    const bytes = Array.from(
      { length: Math.ceil(value.width / 8) },
      (_, byte) => (mask >> BigInt(8 * byte)) & 0xffn,
    );
    return bytes.flatMap((part, byte) => {
      if (part === 0n) return [];
      const low = trailingZeros(part);
      return routed(cut(field, 8 * byte + low, part.toString(2).length - low));
    });
  }
  if (isOperation(value, '>>') && value.right.kind === 'constant') {
    const count = Math.min(value.width, Number(value.right.value));
    return routed(cut(value.left, count, value.width - count));
  }
  if (value.kind === 'slice' && isOperation(value.operand, '&', '|')) return routed(value.operand);
  throw new TooComplex(
    'a condition cannot compute: it only compares fields',
    'compute the value in an action first; the compiler substitutes a plain statement into the condition',
  );
}

function testOf({ operator, left, right, signed }: ExpressionOf<'compare'>, holds: boolean): Test {
  if (left.kind === 'constant')
    return testOf(compare(MIRRORED[operator], right, left, signed) as ExpressionOf<'compare'>, holds);
  const known = valueOf(right);
  if (operator === '==' || operator === '!=') {
    const negated = (operator === '==') !== holds;
    if (known === 0n && isOperation(left, '^')) return { kind: 'pair', bits: routed(left.left), negated };
    routed(right);
    return { kind: known === undefined ? 'pair' : 'equal', bits: routed(left), negated };
  }
  if (known === undefined)
    throw new TooComplex(
      `'${operator}' needs a constant on one side`,
      'subtract in an action, and test the sign bit or the saturated result',
    );
  // Every order is `left < bound` or its opposite.
  const bound = operator === '<' || operator === '>=' ? known : BigInt.asUintN(left.width, known + 1n);
  const negated = operator.startsWith('<') !== holds;
  if (bound === 0n)
    return { kind: 'equal', bits: signed ? routed(cut(left, left.width - 1, 1)) : [], negated: false };
  const low = trailingZeros(bound);
  const bits = routed(cut(left, low, left.width - low));
  return !signed && bound >> BigInt(low) === 1n
    ? { kind: 'equal', bits, negated }
    : { kind: 'range', bits, negated: false };
}

/** The condition, or its opposite, as alternatives that each hold when all their tests do. */
function termsOf(condition: Expression, holds: boolean): Test[][] {
  if (condition.kind === 'not') return termsOf(condition.operand, !holds);
  if (condition.kind === 'compare') {
    const { operator, left, right } = condition;
    const isFlag = left.width === 1 && right.kind === 'constant' && (operator === '==' || operator === '!=');
    return isFlag
      ? termsOf(left, holds === ((operator === '==') === (right.value === 1n)))
      : [[testOf(condition, holds)]];
  }
  if (isOperation(condition, '^')) return termsOf(compare('!=', condition.left, condition.right), holds);
  if (!isOperation(condition, '&', '|'))
    return [[{ kind: 'equal', bits: routed(condition), negated: false }]];
  const [left, right] = [condition.left, condition.right].map((side) => termsOf(side, holds));
  return (condition.operator === '|') === holds ? [...left, ...right] : product(left, right);
}

function product(left: readonly Test[][], right: readonly Test[][]): Test[][] {
  if (left.length * right.length > MOST_TERMS)
    throw new TooComplex('this condition has too many cases', 'match on its fields in a table');
  return left.flatMap((a) => right.map((b) => [...a, ...b]));
}

/** A row can only ask for equality. Alternatives with a `!=` become rows that rule all of them out. */
function rowsOf(terms: readonly Test[][]): Test[][] {
  const unequal = terms
    .map((term) => term.filter((test) => test.negated).map((test) => [test]))
    .filter((rows) => rows.length > 0);
  return [
    ...unequal.reduce(product, [[]]),
    ...terms.map((term) => term.filter((test) => !test.negated)),
  ].filter((row) => row.length > 0);
}

function fitsOneGateway(tests: readonly Test[], phv: Phv, { gateway }: Chip): boolean {
  const of = (kind: Test['kind']): Bits[] =>
    distinctBits(tests.flatMap((test) => (test.kind === kind ? test.bits : [])));
  const paired = phv.bytesOf(of('pair'));
  const widths = [...phv.bytesOf(of('equal'))].flatMap(([byte, width]) => (paired.has(byte) ? [] : [width]));
  // What the bytes cannot hold goes through the hash bits, narrowest first.
  const spilled = widths.sort((a, b) => b - a).slice(Math.max(0, gateway.bytes - paired.size));
  return (
    paired.size <= gateway.bytes &&
    sum(spilled, (width) => width) + sum(of('range'), (bits) => bits.width) <= gateway.bits
  );
}

function tooWide(row: readonly Test[], { gateway }: Chip): TooComplex {
  const describe = (tests: readonly Test[]): { width: number; text: string } => {
    const fields = distinctBits(tests.flatMap((test) => test.bits));
    const width = sum(fields, (each) => each.width);
    return { width, text: `${width} bits (${fields.map(nameOf).join(', ')})` };
  };
  const ordered = describe(row.filter((test) => test.kind === 'range'));
  if (ordered.width > gateway.bits)
    return new TooComplex(
      `'<' and '>' see ${gateway.bits} bits, and this orders ${ordered.text}`,
      'compare a slice, use a power of two as the bound, or match on a range in a table',
    );
  return new TooComplex(
    `a gateway sees ${gateway.bytes} bytes and ${gateway.bits} bits, and this needs ${describe(row).text} at once`,
    'nest several conditions, or match in a table',
  );
}

/** How many gateways a condition is split over. Throws `TooComplex`. */
export function gatewaysFor(condition: Expression, phv: Phv, chip: Chip): number {
  const rows = rowsOf(termsOf(condition, true));
  let count = 1;
  let gathered: Test[][] = [];
  for (const row of rows) {
    if (!fitsOneGateway(row, phv, chip)) throw tooWide(row, chip);
    gathered.push(row);
    if (gathered.length > chip.gateway.rows || !fitsOneGateway(gathered.flat(), phv, chip))
      [count, gathered] = [count + 1, [row]];
  }
  return count;
}
