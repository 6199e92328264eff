/** Reads JSON that people write, and points at what is wrong with it. */
import { printParseErrorCode, visit, type Node, type NodeType } from 'jsonc-parser/lib/esm/main.js';

import { requireText } from './decode.js';
import { fail, isStackOverflow } from './diagnostics.js';
import type { SourceText } from './source.js';

type Growing = { -readonly [Key in keyof Node]: Node[Key] };

/** An object whose text is read again each time that its properties are asked for. */
class LazyObject implements Node {
  readonly type = 'object';
  length = 0;

  constructor(
    private readonly source: SourceText,
    readonly offset: number,
    readonly parent: Node,
  ) {}

  get children(): Node[] {
    const { source, offset, length } = this;
    return treeOf(source, source.text.slice(offset, offset + length), offset, false).children!;
  }
}

/** `text` lies at `base` in the source. */
function treeOf(source: SourceText, text: string, base: number, hasLazyItems: boolean): Node {
  const top: Growing = { type: 'array', offset: base, length: 0, children: [] };
  let parent = top;
  const add = (
    type: NodeType,
    offset: number,
    length: number,
    value?: unknown,
    children?: Node[],
  ): Growing => {
    const node = { type, offset: base + offset, length, value, children, parent };
    parent.children!.push(node);
    return node;
  };
  // How deep the visit is inside a lazy object. The library can skip one itself, but then hides its errors.
  let hidden = 0;
  const open = (type: NodeType, offset: number): void => {
    if (hidden > 0) hidden++;
    else if (type === 'object' && hasLazyItems && parent.type === 'array' && parent !== top) {
      const lazy = new LazyObject(source, base + offset, parent);
      parent.children!.push(lazy);
      [parent, hidden] = [lazy, 1];
    } else parent = add(type, offset, 0, undefined, []);
  };
  const close = (offset: number, length: number): void => {
    if (hidden > 0 && --hidden > 0) return;
    parent.length = base + offset + length - parent.offset;
    parent = parent.parent!;
    if (parent.type === 'property') close(offset, length);
  };
  visit(
    text,
    {
      onObjectBegin: (offset) => open('object', offset),
      onObjectProperty(name, offset, length) {
        if (hidden > 0) return;
        open('property', offset);
        add('string', offset, length, name);
      },
      onObjectEnd: close,
      onArrayBegin: (offset) => open('array', offset),
      onArrayEnd: close,
      onLiteralValue(value, offset, length) {
        if (hidden > 0) return;
        add(value === null ? 'null' : (typeof value as NodeType), offset, length, value);
        if (parent.type === 'property') close(offset, length);
      },
      onError(error, offset, length) {
        const words = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
        fail(`this is not valid JSON: ${words.toLowerCase()}`, { source, offset: base + offset, length });
      },
    },
    { allowTrailingComma: true },
  );
  return top.children![0];
}

/**
 * Comments and trailing commas are allowed. With `hasLazyItems`, the objects in lists take almost no memory, which
 * suits a long list that is read once.
 */
export function parseJson(source: SourceText, { hasLazyItems = false } = {}): Node {
  requireText(source, 'JSON');
  try {
    return treeOf(source, source.text.replace(/^\uFEFF/, ' '), 0, hasLazyItems);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    fail('this JSON is nested too deeply', { source, offset: 0, length: 1 });
  }
}
