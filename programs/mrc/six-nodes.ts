/** The network of the paper's figure 10. Nodes are written as the paper numbers them, from 1. */
import { Graph } from '../../src/index.js';
import type { Configuration } from './configurations.js';
import { Plan } from './controller.js';

const LINKS = ['1-2', '1-3', '2-3', '2-5', '3-6', '5-6', '4-5', '4-6'];
const endsOf = (link: string): number[] => link.split('-').map((node) => Number(node) - 1);

export const SIX_NODES = new Graph(
  6,
  LINKS.map(endsOf).map(([a, b]) => ({ a, b })),
);

const backup = (nodes: number[], isolated: string[], restricted: string[]): Configuration => ({
  isolatedNodes: new Set(nodes.map((node) => node - 1)),
  links: LINKS.map((link) =>
    isolated.includes(link) ? 'isolated' : restricted.includes(link) ? 'restricted' : 'normal',
  ),
});

/**
 * B and C are reconstructed from the paper's text and the paths of its flows. Two backups of this graph can
 * isolate at most six of its eight links, so D is ours: it completes condition 1.
 */
export const SIX_NODE_BACKUPS = [
  backup([2, 5], ['1-2', '2-5', '4-5'], ['2-3', '5-6']),
  backup([3, 4], ['1-3', '2-3', '4-6'], ['3-6', '4-5']),
  backup([1, 6], ['3-6', '5-6'], ['1-2', '1-3', '4-6']),
];

/** A, B and C. */
export const paperPlan = (): Plan => new Plan(SIX_NODES, () => SIX_NODE_BACKUPS.slice(0, 2));
