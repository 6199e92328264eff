import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PortQueue } from '../../src/arch/queues.js';
import { Clock } from '../../src/externs/clock.js';

/** A port whose line takes 8 ns for a packet, unless `bitsPerSecond` says otherwise. */
function port(bitsPerSecond = 1e9) {
  const clock = new Clock();
  const served: [name: string, time: number][] = [];
  const serve = ([name, priority]: [string, number]) => {
    queue.departed(priority);
    queue.sending(1);
    served.push([name, clock.now]);
  };
  const queue = new PortQueue<[string, number]>(clock, serve);
  queue.bitsPerSecond = bitsPerSecond;
  const offer = (time: number, name: string, priority = 0) =>
    clock.at(time, () => {
      if (queue.mayPass(priority)) serve([name, priority]);
      else if (!queue.isFull(priority)) queue.push([name, priority], priority);
    });
  return { queue, offer, run: () => (clock.runUntil(), served) };
}

test('the highest priority takes the line first, and each has its own depth', () => {
  const { queue, offer, run } = port();
  queue.configure({ depth: 1 });
  for (const name of ['a', 'b', 'lost']) offer(0, name);
  offer(1, 'urgent', 7);
  expect(run().join(' ')).toBe('a,0 urgent,8 b,16');
});

test("a priority that waits for its rate does not hold up another's packets", () => {
  const { queue, offer, run } = port(Infinity);
  queue.configure({ packetsPerSecond: 1e6 }, 1);
  queue.configure({ packetsPerSecond: 1e8 }, 0);
  for (const name of ['high1', 'high2']) offer(0, name, 1);
  for (const name of ['low1', 'low2']) offer(5, name);
  expect(run().join(' ')).toBe('high1,0 low1,5 low2,15 high2,1000');
});

test("departures follow bmv2's rule: the later of the arrival and the last departure plus the gap", () => {
  const arrivals = fc.array(fc.nat(40_000), { maxLength: 600, size: 'max' });
  fc.assert(
    fc.property(arrivals, (times) => {
      const { queue, offer, run } = port(Infinity);
      queue.configure({ packetsPerSecond: 1e7, depth: 1000 });
      const sorted = times.toSorted((a, b) => a - b);
      sorted.forEach((time, index) => offer(time, `${index}`));
      let last = -Infinity;
      expect(run()).toEqual(sorted.map((time, index) => [`${index}`, (last = Math.max(time, last + 100))]));
    }),
    { seed: 1, numRuns: 30 },
  );
});
