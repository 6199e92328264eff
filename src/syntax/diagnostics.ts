import { distance } from 'fastest-levenshtein';
import type { Position } from './source.js';

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** What to do about it. */
  readonly hint?: string;
  /** The diagnostic as the command prints it, with the source line and a caret. */
  readonly text: string;
}

const MAX_EXCERPT = 160;

export function diagnostic(
  severity: Diagnostic['severity'],
  message: string,
  at?: Position,
  hint?: string,
): Diagnostic {
  // A message may quote the user's text.
  message = message.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd');
  if (!at) return { severity, message, hint, text: `${severity}: ${message}${hint ? `\n  ${hint}` : ''}` };
  const file = at.source.name;
  const { line, column, lineText } = at.source.locate(at.offset);
  const from = lineText.length > MAX_EXCERPT ? Math.max(0, column - 1 - MAX_EXCERPT / 2) : 0;
  // Control characters would drive the terminal, and tabs would shift the caret.
  const excerpt = lineText.slice(from, from + MAX_EXCERPT).replace(/\p{Cc}/gu, ' ');
  const indent = column - 1 - from;
  const caret = ' '.repeat(indent) + '^'.repeat(Math.max(1, Math.min(at.length, excerpt.length - indent)));
  const text = `${file}:${line}:${column}: ${severity}: ${message}\n  ${excerpt}\n  ${caret}${hint ? ` ${hint}` : ''}`;
  return { severity, message, file, line, column, hint, text };
}

/** The user's input cannot be used: a program, entries, a capture, an argument. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((each) => each.text).join('\n'));
  }
}

export function fail(message: string, at?: Position, hint?: string): never {
  throw new InputError([diagnostic('error', message, at, hint)]);
}

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && error.message.includes('call stack');

/** Two swapped letters count as one slip. */
function editsBetween(a: string, b: string): number {
  const edits = distance(a, b);
  const letters = (word: string): string => [...word].sort().join('');
  return edits === 2 && letters(a) === letters(b) ? 1 : edits;
}

const MAX_LISTED = 8;

/** A hint for a misspelt name: the nearest valid one, or the valid ones when they are few. */
export function suggest(name: string, valid: Iterable<string>): string | undefined {
  const choices = [...valid];
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const choice of choices) {
    const whole = choice.toLowerCase();
    const tail = whole.slice(whole.lastIndexOf('.') + 1);
    const edits = Math.min(editsBetween(wanted, whole), editsBetween(wanted, tail));
    if (edits < bestDistance) [best, bestDistance] = [choice, edits];
  }
  if (best !== undefined) return `did you mean '${best}'?`;
  if (choices.length === 0 || choices.length > MAX_LISTED) return undefined;
  return `expected ${choices.length > 1 ? 'one of ' : ''}${choices.map((c) => `'${c}'`).join(', ')}`;
}

/** The first `toLocaleString` takes some 20 ms, which is much of a short run. */
export const withCommas = (count: number): string =>
  `${count}`.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

export const plural = (count: number, noun: string): string =>
  `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;
