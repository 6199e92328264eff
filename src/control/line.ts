import { fail } from '../syntax/diagnostics.js';
import type { Position, SourceText } from '../syntax/source.js';
import { parseNumber, requireUpTo } from './values.js';

const WORD = /\S+/g;
/** A name may hold these signs, so a comment starts a word. */
const COMMENT = /(?:^|\s)(?:#|\/\/)/;

/** The words of one line of commands. It remembers which were read last, since an error is about those. */
export class Line {
  readonly words: readonly string[];
  #first = 0;
  #last = 0;

  constructor(
    private readonly source: SourceText,
    private readonly offset: number,
    /** Without its comment. */
    readonly text: string,
  ) {
    this.words = text.match(WORD) ?? [];
  }

  get length(): number {
    return this.words.length;
  }

  word(index: number): string {
    this.focus(index);
    return this.words[index];
  }

  whole(index: number, what: string, max = Number.MAX_SAFE_INTEGER): number {
    const word = this.word(index);
    const number = /^\w+$/.test(word) ? parseNumber(word) : undefined;
    if (number === undefined) fail(`'${word}' is not ${what}`, undefined, 'write a whole number');
    return requireUpTo(Number(number), what, max);
  }

  /** Points errors at these words; past the last word, at the end of the line. */
  focus(first: number, last = first): void {
    this.#first = first;
    this.#last = Math.max(first, last);
  }

  /** The words in focus. */
  at(): Position {
    const matches = [...this.text.matchAll(WORD)];
    const first = matches.at(this.#first);
    if (!first) return this.span(this.text.trimEnd().length, 1);
    const last = matches[Math.min(this.#last, matches.length - 1)];
    return this.span(first.index, last.index + last[0].length - first.index);
  }

  span(start = 0, length = this.text.trimEnd().length): Position {
    return { source: this.source, offset: this.offset + start, length };
  }
}

/** The lines that hold more than a comment. */
export function* linesOf(source: SourceText, commentStart = COMMENT): Generator<Line> {
  const { text } = source;
  for (let start = 0, end; start < text.length; start = end + 1) {
    if ((end = text.indexOf('\n', start)) < 0) end = text.length;
    const whole = text.slice(start, end);
    const comment = whole.search(commentStart);
    const line = new Line(source, start, comment < 0 ? whole : whole.slice(0, comment));
    if (line.length > 0) yield line;
  }
}
