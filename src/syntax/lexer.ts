import { LIMITS } from '../limits.js';
import { fail, plural } from './diagnostics.js';
import type { Position, SourceText } from './source.js';

export interface Token extends Position {
  readonly kind: 'word' | 'number' | 'string' | 'symbol';
  readonly text: string;
  readonly startsLine: boolean;
  readonly followsSpace: boolean;
}

const SYMBOLS = String.raw`\|[+-]\|=?|&&&|\.\.\.?|<<=?|>>=?|\{#\}|&&|\|\||\+\+|##|[-+*/%&|^<>=!]=|[^]`;
const TOKEN = new RegExp(
  String.raw`(\n)|([ \t\r\f\v\u00a0\ufeff]+|\\[ \t\r]*\n|//(?:\\\r?\n|[^\n])*|/\*)` +
    String.raw`|([A-Za-z_]\w*)|(\d\w*)|(")|${SYMBOLS}`,
  'y',
);

/** Undefined if the string that starts at `start` never ends. */
function stringLength(text: string, start: number): number | undefined {
  for (let offset = start + 1; offset < text.length; offset += text[offset] === '\\' ? 2 : 1) {
    if (text[offset] === '"') return offset + 1 - start;
  }
  return undefined;
}

/** Splits a text into tokens, leaving out white space, comments and line continuations. */
export function tokenize(source: SourceText, tokensSoFar = 0): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  let startsLine = true;
  let followsSpace = false;
  let quotesClose = true;
  for (let offset = 0; offset < text.length;) {
    TOKEN.lastIndex = offset;
    const match = TOKEN.exec(text)!;
    let { length } = match[0];
    if (match[1] || match[2]) {
      if (match[2] === '/*') {
        const end = text.indexOf('*/', offset + 2);
        if (end < 0) fail('this comment never ends', { source, offset, length });
        length = end + 2 - offset;
      }
      startsLine ||= match[1] !== undefined;
      followsSpace = true;
    } else {
      if (match[5] && quotesClose) {
        length = stringLength(text, offset) ?? 1;
        quotesClose = length > 1;
      }
      const kind = match[3] ? 'word' : match[4] ? 'number' : match[5] && quotesClose ? 'string' : 'symbol';
      tokens.push({
        source,
        offset,
        length,
        kind,
        text: text.slice(offset, offset + length),
        startsLine,
        followsSpace,
      });
      if (tokensSoFar + tokens.length > LIMITS.tokens) {
        fail(`the program has more than ${plural(LIMITS.tokens, 'token')}`, tokens.at(-1));
      }
      startsLine = followsSpace = false;
    }
    offset += length;
  }
  return tokens;
}

/** The tokens as text, with one space wherever the source has any. */
export const spell = (tokens: readonly Token[]): string =>
  tokens.map((token, index) => (index > 0 && token.followsSpace ? ' ' : '') + token.text).join('');
