/** IR expressions as JavaScript on 32-bit lanes. */
import { allOnes } from '../../ir/arithmetic.js';
import * as ir from '../../ir/expressions.js';
import type { Expression, ExpressionOf } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import {
  biased,
  constantLanes,
  laneWidth,
  literal,
  lowBits,
  mapLanes,
  masked,
  or,
  signExtended,
  sliceLanes,
} from './bits.js';
import { multiplyHigh, WideUnit } from './runtime.js';
import type { Lanes, Writer } from './writer.js';

type Binary = ExpressionOf<'binary'>;

export function lanesOf(w: Writer, expression: Expression): Lanes {
  const known = w.known.get(expression);
  if (known) return known;
  const { width } = expression;
  if (width === 0) return [];
  switch (expression.kind) {
    case 'constant':
      return constantLanes(expression.value, width);
    case 'read':
      return w.storage.lanesOf(expression.variable);
    case 'not':
      return lanesOf(w, expression.operand).map(
        (lane, index) => `(${lane} ^ ${literal(lowBits(laneWidth(width, index)))})`,
      );
    case 'binary':
      return binary(w, expression);
    case 'compare':
      return [`(${conditionOf(w, expression)} ? 1 : 0)`];
    case 'slice':
      return sliceLanes(w, lanesOf(w, expression.operand), expression.operand.width, expression.low, width);
    case 'extend':
      return expression.signed
        ? signExtend(w, expression.operand, width)
        : padded(lanesOf(w, expression.operand), width);
    case 'choose': {
      const condition = conditionOf(w, expression.condition);
      const test = width > 32 ? w.atom(condition) : condition;
      const [then, otherwise] = [lanesOf(w, expression.then), lanesOf(w, expression.otherwise)];
      return mapLanes(width, (lane) => `(${test} ? ${then[lane]} : ${otherwise[lane]})`);
    }
    case 'pick':
      return pick(w, expression);
    case 'packet':
      return [`(m.end - m.${expression.measure === 'length' ? 'start' : 'cursor'})`];
  }
}

/** Lanes that are cheap to repeat. Later uses of the same expression in this line get them too. */
export function atomsOf(w: Writer, expression: Expression): Lanes {
  const atoms = lanesOf(w, expression).map((lane) => w.atom(lane));
  w.known.set(expression, atoms);
  return atoms;
}

/** For a value of at most 32 bits. */
export const wordOf = (w: Writer, expression: Expression): string => lanesOf(w, expression)[0] ?? '0';

/** JavaScript that is true or false. */
export function conditionOf(w: Writer, expression: Expression): string {
  if (!w.known.has(expression)) {
    if (expression.kind === 'compare') return comparison(w, expression);
    if (expression.kind === 'not') return `!${conditionOf(w, expression.operand)}`;
    if (expression.kind === 'binary' && (expression.operator === '&' || expression.operator === '|')) {
      return `(${conditionOf(w, expression.left)} ${expression.operator.repeat(2)} ${conditionOf(w, expression.right)})`;
    }
  }
  return `(${wordOf(w, expression)} !== 0)`;
}

function comparison(w: Writer, { operator, signed, left, right }: ExpressionOf<'compare'>): string {
  const { width } = left;
  if (operator === '==' || operator === '!=') {
    const [a, b] = [lanesOf(w, left), lanesOf(w, right)];
    return `(${a.map((lane, index) => `${lane} ${operator}= ${b[index]}`).join(operator === '==' ? ' && ' : ' || ')})`;
  }
  const [a, b] = [left, right].map((side) => (width > 32 ? atomsOf(w, side) : lanesOf(w, side)));
  const ordered = (code: string, lane: number): string => {
    const bits = laneWidth(width, lane);
    if (signed && lane === a.length - 1) return signExtended(code, bits);
    // The packet's measures are far below 2^31.
    const isSmall = (side: Expression): boolean =>
      side.kind === 'packet' || (side.kind === 'constant' && side.value < 2 ** 31);
    return bits < 32 || (isSmall(left) && isSmall(right)) ? code : biased(code);
  };
  let result = '';
  for (let lane = 0; lane < a.length; lane++) {
    const here = `(${ordered(a[lane], lane)} ${operator} ${ordered(b[lane], lane)})`;
    result = lane === 0 ? here : w.compute(`${a[lane]} === ${b[lane]} ? ${result} : ${here}`);
  }
  return result;
}

const padded = (lanes: Lanes, width: number): Lanes => mapLanes(width, (lane) => lanes[lane] ?? '0');

function signExtend(w: Writer, operand: Expression, width: number): Lanes {
  const lanes = lanesOf(w, operand);
  const last = lanes.length - 1;
  const top = w.atom(signExtended(lanes[last], laneWidth(operand.width, last)));
  return mapLanes(width, (lane, bits) =>
    lane < last ? lanes[lane] : masked(lane === last ? top : `(${top} >> 31)`, bits),
  );
}

/** The value as a number from 0 to `limit`; anything larger gives `limit`. */
function clamped(w: Writer, value: Expression, limit: number): string {
  const [low, ...high] = atomsOf(w, value);
  if (value.width < 32 && 2 ** value.width - 1 <= limit) return low ?? '0';
  const fits = [`${low} >= 0`, `${low} < ${limit}`, ...high.map((lane) => `${lane} === 0`)];
  return w.compute(`${fits.join(' && ')} ? ${low} : ${limit}`);
}

function pick(w: Writer, { index, options, width }: ExpressionOf<'pick'>): Lanes {
  const position = clamped(w, index, options.length);
  const choices = options.map((option) => lanesOf(w, option));
  const search = (lane: number, from: number, to: number): string => {
    if (to - from === 1) return choices[from]?.[lane] ?? '0';
    const middle = (from + to) >> 1;
    return `(${position} < ${middle} ? ${search(lane, from, middle)} : ${search(lane, middle, to)})`;
  };
  return mapLanes(width, (lane) => search(lane, 0, options.length + 1));
}

function binary(w: Writer, expression: Binary): Lanes {
  const { operator, left, right, width } = expression;
  switch (operator) {
    case '&':
    case '|':
    case '^': {
      const [a, b] = [lanesOf(w, left), lanesOf(w, right)];
      return mapLanes(width, (lane) => `(${a[lane]} ${operator} ${b[lane]})`);
    }
    case '++': {
      const upper = sliceLanes(w, lanesOf(w, left), left.width, -right.width, width);
      const lower = lanesOf(w, right);
      return upper.map((lane, index) => or([lane, lower[index] ?? '0']));
    }
    case '+':
    case '-':
      return addOrSubtract(w, expression);
    case '|+|':
    case '|-|':
      return saturating(w, expression);
    case '*':
      return multiply(w, expression);
    case '/':
    case '%':
      return divide(w, expression);
    case '<<':
    case '>>':
      return shift(w, expression);
  }
}

function addOrSubtract(w: Writer, { operator, left, right, width }: Binary): Lanes {
  if (width <= 32)
    return [`((${wordOf(w, left)} ${operator} ${wordOf(w, right)}) & ${literal(lowBits(width))})`];
  const [a, b] = [atomsOf(w, left), atomsOf(w, right)];
  let carry = '0';
  return mapLanes(width, (lane, bits) => {
    const [x, y] = [a[lane], b[lane]];
    const sum = w.compute(`(${x} ${operator} ${y} ${operator} ${carry}) & ${literal(lowBits(bits))}`);
    // Hacker's Delight, 2-16.
    carry =
      operator === '+'
        ? `((${x} & ${y} | (${x} | ${y}) & ~${sum}) >>> 31)`
        : `((~${x} & ${y} | ~(${x} ^ ${y}) & ${sum}) >>> 31)`;
    return sum;
  });
}

function saturating(w: Writer, { operator, signed, left, right, width }: Binary): Lanes {
  const adds = operator === '|+|';
  const wrapped = ir.binary(adds ? '+' : '-', left, right);
  for (const each of [left, right, wrapped]) atomsOf(w, each);
  if (!signed) {
    const overflows = ir.compare(adds ? '<' : '>', wrapped, left);
    return lanesOf(w, ir.choose(overflows, ir.constant(adds ? allOnes(width) : 0n, width), wrapped));
  }
  const sign = (value: Expression): Expression => ir.slice(value, width - 1, 1);
  const overflows = ir.allOf([
    ir.compare(adds ? '==' : '!=', sign(left), sign(right)),
    ir.compare('!=', sign(left), sign(wrapped)),
  ]);
  const highest = ir.constant(allOnes(width - 1), width);
  return lanesOf(w, ir.choose(overflows, ir.choose(sign(left), ir.not(highest), highest), wrapped));
}

/** Runs a method of a `WideUnit` and returns the lanes of one of its arrays. */
function onWideUnit(
  w: Writer,
  operands: Lanes[],
  width: number,
  call: string,
  output: 'a' | 'result',
): Lanes {
  const unit = new WideUnit(laneCount(width));
  const { module } = w;
  operands.forEach((lanes, operand) => {
    lanes.forEach((lane, index) =>
      w.step(`${module.constant(operand === 0 ? unit.a : unit.b)}[${index}] = ${lane}`),
    );
  });
  w.step(`${module.constant(unit)}.${call}`);
  return mapLanes(width, (lane, bits) => masked(`${module.constant(unit[output])}[${lane}]`, bits));
}

function multiply(w: Writer, { left, right, width }: Binary): Lanes {
  if (width <= 32) return [masked(`Math.imul(${wordOf(w, left)}, ${wordOf(w, right)})`, width)];
  const [a, b] = [atomsOf(w, left), atomsOf(w, right)];
  if (width > 64) return onWideUnit(w, [a, b], width, 'multiply()', 'result');
  const high = `${w.module.constant(multiplyHigh)}(${a[0]}, ${b[0]}) + Math.imul(${a[0]}, ${b[1]}) + Math.imul(${a[1]}, ${b[0]})`;
  return [`Math.imul(${a[0]}, ${b[0]})`, `((${high}) & ${literal(lowBits(width - 32))})`];
}

function divide(w: Writer, { operator, left, right, width }: Binary): Lanes {
  const divisor = ir.valueOf(right);
  if (divisor && (divisor & (divisor - 1n)) === 0n) {
    const bits = divisor.toString(2).length - 1;
    return lanesOf(
      w,
      ir.resize(operator === '%' ? ir.slice(left, 0, bits) : ir.slice(left, bits, width - bits), width),
    );
  }
  const [a, b] = [lanesOf(w, left), lanesOf(w, right)];
  if (width > 32) return onWideUnit(w, [a, b], width, 'divide()', operator === '/' ? 'a' : 'result');
  // Division by zero gives NaN or Infinity, which both become 0.
  return [`((${a[0]} >>> 0) ${operator} (${b[0]} >>> 0) | 0)`];
}

function shift(w: Writer, { operator, signed, left, right, width }: Binary): Lanes {
  const arithmetic = signed && operator === '>>';
  const known = ir.valueOf(right);
  if (known !== undefined) {
    const by = known < width ? Number(known) : arithmetic ? width - 1 : width;
    if (arithmetic) return lanesOf(w, ir.resize(ir.slice(left, by, width - by), width, true));
    return sliceLanes(w, lanesOf(w, left), width, operator === '>>' ? by : -by, width);
  }
  const count = clamped(w, right, arithmetic ? width - 1 : width);
  if (width <= 32) {
    const value = wordOf(w, left);
    if (arithmetic) return [masked(`(${signExtended(value, width)} >> ${count})`, width)];
    const shifted = `(${value} ${operator === '>>' ? '>>>' : '<<'} ${count} & ${literal(lowBits(width))})`;
    return [width < 32 ? shifted : `(${count} < 32 ? ${shifted} : 0)`];
  }
  const lanes = arithmetic ? atomsOf(w, ir.resize(left, 32 * laneCount(width), true)) : lanesOf(w, left);
  const fill = arithmetic ? `${lanes.at(-1)} >> 31` : '0';
  return onWideUnit(
    w,
    [lanes],
    width,
    `shift(${operator === '>>' ? count : `0 - ${count}`}, ${fill})`,
    'result',
  );
}
