/** What one register may do: it has one stateful ALU, which a packet passes once. */
import type { Expression, ExpressionOf } from '../../ir/ir.js';
import type { Register } from '../../ir/resources.js';
import { operandsOf } from '../../ir/walk.js';
import type { Violations } from '../findings.js';
import { groupBy, powerOfTwoAbove } from '../../numbers.js';
import type { Chip } from '../targets.js';
import type { Access, Effect } from './effects.js';
import {
  allBitsIn,
  asBits,
  bitsIn,
  cut,
  distinctBits,
  fieldsIn,
  isMinOrMax,
  isOperation,
  isSignal,
  keyOf,
  nameOf,
  overlap,
  sourceOf,
  type Bits,
} from './values.js';

const SMALL_CONSTANT = 8n;

/** The bits that a cell takes in memory. */
export const cellBits = ({ width }: Register): number =>
  width === 1 ? 1 : Math.max(8, powerOfTwoAbove(width));

/** All that one action does with one register. */
interface Instruction {
  readonly access: Access;
  /** The new value of each half of the cell, and what is handed back. */
  readonly stored: Expression[];
  readonly outputs: Expression[];
}

function instructionsOf(effect: Effect): Instruction[] {
  const handedBack = new Set(bitsIn(effect.writes.map((write) => write.value)).map((bits) => bits.variable));
  const accesses = effect.accesses.filter((access) => access.resource.kind === 'register');
  return [...groupBy(accesses, (access) => access.routine ?? access.resource).values()].map((group) => {
    const access = group.findLast((each) => each.stored) ?? group[0];
    const { fields, width } = access.resource as Register;
    const half = fields.length === 2 ? fields[1].width : 0;
    const { stored } = access;
    return {
      access,
      stored: !stored ? [] : half ? [cut(stored, 0, half), cut(stored, half, width - half)] : [stored],
      outputs: access.outputs
        .filter((each) => handedBack.has(each))
        .flatMap((each) => (isSignal(each) ? each.inputs : [])),
    };
  });
}

const isCell = (value: Expression): boolean => {
  const bits = asBits(value);
  return !!bits && sourceOf(bits) === 'cell';
};

/** The values that conditions choose among. */
function results(value: Expression): Expression[] {
  if (value.kind === 'choose' && !isMinOrMax(value))
    return [...results(value.then), ...results(value.otherwise)];
  const isRouting = value.kind === 'slice' || value.kind === 'extend';
  if (isRouting && !asBits(value)) return results(value.operand);
  return isOperation(value, '++') ? [value.left, value.right].flatMap(results) : [value];
}

function nodesOf(value: Expression): Expression[] {
  return [value, ...(isMinOrMax(value) ? operandsOf(value).slice(1) : operandsOf(value)).flatMap(nodesOf)];
}

const operationsIn = (value: Expression): number =>
  nodesOf(value).filter((node) => (node.kind === 'binary' && node.operator !== '++') || isMinOrMax(node))
    .length;

/** `a < b` and `a >= b` are one comparison, as are `a == b` and `a != b`. */
function comparisonKey({ operator, left, right }: ExpressionOf<'compare'>): string {
  const [a, b] = [keyOf(left), keyOf(right)];
  if (operator === '==' || operator === '!=') return [a, b].sort().join('=');
  return operator === '<' || operator === '>=' ? `${a}<${b}` : `${b}<${a}`;
}

function checkInstruction(
  { access, stored, outputs }: Instruction,
  chip: Chip,
  violations: Violations,
): void {
  const { at, resource } = access;
  const limits = chip.register;
  const refuse = (rule: string, message: string, hint: string): void =>
    violations.add(rule, at, `'${resource.name}' ${message}`, hint);
  const values = [...stored, ...outputs];
  const nodes = values.flatMap(nodesOf);
  const comparisons = nodes.filter((node) => node.kind === 'compare');
  const count = new Set(comparisons.map(comparisonKey)).size;
  const beforehand = 'compute the rest in an earlier action';

  if (allBitsIn(values).some((bits) => sourceOf(bits) === 'data'))
    refuse(
      'register-inputs',
      'is given an action parameter, and its ALU reads only fields',
      'copy it into a field in an earlier table',
    );
  if ((resource as Register).width === 1) {
    if (stored.some((value) => value.kind !== 'constant' && !isCell(value)))
      refuse('register-operation', 'has one bit, which can only be set, cleared or read', 'make it bit<8>');
    return;
  }
  if (count > limits.comparisons)
    refuse(
      'register-comparisons',
      `needs ${count} comparisons, and its ALU has ${limits.comparisons}`,
      'test the rest in the apply block',
    );
  if (outputs.length > limits.outputs && new Set(outputs.map(keyOf)).size > limits.outputs)
    refuse(
      'register-outputs',
      `hands back ${outputs.length} values, and its ALU has ${limits.outputs}`,
      'use a second register',
    );
  if (
    nodes.some(
      (node) => isOperation(node, '*', '<<', '>>') || (!limits.division && isOperation(node, '/', '%')),
    )
  )
    return refuse(
      'register-operation',
      'needs a product, quotient or shift, which its ALU lacks',
      'use a MathUnit, or compute it beforehand',
    );
  // The results of two ALUs may be joined by OR.
  const steps = values
    .flatMap(results)
    .flatMap((value) => (isOperation(value, '|') ? [value.left, value.right] : [value]));
  if (
    steps.some((value) => value.width > 1 && value.kind !== 'compare' && operationsIn(value) > 1) ||
    bitsIn(values).some((bits) => sourceOf(bits) === 'tangle')
  )
    refuse('register-operation', 'needs more than one operation for a result', beforehand);
  if (comparisons.some((each) => distinctBits(bitsIn([each]).filter((bits) => !sourceOf(bits))).length > 1))
    refuse(
      'register-comparisons',
      'compares two fields, and a comparison takes only the cell, one field and a constant',
      beforehand,
    );
  stored.forEach((value, half) => {
    const isOld = (result: Expression): boolean => isCell(result) && Math.sign(asBits(result)!.low) === half;
    if (
      !isOperation(value, '++') &&
      new Set(
        results(value)
          .filter((result) => !isOld(result))
          .map(keyOf),
      ).size > 2
    )
      refuse(
        'register-operation',
        'may get more than two different new values',
        'split it into several actions, chosen in the apply block',
      );
  });
}

/** A control that is applied in several places has one set of locals, where the IR has one for each. */
const isSameField = ({ variable: a }: Bits, { variable: b }: Bits): boolean =>
  a === b || (a.name === b.name && a.width === b.width && !a.header && !b.header && !a.temporary);

/** Slices of one field that touch count as one input. */
function inputsOf(fields: readonly Bits[]): Bits[] {
  const touch = (a: Bits, b: Bits): boolean =>
    isSameField(a, b) && overlap(a, { ...b, variable: a.variable });
  return distinctBits(fields)
    .sort((a, b) => b.width - a.width)
    .filter((bits, index, all) => !all.slice(0, index).some((wider) => touch(wider, bits)));
}

function checkRegister(
  register: Register,
  instructions: Instruction[],
  chip: Chip,
  violations: Violations,
): void {
  const limits = chip.register;
  const { name, at, fields, width } = register;
  const isPair = fields.length === 2 && fields[0].width === fields[1].width && width === cellBits(register);
  if (cellBits(register) > limits.cellBits || (fields.length > 1 && !isPair))
    violations.add(
      'register-width',
      at,
      `a cell of '${name}' is no number of up to ${limits.cellBits} bits and no pair of equal halves`,
      'split it into several registers',
    );

  const kinds = new Set(instructions.map(({ access, stored }) => access.routine ?? stored.map(keyOf).join()));
  if (kinds.size > limits.actions)
    violations.add(
      'register-actions',
      at,
      `'${name}' has ${kinds.size} different actions, and its ALU holds ${limits.actions}`,
      'merge some of them',
    );

  const values = instructions.flatMap(({ stored, outputs }) => [...stored, ...outputs]);
  const inputs = inputsOf(bitsIn(values).filter((bits) => !sourceOf(bits)));
  const lanes = inputs.flatMap((bits) => (bits.width > limits.inputBits ? [bits, bits] : [bits]));
  if (lanes.length > limits.inputs && fieldsIn(values).length > 0) {
    violations.add(
      'register-inputs',
      at,
      `the actions of '${name}' read ${inputs.map(nameOf).join(', ')}, and share ${limits.inputs} inputs of ${limits.inputBits} bits`,
      'copy the values into the same two fields beforehand',
    );
  }
  const isLarge = (node: Expression): boolean => {
    if (node.kind === 'read') return node.variable.name.startsWith('RegisterParam');
    const value = node.kind === 'constant' ? BigInt.asIntN(node.width, node.value) : 0n;
    return value < -SMALL_CONSTANT || value >= SMALL_CONSTANT;
  };
  const constants = new Set(
    values
      .flatMap(nodesOf)
      .filter(isLarge)
      .map((node) => (node.kind === 'read' ? node.variable.name : keyOf(node))),
  );
  if (constants.size > limits.constants)
    violations.add(
      'register-constants',
      at,
      `the actions of '${name}' use ${constants.size} parameters and large constants, and share ${limits.constants} slots`,
      'use fewer, or ones from -8 to 7',
    );
}

export function checkRegisters(effects: readonly Effect[], chip: Chip, violations: Violations): void {
  const instructions = effects.flatMap(instructionsOf);
  for (const instruction of instructions) checkInstruction(instruction, chip, violations);
  for (const [register, own] of groupBy(instructions, ({ access }) => access.resource as Register))
    checkRegister(register, own, chip, violations);

  for (const { accesses } of effects) {
    for (const [{ name, kind }, [first, ...others]] of groupBy(accesses, (access) => access.resource)) {
      const place = ({ index }: Access): string => (index ? keyOf(index) : '');
      const again = others.find(
        (other) => kind !== 'register' || other.routine || first.routine || place(other) !== place(first),
      );
      if (again)
        violations.add(
          'extern-once',
          again.at,
          `one action uses '${name}' twice, and a packet reaches one cell of it once`,
          'use one index, or a second array',
        );
    }
  }
}
