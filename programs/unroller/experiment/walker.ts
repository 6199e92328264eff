/** Carries a packet along a path for the statistics: one switch takes the id of each hop in turn. */
import { Switch, type Program, type Random, type RegisterHandle } from '../../../src/index.js';
import { configure, type Settings } from '../controller.js';
import { PROBE } from '../lasso.js';
import type { Shape } from './loops.js';

const PORT = 2;

/** The paper's switch ids: random 32-bit numbers, no two alike. */
export function randomIds(count: number, random: Random): number[] {
  const ids = new Set<number>();
  while (ids.size < count) ids.add(random.word() >>> 0);
  return [...ids];
}

export class Walker {
  readonly #switch: Switch;
  readonly #id: RegisterHandle;
  #isReported = false;

  constructor(program: Program, settings: Settings) {
    this.#switch = new Switch(program);
    configure(this.#switch, 0, settings);
    this.#id = this.#switch.register('switch_id');
    this.#switch.table('routes').add({ match: ['0.0.0.0/0'], action: 'to_switch', arguments: [PORT] });
    this.#switch.onDigest(() => (this.#isReported = true));
  }

  /** The packet as it leaves a switch with this id, or undefined if the switch reports a loop. */
  hop(packet: Uint8Array, id: number): Uint8Array | undefined {
    this.#id.write(0, id);
    this.#isReported = false;
    const [sent] = this.#switch.send(PORT, packet);
    if (this.#isReported) return undefined;
    if (!sent) throw new Error('a packet ran out of hops before its loop was found');
    return sent.bytes;
  }

  /** The mean of the hops before the reporting one, over B + L. */
  meanTime(shapeOf: (run: number) => Shape, runs: number, random: Random): number {
    let sum = 0;
    for (let run = 0; run < runs; run++) {
      const { B, L } = shapeOf(run);
      const ids = randomIds(B + L, random);
      let packet: Uint8Array | undefined = PROBE;
      let hops = 0;
      while ((packet = this.hop(packet, ids[hops < B ? hops : B + ((hops - B) % L)]))) hops++;
      sum += hops / (B + L);
    }
    return sum / runs;
  }

  /** On a path without a loop. */
  reportsFalsely(length: number, random: Random): boolean {
    let packet: Uint8Array | undefined = PROBE;
    for (const id of randomIds(length, random)) if (!(packet = this.hop(packet, id))) return true;
    return false;
  }
}
