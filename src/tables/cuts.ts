/** Chooses the bits on which a node of a decision tree divides its entries. */

interface Cut {
  readonly lane: number;
  readonly shift: number;
  readonly width: number;
}

const MAX_WIDTH = 16;
const MAX_SAMPLE = 1024;
/** A wider cut must still fix this share of the entries that the narrower one fixed. */
const MIN_KEPT = 0.75;
/** A bit that sets apart fewer than this share of the entries is not worth a level. */
const MIN_BALANCE = 1 / 32;

/** `values` and `masks` hold `lanes` lanes for each row. Undefined if no bit divides the rows. */
export function chooseCut(
  rows: readonly number[],
  values: Int32Array,
  masks: Int32Array,
  lanes: number,
): Cut | undefined {
  const step = Math.ceil(rows.length / MAX_SAMPLE);
  const sample = step === 1 ? rows : rows.filter((_, index) => index % step === 0);
  const maxWidth = Math.min(MAX_WIDTH, 33 - Math.clz32(rows.length));
  let best: { cut: Cut; score: number } | undefined;

  for (let lane = 0; lane < lanes; lane++) {
    const [zeros, ones] = [new Array<number>(32).fill(0), new Array<number>(32).fill(0)];
    for (const row of sample) {
      const value = values[row * lanes + lane];
      for (let fixed = masks[row * lanes + lane]; fixed !== 0; fixed &= fixed - 1) {
        const bit = 31 - Math.clz32(fixed & -fixed);
        if ((value >>> bit) & 1) ones[bit]++;
        else zeros[bit]++;
      }
    }
    // How many entries a lookup is sure to be rid of after testing each bit.
    const balance = zeros.map((count, bit) => Math.min(count, ones[bit]));
    let low = balance.lastIndexOf(Math.max(...balance));
    if (balance[low] <= sample.length * MIN_BALANCE) continue;

    let high = low;
    let fixing = sample.filter((row) => (masks[row * lanes + lane] >>> low) & 1);
    let information = balance[low] / (zeros[low] + ones[low]);
    while (high - low + 1 < maxWidth) {
      const worth = (bit: number): number => (balance[bit] ? zeros[bit] + ones[bit] + balance[bit] / 8 : 0);
      const bit = worth(high + 1) >= worth(low - 1) ? high + 1 : low - 1;
      const kept = worth(bit) > 0 ? fixing.filter((row) => (masks[row * lanes + lane] >>> bit) & 1) : [];
      if (kept.length < fixing.length * MIN_KEPT) break;
      [fixing, low, high] = [kept, Math.min(low, bit), Math.max(high, bit)];
      information += balance[bit] / (zeros[bit] + ones[bit]);
    }
    // The share of entries that a lookup no longer meets, if the bits were independent.
    const score = fixing.length * (1 - 4 ** -information);
    if (!best || score > best.score) best = { cut: { lane, shift: low, width: high - low + 1 }, score };
  }
  return best?.cut;
}

function countOnes(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The lane of one entry that most keys are likely to fail on. Keys hold more zeros than ones, so a one counts for more. */
export function mostTellingLane(values: Int32Array, masks: Int32Array, at: number, lanes: number): number {
  let [best, bestScore] = [0, 0];
  for (let lane = 0; lane < lanes; lane++) {
    const score = countOnes(masks[at + lane]) + 3 * countOnes(values[at + lane] & masks[at + lane]);
    if (score > bestScore) [best, bestScore] = [lane, score];
  }
  return best;
}
