/** Sends packets between pairs of switches, and holds each against a plain search of the surviving graph. */
import type { Random } from '../../../src/index.js';
import { withoutLinks } from '../../common/graphs.js';
import { mean } from '../../common/numbers.js';
import { policyHeaders, withHeaders, type Policy } from '../policy.js';
import { frameBetween, type Testbed, type Trip } from '../testbed.js';

export type Pair = readonly [source: number, destination: number];

/** Of a packet that was delivered. */
export interface Sample {
  readonly recirculations: number;
  readonly hops: number;
  /** Its hops over those of the shortest surviving path. */
  readonly stretch: number;
}

export const meanOf = (samples: readonly Sample[], figure: keyof Sample): number =>
  mean(samples.map((sample) => sample[figure]));

/** All the ordered pairs, or a random choice if there are more than `limit`. */
export function pairsOf(size: number, limit: number, random: Random): Pair[] {
  const nodes = [...new Array(size).keys()];
  const all = nodes.flatMap((a) => nodes.filter((b) => a !== b).map((b): Pair => [a, b]));
  return all.length <= limit ? all : random.shuffled(all).slice(0, limit);
}

export class Audit {
  /** Packets with a surviving path, and those of them that reached their host. */
  reachable = 0;
  delivered = 0;
  /** Packets without one, and those of them that the program itself dropped. */
  cutOff = 0;
  dropped = 0;
  sentOnFailedLink = 0;
  /** The most that a dropped packet took. */
  readonly longestDrop = { hops: 0, recirculations: 0 };

  /** Without a policy the packets start on their primary routes. */
  run(testbed: Testbed, pairs: readonly Pair[], policy?: Policy): Sample[] {
    const surviving = withoutLinks(testbed.topology.graph, testbed.failed);
    const distances = surviving.names.map((_, node) => surviving.distancesFrom(node));
    const headers = policy && policyHeaders(testbed.topology, policy);
    return pairs.flatMap(([source, destination]) => {
      const frame = frameBetween(source, destination);
      const trip = testbed.send(source, headers ? withHeaders(frame, headers) : frame);
      const shortest = distances[source][destination];
      this.record(trip, destination, shortest < Infinity);
      const hops = trip.path.length - 1;
      return trip.drop ? [] : { recirculations: trip.recirculations, hops, stretch: hops / shortest };
    });
  }

  record({ path, receiver, drop, recirculations }: Trip, destination: number, hasPath: boolean): void {
    if (drop === 'link down') this.sentOnFailedLink++;
    if (hasPath) {
      this.reachable++;
      if (receiver === destination) this.delivered++;
      return;
    }
    this.cutOff++;
    // A packet that went on for ever would be stopped by the emulator, which gives another reason.
    if (drop === 'ingress') this.dropped++;
    this.longestDrop.hops = Math.max(this.longestDrop.hops, path.length - 1);
    this.longestDrop.recirculations = Math.max(this.longestDrop.recirculations, recirculations);
  }
}
