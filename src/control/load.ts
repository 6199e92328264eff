import { requireText } from '../syntax/decode.js';
import type { SourceText } from '../syntax/source.js';
import { loadCommands } from './cli-text.js';
import type { ControlPlane } from './control-plane.js';
import { linesOf } from './line.js';
import type { LoadResult } from './reading.js';
import { loadRuntimeJson } from './runtime-json.js';

/** Tells runtime JSON from simple_switch_CLI text by its first word. */
export function loadEntries(source: SourceText, plane: ControlPlane): LoadResult {
  requireText(source, 'a file of entries');
  const [first] = linesOf(source);
  return (first && /^([{[]|\/\*)/.test(first.words[0]) ? loadRuntimeJson : loadCommands)(source, plane);
}
