export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Zero if there are no values. */
export const mean = (values: readonly number[]): number => sum(values) / Math.max(1, values.length);

/** With both ends. Empty if `last` is below `first`. */
export const range = (first: number, last: number, step = 1): number[] =>
  Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
