/** A text that positions point into: P4, table entries, a test. */
export class SourceText {
  #lineStarts?: number[];

  constructor(
    readonly name: string,
    readonly text: string,
  ) {}

  /** The line and column of an offset, both counted from 1, and the text of that line. */
  locate(offset: number): { line: number; column: number; lineText: string } {
    const starts = (this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (m) => m.index + 1)]);
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    const lineText = this.text.slice(starts[low], starts[low + 1]).replace(/\r?\n$/, '');
    return { line: low + 1, column: offset - starts[low] + 1, lineText };
  }
}

export interface Position {
  readonly source: SourceText;
  readonly offset: number;
  readonly length: number;
}

/** From the start of `first` to the end of `last`; `first` alone if they lie in different files. */
export function span(first: Position, last: Position): Position {
  const { source, offset } = first;
  const joined = last.source === source ? last.offset + last.length - offset : 0;
  return { source, offset, length: Math.max(first.length, joined) };
}

export function placeOf(at: Position): { file: string; line: number; column: number } {
  const { line, column } = at.source.locate(at.offset);
  return { file: at.source.name, line, column };
}

/** The source text at a position, on one line. */
export function textAt(at: Position): string {
  return at.source.text.slice(at.offset, at.offset + at.length).replace(/\s+/g, ' ');
}
