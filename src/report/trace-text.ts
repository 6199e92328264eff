import type { PacketTrace } from '../engine/interpreter/trace.js';
import type { Tone } from './html.js';
import { lengthOf, placeName, rowsOf, summaryOf, verdictsOf, type Row } from './trace-rows.js';

type Palette = Record<Tone | 'strong' | 'quiet', (text: string) => string>;

const same = (text: string): string => text;
const NO_COLOUR: Palette = {
  good: same,
  bad: same,
  warn: same,
  info: same,
  plain: same,
  strong: same,
  quiet: same,
};

/** Fields and bytes are wrapped to lines of this many characters. */
const WRAP = 80;

/** Control characters in a program's strings would drive the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

function wrap(words: readonly string[], gap: string): string[] {
  const lines: string[] = [];
  for (const word of words) {
    if (lines.length > 0 && lines.at(-1)!.length + gap.length + word.length <= WRAP)
      lines.push(lines.pop() + gap + word);
    else lines.push(word);
  }
  return lines;
}

function linesOf(row: Row, indent: string, paint: Palette): [place: string, text: string][] {
  const { label, text, result, aside, tone, at, fields = [], bytes = '', children = [] } = row;
  const colour = paint[tone ?? 'plain'];
  const parts = [
    (result ? same : colour)(paint.strong(label)),
    text && printable(text),
    result && `→ ${colour(printable(result))}`,
    aside && paint.quiet(`(${printable(aside)})`),
  ];
  const details = [
    ...wrap(
      fields.map(({ name, value }) => `${name}=${value}`),
      '  ',
    ),
    ...wrap(bytes.match(/.{1,8}/g) ?? [], ' '),
  ];
  return [
    [at ? printable(placeName(at)) : '', indent + parts.filter(Boolean).join(' ')],
    ...details.map((detail): [string, string] => ['', `${indent}  ${detail}`]),
    ...children.flatMap((child) => linesOf(child, `${indent}  `, paint)),
  ];
}

export function paintTrace(trace: PacketTrace, paint: Palette): string {
  const { addresses } = summaryOf(trace);
  const verdicts = verdictsOf(trace.outcomes).map(({ text, tone }) => paint[tone](text));
  const arrival = `${lengthOf(trace.bytes)} on port ${trace.port}${addresses && `, ${addresses}`}`;
  const lines = rowsOf(trace).flatMap((row) => linesOf(row, '', paint));
  const gutter = lines.reduce((most, [place]) => Math.max(most, place.length), 0);
  return [
    `${paint.strong(`packet ${trace.packet}`)} (${arrival}): ${verdicts.join('; ')}`,
    ...lines.map(([place, text]) => `  ${paint.quiet(place.padEnd(gutter))}  ${text}`),
  ].join('\n');
}

/** A trace as `run --trace` prints it, without colour. */
export const formatTrace = (trace: PacketTrace): string => paintTrace(trace, NO_COLOUR);
