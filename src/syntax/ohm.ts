/** Runs Ohm. This is the one module that knows the inside of Ohm 17, whose version the lock file pins. */
import { makeRecipe } from 'ohm-js';
import { LIMITS } from '../limits.js';
import { RECIPE } from './generated.js';

/** A rule has all the members, a repetition has no name, and a terminal has only a length. */
export interface OhmNode {
  readonly matchLength: number;
  readonly ruleName?: string;
  readonly children?: readonly OhmNode[];
  readonly childOffsets?: readonly number[];
}

interface MatchState {
  readonly input: string;
  readonly inputStream: { readonly pos: number };
  readonly memoTable: unknown[];
  /** Set in the second pass over a faulty input, which collects what was expected at this offset. */
  readonly positionToRecordFailures?: number;
  processFailure(offset: number, expression: ParsingExpression): void;
  eval(expression: ParsingExpression): boolean;
}

/** By its members: a choice, a sequence, an operator such as `*` or `~`, a rule, or a terminal. */
interface ParsingExpression {
  readonly terms?: ParsingExpression[];
  readonly factors?: ParsingExpression[];
  readonly expr?: ParsingExpression;
  readonly minNumMatches?: number;
  readonly ruleName?: string;
  readonly obj?: string;
  eval(state: MatchState): boolean;
}

interface Grammar {
  readonly rules: Record<string, { readonly body: ParsingExpression }>;
  match(input: string): {
    readonly _cst?: OhmNode;
    getRightmostFailurePosition(): number;
    getRightmostFailures(): { getText(): string }[];
  };
}

/** Thrown with the offset at which the input nests past the limit. */
export class TooDeep extends Error {
  constructor(readonly offset: number) {
    super();
  }
}

/** Every cycle in the grammar passes through one of these rules. */
const NESTING_RULES = new Set(
  'declaration statement expression operand_unary operand_cast typeRef width balanced_nested'.split(' '),
);
let depth = 0;

/** Ohm never comes back into one of these once it has matched, so it can forget what it tried inside. */
const FINAL_RULES = new Set('statement local state selectCase switchCase field entry actionItem'.split(' '));

/** Whether an expression may take the next token, must fail on it, or can only match nothing. */
type Prospect = 'takes' | 'fails' | 'passes';

/** Spares Ohm the choices and rules that cannot start with the next token: most of its time and memory. */
function withLookahead(grammar: Grammar): Grammar {
  const prospects = new Map<string, Prospect[]>();

  function prospectOfRule(name: string, code: number): Prospect {
    if (!prospects.has(name)) prospects.set(name, []);
    return (prospects.get(name)![code] ??= prospectOf(grammar.rules[name].body, code));
  }

  function prospectOf(expression: ParsingExpression, code: number): Prospect {
    const { terms, factors, expr, minNumMatches, ruleName, obj } = expression;
    if (obj !== undefined) return obj.charCodeAt(0) === code ? 'takes' : 'fails';
    if (ruleName) return prospectOfRule(ruleName, code);
    if (terms) {
      const each = terms.map((term) => prospectOf(term, code));
      return each.includes('takes') ? 'takes' : each.includes('passes') ? 'passes' : 'fails';
    }
    for (const factor of factors ?? []) {
      const prospect = prospectOf(factor, code);
      if (prospect !== 'passes') return prospect;
    }
    if (!expr) return factors ? 'passes' : 'takes';
    if (minNumMatches === undefined) return 'passes';
    const prospect = prospectOf(expr, code);
    return prospect === 'fails' && minNumMatches === 0 ? 'passes' : prospect;
  }

  const nextCode = (state: MatchState): number => state.input.charCodeAt(state.inputStream.pos) || 0;

  const isExplaining = (state: MatchState): boolean =>
    state.positionToRecordFailures === state.inputStream.pos;

  function failure(state: MatchState, expression: ParsingExpression): false {
    if (!isExplaining(state)) state.processFailure(state.inputStream.pos, expression);
    return false;
  }

  function guard(expression: ParsingExpression): void {
    const { terms, factors, expr, ruleName } = expression;
    for (const part of terms ?? factors ?? (expr ? [expr] : [])) guard(part);
    if (terms) {
      const candidates: ParsingExpression[][] = [];
      expression.eval = (state) => {
        const code = nextCode(state);
        candidates[code] ??= terms.filter((term) => prospectOf(term, code) !== 'fails');
        for (const term of isExplaining(state) ? terms : candidates[code]) if (state.eval(term)) return true;
        return failure(state, expression);
      };
    } else if (ruleName) {
      const apply = expression.eval;
      const step = NESTING_RULES.has(ruleName) ? 1 : 0;
      const isFinal = FINAL_RULES.has(ruleName);
      expression.eval = (state) => {
        if (prospectOfRule(ruleName, nextCode(state)) === 'fails' && !isExplaining(state))
          return failure(state, expression);
        const start = state.inputStream.pos;
        if ((depth += step) > LIMITS.nesting) throw new TooDeep(start);
        const matched = apply.call(expression, state);
        depth -= step;
        if (matched && isFinal) state.memoTable.fill(undefined, start + 1, state.inputStream.pos);
        return matched;
      };
    }
  }

  for (const { body } of Object.values(grammar.rules)) guard(body);
  return grammar;
}

let loaded: Grammar | undefined;

function run(input: string): ReturnType<Grammar['match']> {
  depth = 0;
  return (loaded ??= withLookahead(makeRecipe(JSON.parse(RECIPE)) as unknown as Grammar)).match(input);
}

/** Undefined if the input has a syntax error. */
export const match = (input: string): OhmNode | undefined => run(input)._cst;

/** Where an input with a syntax error stops making sense, and the terminals that could stand there. */
export function explainFailure(input: string): { offset: number; expected: string[] } {
  const result = run(input);
  return {
    offset: result.getRightmostFailurePosition(),
    expected: result.getRightmostFailures().map((failure) => failure.getText()),
  };
}
