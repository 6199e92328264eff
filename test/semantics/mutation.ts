import { tokenize } from '../../src/syntax/lexer.js';
import { SourceText } from '../../src/syntax/source.js';

const VALUES = '0 -1 65536 1w1 8s1 0w0 true "s" _ ... {#} {} {1,2} {a=1} error.NoError this (int)8w1'.split(
  ' ',
);
const TYPES =
  'int bool void string error match_kind _ tuple<> tuple<int> bit<0> int<8> varbit<8> list<bit>'.split(' ');
const SUFFIXES =
  '[0] [1:0] [0+:1] () .next .last .size .apply() .isValid() .minSizeInBits() +1 ++1w1 <<1 ==0'.split(' ');

/** Changes a token or two, mostly for what could stand there, so that many results get past the parser. */
export function mutate(text: string, below: (bound: number) => number): string {
  const any = <T>(choices: readonly T[]) => choices[below(choices.length)];
  for (let changes = below(4) ? 1 : 2; changes > 0; changes--) {
    const tokens = tokenize(new SourceText('', text));
    const places = tokens.map((token, index) => ({
      ...token,
      before: tokens[index - 1]?.text,
      after: tokens[index + 1],
    }));
    const operands = places.filter(
      ({ kind, before, after }) =>
        kind !== 'symbol' && /^[=([,?+]|return/.test(before) && after?.kind === 'symbol',
    );
    const types = places.filter(
      ({ kind, before, after }) =>
        kind === 'word' && after?.kind === 'word' && /^(?:[{;(,]|in|out|inout|const|typedef)$/.test(before),
    );
    const [victim, operand = victim, type = victim] = [any(places), any(operands), any(types)];
    const [{ offset, length }, replacement] = any([
      [victim, any(['', any(tokens).text])],
      [
        victim,
        any(places.filter(({ kind, before }) => kind === victim.kind && before === victim.before)).text,
      ],
      [operand, any([operand, ...operands]).text],
      [operand, any(VALUES)],
      [operand, operand.text + any(SUFFIXES)],
      [type, any([any(TYPES), any([type, ...types]).text, `${type.text}[${below(3)}]`])],
    ] as const);
    text = `${text.slice(0, offset)} ${replacement} ${text.slice(offset + length)}`;
  }
  return text;
}
