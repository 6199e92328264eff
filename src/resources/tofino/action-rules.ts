/** What one action may do: each container has one ALU, which runs one instruction in a stage. */
import type { Expression, ExpressionOf } from '../../ir/ir.js';
import { operandsOf } from '../../ir/walk.js';
import type { Violations } from '../findings.js';
import { bytesFor, groupBy, most, sum } from '../../numbers.js';
import type { Chip } from '../targets.js';
import type { Effect, Write } from './effects.js';
import {
  asBits,
  bitsIn,
  isLinear,
  isMinOrMax,
  isOperation,
  isSignal,
  keyOf,
  nameOf,
  sourceOf,
  type Bits,
  type Source,
} from './values.js';

const CONTAINER_BITS = 32;
const OPERATION_NAMES = { '*': 'multiply', '/': 'divide', '%': 'take a remainder' };
const SPLIT =
  'put each step in an action of its own; between plain statements the compiler substitutes one into the next';

/** A constant, a field, a signal, or what the ALU's input can make of those. */
function isOperand(value: Expression): boolean {
  if (value.kind === 'constant' || value.kind === 'read') return true;
  const isRouting = value.kind === 'slice' || value.kind === 'extend' || isOperation(value, '++');
  return isRouting && operandsOf(value).every(isOperand);
}

const readsPhv = (value: Expression): boolean => bitsIn([value]).some((bits) => !sourceOf(bits));
const reads = (value: Expression, source: Source): boolean =>
  bitsIn([value]).some((bits) => sourceOf(bits) === source);

class WriteCheck {
  readonly #name: string;

  constructor(
    private readonly write: Write,
    private readonly chip: Chip,
    private readonly violations: Violations,
  ) {
    this.#name = `'${nameOf(write.target)}'`;
  }

  #refuse(rule: string, message: string, hint: string): void {
    this.violations.add(rule, this.write.at, message, hint);
  }

  #tooDeep(): void {
    this.#refuse(
      'action-depth',
      `${this.#name} needs more than one operation, and a stage runs only one`,
      SPLIT,
    );
  }

  check(value: Expression): void {
    if (reads(value, 'tangle')) return this.#tooDeep();
    if (isOperand(value)) return;
    switch (value.kind) {
      case 'slice':
      case 'extend':
        return this.check(value.operand);
      case 'not':
        return isOperation(value.operand, '&', '|', '^')
          ? this.check(value.operand)
          : this.#operands([value.operand]);
      case 'binary':
        return this.#binary(value);
      case 'compare':
        // The compiler turns its own temporaries back into conditions.
        if (this.chip.action.comparisons || this.write.target.variable.temporary) return;
        return this.#refuse(
          'action-operation',
          `${this.#name} is set to the result of a comparison, which no ALU of ${this.chip.name} makes`,
          "test it with an 'if' in the apply block",
        );
      case 'choose':
        return this.#choice(value);
      case 'pick':
        return this.#refuse(
          'stack-index',
          'the index of a header stack must be a constant',
          'use a table with an action for each index',
        );
    }
  }

  #operands(operands: readonly Expression[]): void {
    const computed = operands.find((operand) => !isOperand(operand));
    if (!computed) return;
    // An operation that no ALU has is the greater fault.
    const inner = computed.kind === 'slice' || computed.kind === 'extend' ? computed.operand : computed;
    if (isOperation(inner, '*', '/', '%') || inner.kind === 'pick' || inner.kind === 'choose')
      this.check(inner);
    if (!isOperation(inner, '*', '/', '%')) this.#tooDeep();
  }

  #binary({ operator, left, right, width }: ExpressionOf<'binary'>): void {
    if (operator === '*' || operator === '/' || operator === '%') {
      return this.#refuse(
        'action-operation',
        `no ALU can ${OPERATION_NAMES[operator]}, unless by a constant power of two`,
        'use a power of two, or look the result up in a table',
      );
    }
    if ((operator === '<<' || operator === '>>') && right.kind !== 'constant')
      return this.#refuse(
        'action-shift',
        'a shift count must be a constant',
        'use a table with an action for each count',
      );
    if (this.write.method === 'hash' && operator === '+')
      return this.#refuse('hash-range', 'the base of a hash must be 0', 'add the base in a later statement');
    if (operator === '++') return [left, right].forEach((part) => this.check(part));
    const isBitwise = operator === '&' || operator === '|' || operator === '^';
    const operands = [left, right].map((side) => (isBitwise && side.kind === 'not' ? side.operand : side));
    if (width === 1 && this.write.target.variable.temporary) return;
    this.#operands(operands);
    if (
      operands.every(
        (operand) =>
          isOperand(operand) && !readsPhv(operand) && operand.kind !== 'constant' && !reads(operand, 'hash'),
      )
    )
      this.#refuse(
        'action-sources',
        `${this.#name} has two sources that are not fields`,
        'copy one into a field first',
      );
    if (operator === '+' || operator === '-' || operator === '|+|' || operator === '|-|')
      this.#arithmetic(operator, width);
  }

  #arithmetic(operator: string, width: number): void {
    const { target } = this.write;
    const bits = Math.min(width, target.width);
    const inPair =
      operator.length === 1 &&
      bits <= 2 * CONTAINER_BITS &&
      (!target.variable.header || bits % CONTAINER_BITS === 0);
    if (bits > CONTAINER_BITS && !inPair)
      this.#refuse(
        'action-width',
        `no ALU runs '${operator}' on the ${bits} bits of ${this.#name}`,
        'work on slices of up to 32 bits',
      );
  }

  #choice(value: ExpressionOf<'choose'>): void {
    if (isMinOrMax(value)) return this.#operands([value.then, value.otherwise]);
    const keeps = (side: Expression): boolean => asBits(side)?.variable === this.write.target.variable;
    const isSimple = [value.then, value.otherwise].every(
      (side) => keeps(side) || (isOperand(side) && !readsPhv(side)),
    );
    if (isSimple && bitsIn([value.condition]).every((bits) => sourceOf(bits) === 'data')) return;
    this.#refuse(
      'action-condition',
      `${this.#name} is set under a condition inside an action`,
      "move the test to the apply block or into the table's key",
    );
  }
}

/** For each hash, random number and colour that an effect writes to the PHV: the bits that it takes. */
export function immediatesOf({ writes }: Effect): { source: Source; key: string; width: number }[] {
  const used = bitsIn(writes.map((write) => write.value)).filter((bits) =>
    ['hash', 'random', 'colour'].includes(sourceOf(bits) ?? ''),
  );
  const keyFor = ({ variable }: Bits): string => keyOf({ kind: 'read', variable, width: variable.width });
  return [...groupBy(used, keyFor)].map(([key, slices]) => ({
    source: sourceOf(slices[0])!,
    key,
    width: most(slices, ({ low, width }) => low + width) - Math.min(...slices.map(({ low }) => low)),
  }));
}

function checkSignals(effect: Effect, chip: Chip, violations: Violations): void {
  const bits = sum(immediatesOf(effect), ({ width }) => 8 * bytesFor(width));
  const { immediateBits } = chip.action;
  if (bits > immediateBits) {
    violations.add(
      'immediate-path',
      effect.writes.find(({ value }) => bitsIn([value]).some(sourceOf))!.at,
      `one table writes ${bits} bits of hashes, random numbers and colours, and its path for them has ${immediateBits}`,
      'give each its own action, and call those',
    );
  }
  for (const { value, at } of effect.writes) {
    for (const { variable } of bitsIn([value])) {
      if (!isSignal(variable)) continue;

      if (variable.source === 'hash' && variable.inputs.some((input) => reads(input, 'data')))
        violations.add(
          'hash-input',
          at,
          'a hash cannot read an action parameter',
          'copy it into a field in an earlier table',
        );
      const [low, high] = variable.inputs;
      const isFullRange = (): boolean =>
        low.kind === 'constant' &&
        high.kind === 'constant' &&
        low.value === 0n &&
        (high.value & (high.value + 1n)) === 0n;
      if (variable.source === 'random' && !isFullRange())
        violations.add(
          'random-range',
          at,
          'a random number runs from 0 to one less than a power of two',
          'use such constant bounds',
        );
    }
  }
}

export function checkAction(effect: Effect, chip: Chip, violations: Violations): void {
  for (const write of effect.writes) new WriteCheck(write, chip, violations).check(write.value);
  checkSignals(effect, chip, violations);
  for (const { resource, index, conditional, at } of effect.accesses) {
    if (conditional)
      violations.add(
        'action-condition',
        at,
        `'${resource.name}' is used under a condition inside an action`,
        'move the test to the apply block',
      );
    if (index && !isLinear(index))
      violations.add(
        'extern-index',
        at,
        `the index of '${resource.name}' is computed in the stage that uses it`,
        'compute it in an action before this',
      );
  }
}
