/** The AST as an indented outline, for `check --print-ast`. */
import type { Declaration } from './ast.js';
import { placeOf } from './source.js';

type Part = Record<string, unknown>;

/** How a member reads on its node's own line. Undefined for one that needs lines of its own. */
function brief(member: unknown): string | undefined {
  if (typeof member !== 'object') return typeof member === 'string' ? JSON.stringify(member) : String(member);
  return 'text' in member! ? String(member.text) : undefined;
}

const isEmpty = (member: unknown): boolean =>
  member === undefined || (Array.isArray(member) && member.length === 0);

/** Deep enough for what people write; a long chain of operators stays at this indentation. */
const MAX_INDENT = 80;

/** Leaves out what the bundled include files declare. */
export function printAst(declarations: readonly Declaration[]): string {
  const lines: string[] = [];
  const pending = declarations
    .filter(({ at }) => !at.source.name.startsWith('<'))
    .map((node) => ({ label: `${placeOf(node.at).line}: `, node: node as unknown, indent: 0 }))
    .reverse();
  for (let next; (next = pending.pop());) {
    const { kind, ...members } = next.node as Part;
    const words = [brief(next.node) ?? kind];
    const children: typeof pending = [];
    for (const [key, member] of brief(next.node) ? [] : Object.entries(members)) {
      if (key === 'at' || isEmpty(member) || (member === false && key !== 'value')) continue;
      if (brief(member) !== undefined) words.push(`${key}=${brief(member)}`);
      else
        for (const node of [member].flat())
          children.push({ label: `${key}: `, node, indent: next.indent + 2 });
    }
    lines.push(
      `${' '.repeat(Math.min(next.indent, MAX_INDENT))}${next.label}${words.filter(Boolean).join(' ')}`.trimEnd(),
    );
    for (const child of children.reverse()) pending.push(child);
  }
  return lines.join('\n');
}
