/** Divides a network into random connected domains. */
import type { Graph, Random } from '../../src/index.js';
import { sum } from '../common/numbers.js';

const ATTEMPTS = 50;
const [SMALLEST, LARGEST] = [5, 10];
const FREE = -1;

/** Enough domains for the paper's 5 to 10 switches in each. */
export const usualDomainCount = ({ size }: Graph): number =>
  Math.max(Math.ceil(size / LARGEST), Math.round((2 * size) / (SMALLEST + LARGEST)));

/**
 * Each switch's domain. Of some random divisions it takes the one that keeps best to sizes within a third
 * of the mean (a star cannot), and then cuts the fewest links.
 */
export function partition(graph: Graph, count: number, random: Random): number[] {
  if (!Number.isInteger(count) || count < 1 || count > graph.size)
    throw new RangeError(`${graph.size} switches cannot make ${count} domains`);
  const meanSize = graph.size / count;
  const misfit = ({ length }: number[]): number =>
    Math.max(0, Math.ceil(Math.abs(length - meanSize) - meanSize / 3));
  const divisions = Array.from({ length: ATTEMPTS }, () => {
    const { owners, domains } = grow(graph, count, random);
    const cut = graph.edges.filter(({ a, b }) => owners[a] !== owners[b]).length;
    return { owners, cut, misfit: sum(domains.map(misfit)) };
  });
  return divisions.sort((a, b) => a.misfit - b.misfit || a.cut - b.cut)[0].owners;
}

/** From random seeds, the domains take turns to annex a neighbour. */
function grow(graph: Graph, count: number, random: Random): { owners: number[]; domains: number[][] } {
  const owners = graph.names.map(() => FREE);
  const seeds = random.shuffled([...owners.keys()]).slice(0, count);
  seeds.forEach((seed, domain) => (owners[seed] = domain));
  const domains = seeds.map((seed) => [seed]);
  for (let free = graph.size - count; free > 0;) {
    const before = free;
    domains.forEach((members, domain) => {
      const border = members
        .flatMap((node) => graph.neighbours[node])
        .filter((node) => owners[node] === FREE);
      if (border.length === 0) return;
      const annexed = random.pick(border);
      owners[annexed] = domain;
      members.push(annexed);
      free--;
    });
    if (free === before) throw new RangeError('only a connected network can be divided into domains');
  }
  return { owners, domains };
}
