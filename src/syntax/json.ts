/** Reads JSON that people write, and points at what is wrong with it. */
import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser/lib/esm/main.js';

import { requireText } from './decode.js';
import { fail } from './diagnostics.js';
import type { SourceText } from './source.js';

/** Comments and trailing commas are allowed. */
export function parseJson(source: SourceText): Node {
  requireText(source, 'JSON');
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(source.text.replace(/^\uFEFF/, ' '), errors, { allowTrailingComma: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    fail('this JSON is nested too deeply', { source, offset: 0, length: 1 });
  }
  if (root && errors.length === 0) return root;
  const { error, offset, length } = errors[0];
  const words = printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  fail(`this is not valid JSON: ${words}`, { source, offset, length });
}
