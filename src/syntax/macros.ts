import { LIMITS } from '../limits.js';
import { fail, plural } from './diagnostics.js';
import { spell, tokenize, type Token } from './lexer.js';
import { SourceText, span, type Position } from './source.js';

interface Macro {
  /** Absent in an object-like macro. */
  parameters?: string[];
  variadic: boolean;
  body: Token[];
}

/** A token with the macros that produced it, which it must not call again (C11 6.10.3.4). */
type Painted = Token & { hidden?: ReadonlySet<string> };

/** Spelt out because a spread is several times slower, and this runs for every token that a macro produces. */
function copyOf(
  { kind, text }: Token,
  { source, offset, length }: Position,
  followsSpace: boolean,
  hidden?: Painted['hidden'],
): Painted {
  return { source, offset, length, kind, text, startsLine: false, followsSpace, hidden };
}

const failOnNesting = (at: Position): never => fail(`macros nest more than ${LIMITS.nesting} deep`, at);

/** `#` and `##` can double the length of a token, so a long one counts as several. */
const weightOf = ({ text }: Token): number => 1 + (text.length >> 5);

/** C-style macros: their definitions and their expansion. */
export class Macros {
  readonly #macros = new Map<string, Macro>();
  #produced = 0;

  has(name: string): boolean {
    return this.#macros.has(name);
  }

  undefine(name: string): void {
    this.#macros.delete(name);
  }

  /** `tokens` is what follows `#define`. */
  define(tokens: Token[], at: Position): void {
    const [name, open] = tokens;
    if (name?.kind !== 'word') fail('#define needs a name', name ?? at);
    if (open?.text !== '(' || open.followsSpace) {
      this.#macros.set(name.text, { variadic: false, body: tokens.slice(1) });
      return;
    }
    const close = tokens.findIndex((token) => token.text === ')');
    if (close < 0) fail(`the parameter list of macro '${name.text}' never ends`, open);
    const list = tokens.slice(2, close);
    const parameters = list.filter((token) => token.kind === 'word').map((token) => token.text);
    const variadic = list.at(-1)?.text === '...';
    if (variadic && list.at(-2)?.kind !== 'word') parameters.push('__VA_ARGS__');
    this.#macros.set(name.text, { parameters, variadic, body: tokens.slice(close + 1) });
  }

  expand(tokens: readonly Painted[], depth = 0): Token[] {
    if (depth > LIMITS.nesting) failOnNesting(tokens[0]);
    const output: Token[] = [];
    const pending = tokens.toReversed();
    for (let token: Painted | undefined; (token = pending.pop());) {
      const macro = token.kind === 'word' && !token.hidden?.has(token.text) && this.#macros.get(token.text);
      if (!macro || (macro.parameters && pending.at(-1)?.text !== '(')) {
        output.push(token.text.startsWith('__') ? builtIn(token) : token);
        continue;
      }
      const call = macro.parameters && takeArguments(token, macro, pending);
      const { offset, length, source } = call ? span(token, call.close) : token;
      // Arguments count too: calls inside one another read them again at each level.
      for (const value of call?.values ?? []) this.#count(value.length >> 2, token);
      const replacement = this.#substitute(macro, call?.values ?? [], { source, offset, length }, depth);
      this.#count(
        replacement.reduce((sum, each) => sum + weightOf(each), 1),
        token,
      );
      const inherited = [...(token.hidden ?? [])].filter((name) => !call || call.close.hidden?.has(name));
      const hidden = new Set([...inherited, token.text]);
      if (hidden.size > LIMITS.nesting) failOnNesting(token);
      const merged = new Map<Painted['hidden'], ReadonlySet<string>>([[undefined, hidden]]);
      for (let index = replacement.length - 1; index >= 0; index--) {
        const next = replacement[index];
        if (!merged.has(next.hidden)) merged.set(next.hidden, new Set([...next.hidden!, ...hidden]));
        pending.push(copyOf(next, next, (index === 0 ? token : next).followsSpace, merged.get(next.hidden)));
      }
    }
    return output;
  }

  #count(tokens: number, at: Position): void {
    this.#produced += tokens;
    if (this.#produced > LIMITS.macroTokens)
      fail(`macros expand to more than ${plural(LIMITS.macroTokens, 'token')}`, at);
  }

  #substitute(
    { parameters = [], body }: Macro,
    values: Painted[][],
    use: Position,
    depth: number,
  ): Painted[] {
    const result: Painted[] = [];
    const valueOf = (token?: Token): Painted[] | undefined => token && values[parameters.indexOf(token.text)];
    const expanded = new Map<Painted[], Painted[]>();
    let pasting = false;
    let previousEmpty = true;
    for (let index = 0; index < body.length; index++) {
      const token = body[index];
      if (token.text === '##') {
        pasting = !previousEmpty;
        continue;
      }
      const value = valueOf(token);
      const quoted = token.text === '#' && valueOf(body[index + 1]);
      const pasted = body[index - 1]?.text === '##' || body[index + 1]?.text === '##';
      let piece: Painted[];
      if (quoted) {
        piece = [{ ...token, ...use, kind: 'string', text: JSON.stringify(spell(quoted)) }];
        index++;
      } else if (value && pasted) piece = value;
      else if (value) expanded.set(value, (piece = expanded.get(value) ?? this.expand(value, depth + 1)));
      else piece = [copyOf(token, use, token.followsSpace)];

      if (pasting && result.at(-1)?.text === ',') {
        // GNU: ", ## __VA_ARGS__" drops the comma when there are no arguments.
        if (piece.length === 0) result.pop();
      } else if (pasting && piece.length > 0) {
        const joined = tokenize(new SourceText('', result.pop()!.text + piece[0].text));
        piece = [...joined.map((each) => ({ ...each, ...use })), ...piece.slice(1)];
      }
      for (const each of piece) result.push(each);
      // The caller refuses a result this long.
      if (result.length > LIMITS.macroTokens) break;
      previousEmpty = piece.length === 0 && !pasting;
      pasting = false;
    }
    return result;
  }
}

function builtIn(token: Token): Token {
  if (token.text === '__FILE__') return { ...token, kind: 'string', text: JSON.stringify(token.source.name) };
  if (token.text !== '__LINE__') return token;
  return { ...token, kind: 'number', text: String(token.source.locate(token.offset).line) };
}

function takeArguments(
  name: Token,
  macro: Macro,
  pending: Painted[],
): { values: Painted[][]; close: Painted } {
  const expected = macro.parameters!.length;
  const values: Painted[][] = [[]];
  pending.pop();
  for (let depth = 0; ;) {
    const token = pending.pop() ?? fail(`the arguments of macro '${name.text}' never end`, name);
    if (token.text === ')' && depth === 0) {
      if (expected === 0 && values.length === 1 && values[0].length === 0) values.pop();
      if (macro.variadic && values.length === expected - 1) values.push([]);
      if (values.length === expected) return { values, close: token };
      fail(`macro '${name.text}' takes ${plural(expected, 'argument')}, not ${values.length}`, name);
    }
    if (token.text === '(') depth++;
    if (token.text === ')') depth--;
    const separates = token.text === ',' && depth === 0 && !(macro.variadic && values.length === expected);
    if (separates) values.push([]);
    else values.at(-1)!.push(token);
  }
}
