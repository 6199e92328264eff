import type { CheckedProgram } from '../../semantics/program.js';
import { isSigned, partsOf } from '../../semantics/layout.js';
import { allParts, flatten, leafOf, type Value } from '../../semantics/values.js';
import { plural } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';

const HOLE = /(?<!\\)\{[^{}]*\}/g;

const isScalar = (value: Value): boolean => flatten(value)[0]?.value === value;

/** What stands for a value in the text of the `log` operation. p4c spells a struct as `(a:1,b:2)`. */
function holesFor(value: Value): string {
  if (isScalar(value))
    return isSigned(value.type) || (typeof value.literal === 'bigint' && value.literal < 0n)
      ? '{signed}'
      : '{}';
  const names = partsOf(value.type).map((part) => part.name);
  return `(${allParts(value)
    .map((part, index) => `${names[index]}:${holesFor(part)}`)
    .join(',')})`;
}

/** `log_msg`: each `{}` in the format takes the next part of `data`. */
export function logMessage(
  program: CheckedProgram,
  format: string,
  data: Value | undefined,
  at: Position,
): void {
  const parts = !data ? [] : isScalar(data) ? [data] : allParts(data);
  const holes = format.match(HOLE)?.length ?? 0;
  if (data && holes !== parts.length)
    program.warn(`this message has room for ${plural(holes, 'value')}, and is given ${parts.length}`, at);
  let next = 0;
  const text = data
    ? format.replace(HOLE, (hole) => (next < parts.length ? holesFor(parts[next++]) : hole))
    : format;
  const values = parts.flatMap((part) => flatten(part)).map((part) => leafOf(part.value, at));
  program.code.call({ name: 'log', text, at }, values);
}
