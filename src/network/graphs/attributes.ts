/** What GraphML and GML files have in common: nodes with ids, and attributes by name. */
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import { MILLISECOND } from '../units.js';
import { Graph, type Edge } from './graph.js';

export interface Element {
  /** Names are in lower case. A node has `id`, and an edge `source` and `target`. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly at: Position;
}

function numberOf({ attributes, at }: Element, ...names: string[]): number | undefined {
  const name = names.find((each) => attributes.get(each));
  if (name === undefined) return undefined;
  const value = Number(attributes.get(name));
  return Number.isFinite(value) && value >= 0
    ? value
    : fail(`this edge's ${name} must be a number from 0, not '${attributes.get(name)}'`, at);
}

export function graphOf(nodes: readonly Element[], edges: readonly Element[]): Graph {
  const numbers = new Map<string | undefined, number>();
  const names = nodes.map(({ attributes, at }, index) => {
    const id = attributes.get('id') ?? fail('this node has no id', at);
    if (numbers.has(id)) fail(`there is a node with id '${id}' already`, at);
    numbers.set(id, index);
    return attributes.get('label') || id;
  });
  const toEdge = (edge: Element): Edge => {
    const [a, b] = ['source', 'target'].map((end) => {
      const id = edge.attributes.get(end) ?? fail(`this edge has no ${end}`, edge.at);
      return numbers.get(id) ?? fail(`no node has id '${id}'`, edge.at);
    });
    const milliseconds = numberOf(edge, 'latency', 'delay');
    return {
      a,
      b,
      latency: milliseconds === undefined ? undefined : milliseconds * MILLISECOND,
      // The Topology Zoo's name for bits per second.
      bandwidth: numberOf(edge, 'linkspeedraw') || undefined,
      weight: numberOf(edge, 'weight'),
    };
  };
  return new Graph(names, edges.map(toEdge));
}
