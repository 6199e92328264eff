export function sum<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += measure(item);
  return total;
}

export const totalOf = (values: Iterable<number>): number => sum(values, (value) => value);
