export function sum<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += measure(item);
  return total;
}

export const totalOf = (values: Iterable<number>): number => sum(values, (value) => value);

/** Zero if there are no items. */
export function most<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let highest = 0;
  for (const item of items) highest = Math.max(highest, measure(item));
  return highest;
}

/** The bits that tell `count` things apart. */
export const bitsFor = (count: number): number => (count <= 1 ? 0 : Math.ceil(Math.log2(count)));

export const powerOfTwoAbove = (count: number): number => 2 ** bitsFor(count);

export const bytesFor = (bits: number): number => Math.ceil(bits / 8);

/** Orders two lists of scores by the first place where they differ. */
export function compareScores(a: readonly number[], b: readonly number[]): number {
  const place = a.findIndex((score, index) => score !== b[index]);
  return place < 0 ? 0 : a[place] - b[place];
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
