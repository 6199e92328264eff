/** Divides a network into random connected domains. */
import type { Graph, Random } from '../../src/index.js';

const ATTEMPTS = 50;
const [SMALLEST, LARGEST] = [5, 10];
const FREE = -1;

/** Enough domains for the paper's 5 to 10 switches in each. */
export const usualDomainCount = ({ size }: Graph): number =>
  Math.max(Math.ceil(size / LARGEST), Math.round((2 * size) / (SMALLEST + LARGEST)));

/**
 * Each switch's domain. Of some random divisions it takes the most even, which can still be uneven: a star has
 * no connected parts of equal size.
 */
export function partition(graph: Graph, count: number, random: Random): number[] {
  if (!Number.isInteger(count) || count < 1 || count > graph.size)
    throw new RangeError(`${graph.size} switches cannot make ${count} domains`);
  const unevenness = (domains: number[][]): number =>
    domains.reduce((sum, members) => sum + members.length ** 2, 0);
  const best = Array.from({ length: ATTEMPTS }, () => grow(graph, count, random)).reduce((a, b) =>
    unevenness(b) < unevenness(a) ? b : a,
  );
  return graph.names.map((_, node) => best.findIndex((members) => members.includes(node)));
}

/** From random seeds, the domains take turns to annex a neighbour. Returns their members. */
function grow(graph: Graph, count: number, random: Random): number[][] {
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
  return domains;
}
