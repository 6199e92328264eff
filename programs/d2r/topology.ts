/** The numbering that the tables and the packets share: which bit is which switch, domain, link and arc. */
import type { Graph } from '../../src/index.js';

/** The widths of `nodes_t` and `links_t`. */
export const MAX_NODES = 64;
export const MAX_LINKS = 64;
/** Set in every `arc_id_t` that names an arc. */
export const ARC_ID_FLAG = 2 * MAX_LINKS;

/** A link with a direction. Packets cross it from `tail` to `head`. */
export interface Arc {
  readonly tail: number;
  readonly head: number;
  readonly link: number;
  /** Its bit in an `arcs_t`. */
  readonly index: number;
  /** The port of the tail's switch. */
  readonly port: number;
}

export const bit = (index: number): bigint => 1n << BigInt(index);
export const setOf = (indexes: readonly number[]): bigint =>
  indexes.reduce((set, index) => set | bit(index), 0n);
export const arcSet = (arcs: readonly Arc[]): bigint => setOf(arcs.map((arc) => arc.index));
export const arcId = (arc: Arc): number => ARC_ID_FLAG + arc.index;

/** As `Network.fromGraph` numbers its hosts. */
export const prefixOf = (node: number): string => `10.0.${node + 1}.0/24`;
export const hostOf = (node: number): string => `10.0.${node + 1}.1`;

export class Topology {
  readonly arcs: readonly Arc[];
  readonly domainCount: number;

  /** `domains` gives each switch's domain, counting from 0. */
  constructor(
    readonly graph: Graph,
    readonly domains: readonly number[] = graph.names.map(() => 0),
  ) {
    if (domains.length !== graph.size)
      throw new RangeError(`${graph.size} switches need as many domains, not ${domains.length}`);
    this.domainCount = Math.max(...domains) + 1;
    if (graph.size + this.domainCount > MAX_NODES || graph.edges.length > MAX_LINKS)
      throw new RangeError(`D2R's header holds ${MAX_NODES} switches and domains, and ${MAX_LINKS} links`);
    this.arcs = graph.edges.flatMap(({ a, b }, link) => [
      { tail: a, head: b, link, index: link, port: graph.port(a, b) },
      { tail: b, head: a, link, index: MAX_LINKS + link, port: graph.port(b, a) },
    ]);
  }

  /** The node that stands for the domain of a switch. */
  virtualSwitch(node: number): number {
    return this.graph.size + this.domains[node];
  }

  inOneDomain(a: number, b: number): boolean {
    return this.domains[a] === this.domains[b];
  }

  /** Switches and their domains: roots for a search in any scope. */
  goal(nodes: readonly number[]): bigint {
    const unknown = nodes.find((node) => this.domains[node] === undefined);
    if (unknown !== undefined) throw new RangeError(`there is no switch ${unknown}`);
    return setOf(nodes.flatMap((node) => [node, this.virtualSwitch(node)]));
  }

  arcsFrom(node: number): Arc[] {
    return this.arcs.filter((arc) => arc.tail === node);
  }

  arc(tail: number, head: number): Arc {
    const arc = this.arcsFrom(tail).find((each) => each.head === head);
    if (!arc) throw new RangeError(`switch ${tail} has no link to switch ${head}`);
    return arc;
  }
}
