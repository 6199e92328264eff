import { LIMITS } from '../limits.js';
import type { Declaration } from './ast.js';
import { DECLARATION_ACTIONS } from './build-declarations.js';
import { EXPRESSION_ACTIONS } from './build-expressions.js';
import { STATEMENT_ACTIONS } from './build-statements.js';
import { ast, Node } from './cst.js';
import { fail, InputError, isStackOverflow, type Diagnostic } from './diagnostics.js';
import { FIRST_CODE, TERMINALS } from './generated.js';
import type { Token } from './lexer.js';
import { explainFailure, match, TooDeep } from './ohm.js';
import { storedTree } from './stored-trees.js';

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

const ACTIONS = { ...EXPRESSION_ACTIONS, ...STATEMENT_ACTIONS, ...DECLARATION_ACTIONS };

type Matcher = typeof match;
const storedOrMatched: Matcher = (input) => storedTree(input) ?? match(input);

/** Parses a program. After a syntax error it goes on with the next top-level declaration. */
export function parse(tokens: readonly Token[], treeOf: Matcher = storedOrMatched): Declaration[] {
  const declarations: Declaration[] = [];
  const errors: Diagnostic[] = [];
  const typeNames = new Set<string>();
  for (const chunk of topLevelChunks(tokens)) {
    try {
      for (const declaration of parseChunk(chunk, typeNames, treeOf)) {
        declarations.push(declaration);
        if (declaresType(declaration)) typeNames.add(declaration.name.text);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (errors.push(...error.diagnostics) >= LIMITS.diagnostics) break;
    }
  }
  if (errors.length > 0) throw new InputError(errors);
  return declarations;
}

function parseChunk(chunk: Token[], typeNames: ReadonlySet<string>, treeOf: Matcher): Declaration[] {
  const { input, tokens } = encode(chunk, typeNames);
  try {
    return ast(new Node({ tokens, actions: ACTIONS }, treeOf(input) ?? syntaxError(input, tokens)));
  } catch (error) {
    if (error instanceof TooDeep) fail(`this nests more than ${LIMITS.nesting} deep`, tokens[error.offset]);
    if (isStackOverflow(error)) fail('this declaration nests too deeply', tokens[0]);
    throw error;
  }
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
    if (text === '{' || text === '(' || text === '[') depth++;
    else if (text === '}' || text === ')' || text === ']') depth = Math.max(0, depth - 1);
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
function encode(chunk: Token[], typeNames: ReadonlySet<string>): { input: string; tokens: Token[] } {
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
  return { input: codes.join(''), tokens };
}

function syntaxError(input: string, tokens: readonly Token[]): never {
  const failure = explainFailure(input);
  const expected = failure.expected.map((code) => TERMINALS[code.charCodeAt(0) - FIRST_CODE]);
  const token = tokens.at(failure.offset);
  const found = token ? `unexpected ${describeToken(token)}` : 'the file ends too early';
  const wanted = describeExpected(expected);
  fail(`syntax error: ${found}`, token ?? tokens.at(-1), wanted && `expected ${wanted}`);
}

/** A character that a word processor put in may be invisible, or look like one of ours. */
function describeToken({ text, kind }: Token): string {
  if (kind === 'string') return 'string';
  if (/^[!-~]/.test(text)) return `'${text}'`;
  return `character U+${text.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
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
