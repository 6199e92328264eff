import { LIMITS } from '../limits.js';
import { conditionHolds } from './condition.js';
import { diagnostic, fail, plural, suggest, type Diagnostic } from './diagnostics.js';
import { BUNDLED_INCLUDES } from './generated.js';
import { spell, tokenize, type Token } from './lexer.js';
import { Macros } from './macros.js';
import { SourceText, span, type Position } from './source.js';

export interface PreprocessorOptions {
  defines?: Readonly<Record<string, string | number>>;
  /** Finds an included file. The bundled ones are tried when it finds none. */
  include?: (name: string, from: SourceText, quoted: boolean) => SourceText | undefined;
}

interface Conditional {
  at: Token;
  active: boolean;
  /** No later branch may be taken. */
  settled: boolean;
  sawElse: boolean;
}

export function preprocess(main: SourceText, options: PreprocessorOptions, warnings: Diagnostic[]): Token[] {
  const macros = new Macros();
  const output: Token[] = [];
  const includedOnce = new Set<string>();
  let includes = 0;
  let tokensRead = 0;

  /** The target is bmv2 until the program, one of its includes or a `-D` says that it is a Tofino. */
  function define(tokens: Token[], at: Position): void {
    macros.define(tokens, at);
    if (tokens[0].text === '__TARGET_TOFINO__') macros.undefine('__TARGET_BMV2__');
  }

  function holds(directive: Token, rest: Token[]): boolean {
    if (directive.text.endsWith('def')) {
      if (rest[0]?.kind !== 'word') fail(`#${directive.text} needs a name`, directive);
      return macros.has(rest[0].text) !== directive.text.endsWith('ndef');
    }
    const tokens: Token[] = [];
    for (let index = 0; index < rest.length; index++) {
      const token = rest[index];
      if (token.text !== 'defined') {
        tokens.push(token);
        continue;
      }
      const bracketed = rest[index + 1]?.text === '(';
      const name = rest[index + (bracketed ? 2 : 1)] ?? fail("'defined' needs a name", token);
      tokens.push({ ...token, kind: 'number', text: macros.has(name.text) ? '1' : '0' });
      index += bracketed ? 3 : 1;
    }
    // Tofino programs choose their include file by this macro, which the Tofino compiler always defines.
    const withTarget = (token: Token): Token =>
      token.text === '__TARGET_TOFINO__' ? { ...token, kind: 'number', text: '1' } : token;
    return conditionHolds(macros.expand(tokens).map(withTarget), directive);
  }

  function include(directive: Token, rest: Token[], depth: number): void {
    const written = spell(rest[0]?.kind === 'word' ? macros.expand(rest) : rest);
    const [, quoted, angled] =
      /^"(.+?)"|^<(.+?)>/.exec(written) ?? fail('#include needs "FILE" or <FILE>', directive);
    const name = quoted ?? angled;
    const at = span(rest[0], rest.at(-1)!);
    if (depth >= LIMITS.includeDepth) {
      fail(`includes nest more than ${LIMITS.includeDepth} deep`, at, 'does a file include itself?');
    }
    if (++includes > LIMITS.includes)
      fail(`the program includes more than ${plural(LIMITS.includes, 'file')}`, at);
    const source =
      options.include?.(name, directive.source, quoted !== undefined) ??
      bundled(name.replace(INSTALLED_FOLDER, ''));
    if (!source) {
      const near = suggest(name, Object.keys(BUNDLED_INCLUDES));
      fail(`cannot find '${name}'`, at, near?.startsWith('did') ? near : 'name its folder with -I');
    }
    if (!includedOnce.has(source.name)) readFile(source, depth + 1);
  }

  function obey([directive, ...rest]: Token[], open: Conditional[], depth: number): void {
    const active = open.at(-1)?.active ?? true;
    const innermost = (): Conditional => open.at(-1) ?? fail(`#${directive.text} without #if`, directive);
    if (['if', 'ifdef', 'ifndef'].includes(directive.text)) {
      const taken = active && holds(directive, rest);
      open.push({ at: directive, active: taken, settled: taken || !active, sawElse: false });
    } else if (['elif', 'elifdef', 'elifndef', 'else'].includes(directive.text)) {
      const group = innermost();
      if (group.sawElse) fail(`#${directive.text} after #else`, directive);
      group.sawElse = directive.text === 'else';
      group.active = !group.settled && (group.sawElse || holds(directive, rest));
      group.settled ||= group.active;
    } else if (directive.text === 'endif') {
      innermost();
      open.pop();
    } else if (!active || directive.kind === 'number' || directive.text === 'line') return;
    else if (directive.text === 'define') define(rest, directive);
    else if (directive.text === 'undef') macros.undefine(rest[0]?.text);
    else if (directive.text === 'include') include(directive, rest, depth);
    else if (directive.text === 'error') fail(`#error ${spell(rest)}`, directive);
    else if (directive.text === 'warning') warnings.push(diagnostic('warning', spell(rest), directive));
    else if (directive.text !== 'pragma') warnings.push(unknownDirective(directive));
    else if (rest[0]?.text === 'once') includedOnce.add(directive.source.name);
  }

  function readFile(source: SourceText, depth: number): void {
    const open: Conditional[] = [];
    let text: Token[] = [];
    const flush = (): void => {
      for (const token of macros.expand(text)) output.push(token);
      text = [];
    };
    const tokens = tokenize(source, tokensRead);
    tokensRead += tokens.length;
    for (const line of lines(tokens)) {
      if (line[0].text === '#') {
        // A conditional may stand between a macro's arguments.
        if (/^(define|undef|include)$/.test(line[1]?.text)) flush();
        if (line.length > 1) obey(line.slice(1), open, depth);
      } else if (open.at(-1)?.active ?? true) {
        for (const token of withoutPragma(line)) text.push(token);
      }
    }
    if (open.length > 0) fail(`#${open.at(-1)!.at.text} without #endif`, open.at(-1)!.at);
    flush();
  }

  for (const [name, value] of Object.entries({ __TARGET_BMV2__: 1, ...options.defines })) {
    const source = new SourceText('<command line>', `${name} ${value}`);
    define(tokenize(source), { source, offset: 0, length: 0 });
  }
  readFile(main, 0);
  return output;
}

const DIRECTIVES = ['include', 'define', 'undef', 'ifdef', 'ifndef', 'elif', 'else', 'endif', 'pragma'];

/** p4c skips such a line, so some programs use `#` for comments. */
const unknownDirective = (directive: Token): Diagnostic =>
  diagnostic(
    'warning',
    `unknown directive #${directive.text}, so this line is ignored`,
    directive,
    suggest(directive.text, DIRECTIVES),
  );

/** Where p4c keeps its own include files, which some programs name by their whole path. */
const INSTALLED_FOLDER = /^.*\/p4include\//;

function bundled(name: string): SourceText | undefined {
  return Object.hasOwn(BUNDLED_INCLUDES, name)
    ? new SourceText(`<${name}>`, BUNDLED_INCLUDES[name])
    : undefined;
}

function* lines(tokens: Token[]): Generator<Token[]> {
  for (let start = 0, end = 1; start < tokens.length; start = end++) {
    while (end < tokens.length && !tokens[end].startsLine) end++;
    yield tokens.slice(start, end);
  }
}

/** Rewrites the older `@pragma name a b`, which runs to the end of its line, as `@name(a, b)`. */
function withoutPragma(line: Token[]): Token[] {
  const at = line.findIndex((token, index) => token.text === 'pragma' && line[index - 1]?.text === '@');
  if (at < 0 || at + 1 === line.length) return line;
  const symbol = (text: string): Token => ({ ...line[at], kind: 'symbol', text });
  const words = line.slice(at + 2);
  const isSeparated = words.some((token) => token.text === ',' || token.text === '=');
  const values = words.flatMap((token, index) =>
    index > 0 && token.followsSpace && !isSeparated ? [symbol(','), token] : [token],
  );
  return [...line.slice(0, at), line[at + 1], symbol('('), ...values, symbol(')')];
}
