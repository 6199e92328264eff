import { allOnes, calculate, comparePatterns } from '../../ir/arithmetic.js';
import type { Expression } from '../../ir/ir.js';
import { readLanes } from '../../ir/lanes.js';
import type { Machine } from '../machine.js';

/** The value of an expression, as an unsigned pattern. */
export function evaluate(machine: Machine, expression: Expression): bigint {
  const value = (operand: Expression): bigint => evaluate(machine, operand);
  const { width } = expression;
  switch (expression.kind) {
    case 'constant':
      return expression.value;
    case 'read':
      return readLanes(machine.frame, machine.laneOf(expression.variable), width);
    case 'not':
      return value(expression.operand) ^ allOnes(width);
    case 'binary': {
      const { operator, signed, left, right } = expression;
      return calculate(operator, signed, value(left), value(right), width, right.width);
    }
    case 'compare': {
      const { operator, signed, left, right } = expression;
      return BigInt(comparePatterns(operator, signed, value(left), value(right), left.width));
    }
    case 'slice':
      return BigInt.asUintN(width, value(expression.operand) >> BigInt(expression.low));
    case 'extend': {
      const { operand, signed } = expression;
      return signed ? BigInt.asUintN(width, BigInt.asIntN(operand.width, value(operand))) : value(operand);
    }
    case 'choose':
      return value(value(expression.condition) ? expression.then : expression.otherwise);
    case 'pick': {
      const option = expression.options[Number(value(expression.index))];
      return option ? value(option) : 0n;
    }
    case 'packet':
      return BigInt(machine.end - (expression.measure === 'length' ? machine.start : machine.cursor));
  }
}
