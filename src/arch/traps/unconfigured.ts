import type { Notice, Notices } from '../../externs/notices.js';
import type { Position } from '../../syntax/source.js';

/** An id may come from the packet, so only the first few at each place get a notice of their own. */
const MAX_NAMED = 4;
const OTHERS = -1;

/** Counts the uses of mirror sessions, or of multicast groups, that were never set up. */
export class Unconfigured {
  readonly #byPlace = new Map<Position | undefined, Map<number, Notice>>();

  constructor(
    private readonly notices: Notices,
    private readonly noun: string,
    private readonly consequence: string,
  ) {}

  count(id: number, at: Position | undefined): void {
    let known = this.#byPlace.get(at);
    if (!known) this.#byPlace.set(at, (known = new Map()));
    const key = known.has(id) || known.size < MAX_NAMED ? id : OTHERS;
    if (!known.has(key)) {
      const which = key === OTHERS ? `a further ${this.noun}` : `${this.noun} ${id}`;
      known.set(key, this.notices.declare(`${which} was never set up, so ${this.consequence}`, at));
    }
    known.get(key)!.count++;
  }
}
