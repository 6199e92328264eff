/** Expressions as a stage sees them: bits of fields, and signals that exist inside one table alone. */
import {
  binary,
  choose,
  compare,
  concatenate,
  constant,
  not,
  pick,
  read,
  resize,
  slice,
  valueOf,
} from '../../ir/expressions.js';
import type { BinaryOperator, Expression, ExpressionOf, Variable } from '../../ir/ir.js';
import { operandsOf } from '../../ir/walk.js';
import { sum } from '../../numbers.js';

export interface Bits {
  readonly variable: Variable;
  readonly low: number;
  readonly width: number;
}

/**
 * What reaches an action from elsewhere than the PHV. `cell` is a register's old value, `output` what a
 * RegisterAction hands back, and `tangle` an expression that grew too large to follow.
 */
export type Source =
  'data' | 'hash' | 'random' | 'colour' | 'filter' | 'cell' | 'output' | 'opaque' | 'tangle';

interface Signal extends Variable {
  readonly source: Source;
  /** What it is computed from. */
  readonly inputs: readonly Expression[];
}

let serial = 0;

/** Its id is negative, so that it is none of the program's. */
export const scratch = (name: string, width: number): Variable => ({
  id: --serial,
  name,
  width,
  temporary: true,
});

export const signal = (
  source: Source,
  name: string,
  width: number,
  inputs: readonly Expression[] = [],
): Signal => ({ ...scratch(name, width), source, inputs });

export const isSignal = (variable: Variable): variable is Signal => 'source' in variable;
export const sourceOf = ({ variable }: Bits): Source | undefined =>
  isSignal(variable) ? variable.source : undefined;

export const whole = (variable: Variable): Bits => ({ variable, low: 0, width: variable.width });

export const overlap = (a: Bits, b: Bits): boolean =>
  a.variable === b.variable && a.low < b.low + b.width && b.low < a.low + a.width;

export const nameOf = ({ variable, low, width }: Bits): string =>
  variable.name.replace('.$valid', '.isValid()') +
  (width < variable.width ? `[${low + width - 1}:${low}]` : '');

/** Undefined unless the expression is a variable or a slice of one. */
export function asBits(value: Expression): Bits | undefined {
  if (value.kind === 'read') return whole(value.variable);
  if (value.kind !== 'slice' || value.operand.kind !== 'read') return undefined;
  return { variable: value.operand.variable, low: value.low, width: value.width };
}

/** The fields and signals that expressions read, without the signals' own inputs. */
export function bitsIn(values: readonly Expression[], found: Bits[] = []): Bits[] {
  for (const value of values) {
    const bits = asBits(value);
    if (bits) found.push(bits);
    else bitsIn(operandsOf(value), found);
  }
  return found;
}

/** Looks through signals to their inputs. */
export const allBitsIn = (values: readonly Expression[]): Bits[] =>
  bitsIn(values).flatMap((bits) => [
    bits,
    ...(isSignal(bits.variable) ? allBitsIn(bits.variable.inputs) : []),
  ]);

export const fieldsIn = (values: readonly Expression[]): Bits[] =>
  allBitsIn(values).filter((bits) => !sourceOf(bits));

export const distinctBits = (list: readonly Bits[]): Bits[] => [
  ...new Map(list.map((bits) => [`${bits.variable.id} ${bits.low} ${bits.width}`, bits])).values(),
];

const inputsOf = (value: Expression): readonly Expression[] =>
  value.kind === 'read' && isSignal(value.variable) ? value.variable.inputs : operandsOf(value);

const sizes = new WeakMap<Expression, number>();

export function sizeOf(value: Expression): number {
  if (!sizes.has(value)) sizes.set(value, 1 + sum(inputsOf(value), sizeOf));
  return sizes.get(value)!;
}

/** Equal for expressions that are written alike. */
export function keyOf(value: Expression): string {
  const detail =
    value.kind === 'constant'
      ? value.value
      : value.kind === 'read'
        ? isSignal(value.variable) && value.variable.source === 'hash'
          ? value.variable.name
          : value.variable.id
        : value.kind === 'slice'
          ? value.low
          : 'operator' in value
            ? value.operator
            : '';
  return `${value.kind}${detail}/${value.width}(${inputsOf(value).map(keyOf).join()})`;
}

type Operation<O> = ExpressionOf<'binary'> & { readonly operator: O };

export const isOperation = <O extends BinaryOperator>(
  value: Expression,
  ...operators: O[]
): value is Operation<O> => value.kind === 'binary' && operators.includes(value.operator as O);

/** A slice that looks into concatenations and extensions. */
export function cut(value: Expression, low: number, width: number): Expression {
  if (width === 0 || width === value.width) return slice(value, low, width);
  if (value.kind === 'slice') return cut(value.operand, value.low + low, width);
  if (value.kind === 'extend' && !value.signed) {
    const kept = Math.max(0, Math.min(width, value.operand.width - low));
    return resize(cut(value.operand, low, kept), width);
  }
  if (!isOperation(value, '++')) return slice(value, low, width);
  const { left, right } = value;
  const below = Math.max(0, Math.min(width, right.width - low));
  return concatenate([cut(left, Math.max(0, low - right.width), width - below), cut(right, low, below)]);
}

/** Constants in a row are joined, and products and quotients with a power of two become shifts and slices. */
function reduced(
  { operator, signed }: ExpressionOf<'binary'>,
  left: Expression,
  right: Expression,
): Expression {
  if (['*', '+', '&', '|', '^'].includes(operator) && left.kind === 'constant') [left, right] = [right, left];
  if (right.kind === 'constant' && left.kind === 'binary' && left.right.kind === 'constant') {
    const isSum = (each: string): boolean => each === '+' || each === '-';
    if (isSum(operator) && isSum(left.operator))
      return binary(
        left.operator,
        left.left,
        binary(operator === left.operator ? '+' : '-', left.right, right),
      );
    if (operator === left.operator && ['&', '|', '^'].includes(operator))
      return binary(operator, left.left, binary(operator, left.right, right));
  }
  const known = valueOf(right) ?? 0n;
  if (known > 0n && (known & (known - 1n)) === 0n) {
    const count = known.toString(2).length - 1;
    if (operator === '%') return resize(cut(left, 0, count), left.width);
    if (operator === '*' || operator === '/')
      return binary(operator === '*' ? '<<' : '>>', left, constant(count, 32), signed);
  }
  return binary(operator, left, right, signed);
}

/** The same expression over other operands, simplified. */
export function mapOperands(value: Expression, map: (operand: Expression) => Expression): Expression {
  switch (value.kind) {
    case 'not':
      return not(map(value.operand));
    case 'slice':
      return cut(map(value.operand), value.low, value.width);
    case 'extend':
      return resize(map(value.operand), value.width, value.signed);
    case 'binary':
      return reduced(value, map(value.left), map(value.right));
    case 'compare':
      return compare(value.operator, map(value.left), map(value.right), value.signed);
    case 'choose':
      return choose(map(value.condition), map(value.then), map(value.otherwise));
    case 'pick':
      return pick(map(value.index), value.options.map(map), value.width);
    default:
      return value;
  }
}

export type Known = ReadonlyMap<Variable, Expression>;

export function substitute(value: Expression, known: Known): Expression {
  if (value.kind !== 'read') return mapOperands(value, (operand) => substitute(operand, known));
  const { variable } = value;
  if (!isSignal(variable) || variable.source !== 'hash') return known.get(variable) ?? value;
  const hash: Signal = { ...variable, inputs: variable.inputs.map((input) => substitute(input, known)) };
  return read(hash);
}

/** `a < b ? a : b` and its like, which is one instruction. */
export function isMinOrMax(value: Expression): boolean {
  if (value.kind !== 'choose' || value.condition.kind !== 'compare') return false;
  const { operator, left, right } = value.condition;
  const pair = (a: Expression, b: Expression): string => [keyOf(a), keyOf(b)].sort().join();
  return operator !== '==' && operator !== '!=' && pair(left, right) === pair(value.then, value.otherwise);
}

/** Whether the hash unit can compute it: slices, concatenation, XOR, and AND or OR with a constant. */
export function isLinear(value: Expression): boolean {
  if (value.kind === 'binary') {
    const { operator, left, right } = value;
    const needsConstant = ['&', '|', '<<', '>>'].includes(operator);
    const possible = needsConstant
      ? right.kind === 'constant' || (left.kind === 'constant' && operator.length === 1)
      : operator === '^' || operator === '++';
    if (!possible) return false;
  } else if (['compare', 'choose', 'pick'].includes(value.kind)) return false;
  return operandsOf(value).every(isLinear);
}
