import { LIMITS } from '../limits.js';
import { fail } from './diagnostics.js';
import type { Token } from './lexer.js';
import type { Position } from './source.js';

type Operation = (a: bigint, b: bigint) => bigint | boolean;

/** C's binary operators, loosest first. */
const LEVELS: Record<string, Operation>[] = [
  { '||': (a, b) => a !== 0n || b !== 0n },
  { '&&': (a, b) => a !== 0n && b !== 0n },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a << (b & 63n), '>>': (a, b) => a >> (b & 63n) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => (b ? a / b : 0n), '%': (a, b) => (b ? a % b : 0n) },
];

/** Evaluates the expression of an `#if`, after macro expansion. A name that is left counts as 0. */
export function conditionHolds(tokens: readonly Token[], directive: Position): boolean {
  let next = 0;
  let depth = 0;
  const malformed = (): never => fail('this #if condition is malformed', tokens[next] ?? directive);
  const accept = (text: string): boolean => tokens[next]?.text === text && ++next > 0;

  function nested(part: () => bigint): bigint {
    if (++depth > LIMITS.nesting) fail(`this condition nests more than ${LIMITS.nesting} deep`, directive);
    const value = part();
    depth--;
    return value;
  }

  function operand(): bigint {
    if (accept('!')) return BigInt(nested(operand) === 0n);
    if (accept('-')) return -nested(operand);
    if (accept('+')) return nested(operand);
    if (accept('~')) return ~nested(operand);
    if (accept('(')) {
      const value = nested(conditional);
      return accept(')') ? value : malformed();
    }
    const token = tokens[next] ?? malformed();
    const digits = token.kind === 'word' ? '0' : /^(0x[\da-f]+|0b[01]+|\d+)[ul]*$/i.exec(token.text)?.[1];
    if (digits === undefined) return malformed();
    next++;
    return BigInt(/^0[0-7]+$/.test(digits) ? `0o${digits}` : digits);
  }

  function binary(level: number): bigint {
    if (level === LEVELS.length) return operand();
    let value = binary(level + 1);
    while (tokens[next]?.kind === 'symbol' && tokens[next].text in LEVELS[level]) {
      const operation = LEVELS[level][tokens[next++].text];
      value = BigInt.asIntN(64, BigInt(operation(value, binary(level + 1))));
    }
    return value;
  }

  function conditional(): bigint {
    const value = binary(0);
    if (!accept('?')) return value;
    const then = nested(conditional);
    const otherwise = accept(':') ? nested(conditional) : malformed();
    return value !== 0n ? then : otherwise;
  }

  const value = conditional();
  return next === tokens.length ? value !== 0n : malformed();
}
