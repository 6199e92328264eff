/** From a source to its declarations, with a plain word for files that are not P4_16 at all. */
import type { Declaration } from './ast.js';
import { requireText } from './decode.js';
import { fail, InputError, type Diagnostic } from './diagnostics.js';
import { tokenize, type Token } from './lexer.js';
import { parse } from './parser.js';
import { preprocess, type PreprocessorOptions } from './preprocessor.js';
import type { SourceText } from './source.js';

function refuseOtherFormats({ name, text }: SourceText): void {
  const refuse = (what: string, hint?: string): never =>
    fail(`${name} is ${what}, not a P4 program`, undefined, hint);
  requireText({ name, text }, 'a P4 program');
  if (!/^\s*\{\s*"/.test(text)) return;
  if (text.includes('"header_types"'))
    refuse('the JSON that p4c writes for bmv2', 'p4emu runs the .p4 source itself');
  refuse('JSON');
}

/** Openings that P4_16 does not have: its parsers and controls take parameters. */
const P4_14_BLOCKS = new Set(['header_type', 'field_list', 'parser', 'control']);

function refuseP4_14(tokens: readonly Token[]): void {
  const opening = tokens.find(
    ({ text }, index) =>
      P4_14_BLOCKS.has(text) && tokens[index + 1]?.kind === 'word' && tokens[index + 2]?.text === '{',
  );
  const hasApplyBlock = tokens.some(({ text }, index) => text === 'apply' && tokens[index + 1]?.text === '{');
  if (opening && !hasApplyBlock) {
    fail(
      'this is P4_14, and p4emu runs P4_16',
      opening,
      'convert it with: p4test --std p4-14 --pp NEW.p4 OLD.p4',
    );
  }
}

export function readProgram(
  source: SourceText,
  options: PreprocessorOptions,
  warnings: Diagnostic[],
): Declaration[] {
  refuseOtherFormats(source);
  let tokens: Token[] | undefined;
  try {
    return parse((tokens = preprocess(source, options, warnings)));
  } catch (error) {
    if (error instanceof InputError) refuseP4_14(tokens ?? tokenize(source));
    throw error;
  }
}
