import type { Node } from 'ohm-js';
import type { Token } from './lexer.js';
import { span, type Position } from './source.js';

/** What the AST builders need of Ohm's tree. An offset in Ohm's input is an index into `tokens`. */
export class Cst {
  tokens: readonly Token[] = [];

  readonly token = (node: Node): Token => this.tokens[node.source.startIdx];
  readonly text = (node: Node): string => this.token(node).text;
  readonly at = (node: Node): Position => span(this.token(node), this.tokens[node.source.endIdx - 1]);
}

export const ast = <T>(node: Node): T => node.ast() as T;
export const all = <T>(node: Node): T[] => node.children.map(ast<T>);
export const optional = <T>(node: Node): T | undefined =>
  node.numChildren ? ast<T>(node.child(0)) : undefined;
export const present = (node: Node): boolean => node.numChildren > 0;

export type Actions = Record<string, (this: Node, ...children: Node[]) => unknown>;
