/** What the AST builders see of Ohm's tree. Ohm's own wrappers cost more than its matching does. */
import type { Token } from './lexer.js';
import type { OhmNode } from './ohm.js';
import { span, type Position } from './source.js';

/** A builder for each rule, which receives the rule's parts. A rule without one passes on its only part. */
export type Actions = Record<string, (this: Node, ...children: Node[]) => unknown>;

interface Tree {
  /** An offset in Ohm's input is an index into these. */
  readonly tokens: readonly Token[];
  readonly actions: Actions;
}

export class Node {
  /** The offsets in a repetition count from `ruleStart`, the start of the rule that holds it. */
  constructor(
    readonly tree: Tree,
    readonly raw: OhmNode,
    readonly start = 0,
    readonly ruleStart = start,
  ) {}

  /** Without the argument that generate.js adds to the name. Undefined for a token or a repetition. */
  get rule(): string | undefined {
    const name = this.raw.ruleName;
    return name?.includes('$') ? name.slice(0, name.indexOf('$')) : name;
  }

  get children(): Node[] {
    const { children = [], childOffsets = [], ruleName } = this.raw;
    const base = ruleName ? this.start : this.ruleStart;
    return children.map((child, index) => new Node(this.tree, child, base + childOffsets[index], base));
  }
}

export const token = ({ tree, start }: Node): Token => tree.tokens[start];
export const text = (node: Node): string => token(node).text;
export const at = (node: Node): Position =>
  span(token(node), node.tree.tokens[node.start + node.raw.matchLength - 1]);

export function ast<T>(node: Node): T {
  const { children } = node;
  const action = node.tree.actions[node.rule!];
  return action ? (action.apply(node, children) as T) : ast(children[0]);
}

export const all = <T>(node: Node): T[] => node.children.map(ast<T>);
export const present = (node: Node): boolean => node.raw.children!.length > 0;
export const optional = <T>(node: Node): T | undefined =>
  present(node) ? ast<T>(node.children[0]) : undefined;
