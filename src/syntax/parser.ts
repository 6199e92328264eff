import { makeRecipe, type Grammar, type MatchResult, type Semantics } from 'ohm-js';
import { LIMITS } from '../limits.js';
import type { Declaration } from './ast.js';
import { declarationActions } from './build-declarations.js';
import { expressionActions } from './build-expressions.js';
import { statementActions } from './build-statements.js';
import { Cst } from './cst.js';
import { fail, InputError, type Diagnostic } from './diagnostics.js';
import { FIRST_CODE, RECIPE, TERMINALS } from './generated.js';
import type { Token } from './lexer.js';

const codeOf = (terminal: string): string => String.fromCharCode(FIRST_CODE + TERMINALS.indexOf(terminal));
const isTokenClass = (terminal: string): boolean => /^[A-Z]/.test(terminal);
const FIXED_CODES = new Map(TERMINALS.filter((t) => !isTokenClass(t)).map((t) => [t, codeOf(t)]));
const CLASS_CODES = {
  word: codeOf('NAME'),
  number: codeOf('INTEGER'),
  string: codeOf('STRING'),
  symbol: codeOf('OTHER'),
};
const TYPE_NAME = codeOf('TYPE_NAME');
const SHIFT_ANGLE = codeOf('SHIFT_ANGLE');

const cst = new Cst();
let loaded: { grammar: Grammar; semantics: Semantics } | undefined;

function load(): { grammar: Grammar; semantics: Semantics } {
  const grammar = makeRecipe(JSON.parse(RECIPE));
  const actions = { ...expressionActions(cst), ...statementActions(cst), ...declarationActions(cst) };
  return { grammar, semantics: grammar.createSemantics().addOperation('ast', actions) };
}

/** Parses a program. After a syntax error it goes on with the next top-level declaration. */
export function parse(tokens: readonly Token[]): Declaration[] {
  const { grammar, semantics } = (loaded ??= load());
  const declarations: Declaration[] = [];
  const errors: Diagnostic[] = [];
  const typeNames = new Set<string>();
  for (const chunk of topLevelChunks(tokens)) {
    try {
      const match = grammar.match(encode(chunk, typeNames));
      if (match.failed()) syntaxError(match, cst.tokens);
      for (const declaration of semantics(match).ast() as Declaration[]) {
        declarations.push(declaration);
        if (declaresType(declaration)) typeNames.add(declaration.name.text);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(...error.diagnostics);
    }
  }
  cst.tokens = [];
  if (errors.length > 0) throw new InputError(errors);
  return declarations;
}

const TYPE_KINDS = ['struct', 'header', 'union', 'enum', 'typedef', 'newtype', 'extern'] as const;
const declaresType = (node: Declaration): node is Extract<Declaration, { name: unknown }> =>
  (TYPE_KINDS as readonly string[]).includes(node.kind);

/** Ohm's memory grows with its input, so it gets one top-level declaration at a time. */
function* topLevelChunks(tokens: readonly Token[]): Generator<Token[]> {
  let start = 0;
  let depth = 0;
  let needsSemicolon = false;
  for (let index = 0; index < tokens.length; index++) {
    const { text } = tokens[index];
    if (text === '{' || text === '(' || text === '[') {
      if (++depth > LIMITS.nesting) fail(`brackets nest more than ${LIMITS.nesting} deep`, tokens[index]);
    } else if (text === '}' || text === ')' || text === ']') depth = Math.max(0, depth - 1);
    if (depth > 0) continue;
    needsSemicolon ||= text === '=' || text === 'typedef' || text === 'type';
    if (text === ';' || (text === '}' && !needsSemicolon)) {
      yield tokens.slice(start, index + 1);
      start = index + 1;
      needsSemicolon = false;
    }
  }
  if (start < tokens.length) yield tokens.slice(start);
}

/** The names in angle brackets before a declaration's body: its type parameters. */
function typeParametersOf(chunk: Token[]): Set<string> {
  const names = new Set<string>();
  for (
    let index = 1;
    index < chunk.length && chunk[index].text !== '{' && chunk[index].text !== '=';
    index++
  ) {
    if (chunk[index].text !== '<' || FIXED_CODES.has(chunk[index - 1].text)) continue;
    while (chunk[index + 1]?.kind === 'word' && ['<', ','].includes(chunk[index].text)) {
      names.add(chunk[index + 1].text);
      index += 2;
    }
  }
  return names;
}

/** One character for each token. */
function encode(chunk: Token[], typeNames: ReadonlySet<string>): string {
  const typeParameters = typeParametersOf(chunk);
  const tokens: Token[] = [];
  const codes: string[] = [];
  for (const token of chunk) {
    const { text } = token;
    tokens.push(token);
    if (text === '>>') {
      tokens.push(token);
      codes.push(SHIFT_ANGLE, codeOf('>'));
    } else {
      const isType = typeNames.has(text) || typeParameters.has(text);
      codes.push(FIXED_CODES.get(text) ?? (isType ? TYPE_NAME : CLASS_CODES[token.kind]));
    }
  }
  cst.tokens = tokens;
  return codes.join('');
}

interface FailedMatch {
  getRightmostFailurePosition(): number;
  getRightmostFailures(): { getText(): string }[];
}

function syntaxError(match: MatchResult, tokens: readonly Token[]): never {
  const failed = match as unknown as FailedMatch;
  const index = failed.getRightmostFailurePosition();
  const expected = failed
    .getRightmostFailures()
    .map((f) => TERMINALS[f.getText().charCodeAt(0) - FIRST_CODE]);
  const token = tokens.at(index);
  const found = token ? `unexpected '${token.text}'` : 'the file ends too early';
  const wanted = describeExpected(expected);
  fail(`syntax error: ${found}`, token ?? tokens.at(-1), wanted && `expected ${wanted}`);
}

function describeExpected(expected: string[]): string | undefined {
  if (expected.includes('if')) return 'a statement';
  if (expected.includes('const')) return 'a declaration';
  if (expected.includes('INTEGER')) return 'an expression';
  if (expected.includes('bit')) return 'a type';
  if (expected.includes('NAME')) return 'a name';
  const closers = expected.filter((terminal) => [';', ')', ']', '}', ',', ':'].includes(terminal));
  const shown =
    closers.length > 0 ? closers : expected.filter((terminal) => terminal && !isTokenClass(terminal));
  return shown.map((terminal) => `'${terminal}'`).join(' or ') || undefined;
}
