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
    String.raw`|([A-Za-z_]\w*)|(\d\w*)|("(?:[^"\\]|\\[^])*")|${SYMBOLS}`,
  'y',
);

/** Splits a text into tokens, leaving out white space, comments and line continuations. */
export function tokenize(source: SourceText, tokensSoFar = 0): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  let startsLine = true;
  let followsSpace = false;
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
      const kind = match[3] ? 'word' : match[4] ? 'number' : match[5] ? 'string' : 'symbol';
      tokens.push({ source, offset, length, kind, text: match[0], startsLine, followsSpace });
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
