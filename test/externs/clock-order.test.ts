import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clock } from '../../src/externs/clock.js';

test('timers run by time, and then in the order they were set, however they are set', () => {
  // Each timer sets others, at these delays.
  const plans = fc.array(fc.array(fc.constantFrom(0, 5, 5, 5, 5, 7, 40), { maxLength: 4 }), {
    maxLength: 200,
    size: 'max',
  });
  fc.assert(
    fc.property(plans, (delays) => {
      const clock = new Clock();
      const set: number[][] = [];
      const ran: number[][] = [];
      const add = (time: number) => {
        const order = set.push([time, set.length]) - 1;
        clock.at(time, () => {
          ran.push([clock.now, order]);
          for (const delay of delays[order] ?? []) add(time + delay);
        });
      };
      [3, 1, 3].forEach(add);
      clock.runUntil(20);
      expect(ran).toHaveLength(set.filter(([time]) => time <= 20).length);
      clock.runUntil();
      expect(ran).toEqual(set.toSorted(([a], [b]) => a - b));
    }),
    { seed: 1, numRuns: 100 },
  );
});
