/**
 * Ohm's trees for the declarations in the bundled include files, made when the package is built. A tree
 * depends on Ohm's input alone, so it serves whatever the names and macros are.
 */
import { RULES, STORED_TREES } from './generated.js';
import type { OhmNode } from './ohm.js';

/** Each number is one character, from the first printable one on. */
const ZERO = 0x23;
const [TERMINAL, REPETITION, FIRST_RULE] = [0, 1, 2];

/** A node is its kind; then, unless it is a terminal, its length, its count of children, and each child's offset and node. */
export function packTree({ ruleName, matchLength, children, childOffsets = [] }: OhmNode): string {
  const spell = (...numbers: number[]): string => String.fromCharCode(...numbers.map((each) => ZERO + each));
  if (!children) return spell(TERMINAL);
  const kind = ruleName ? FIRST_RULE + RULES.indexOf(ruleName) : REPETITION;
  return (
    spell(kind, matchLength, children.length) +
    children.map((child, index) => spell(childOffsets[index]) + packTree(child)).join('')
  );
}

const ONE_TOKEN: OhmNode = { matchLength: 1 };

export function storedTree(input: string): OhmNode | undefined {
  const packed = STORED_TREES.get(input);
  let offset = 0;
  const next = (): number => packed!.charCodeAt(offset++) - ZERO;
  function unpack(): OhmNode {
    const kind = next();
    if (kind === TERMINAL) return ONE_TOKEN;
    const matchLength = next();
    const children: OhmNode[] = [];
    const childOffsets: number[] = [];
    for (let count = next(); count > 0; count--) {
      childOffsets.push(next());
      children.push(unpack());
    }
    return {
      matchLength,
      ruleName: kind === REPETITION ? undefined : RULES[kind - FIRST_RULE],
      children,
      childOffsets,
    };
  }
  return packed === undefined ? undefined : unpack();
}
