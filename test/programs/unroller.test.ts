import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileUnroller, configure, DEFAULTS, scheduleOf } from '../../programs/unroller/controller.js';
import { BloomFilter } from '../../programs/unroller/experiment/bloom.js';
import { falsePositiveRate, idealRate } from '../../programs/unroller/experiment/false-positives.js';
import { guarantees } from '../../programs/unroller/experiment/guarantees.js';
import { hardware } from '../../programs/unroller/experiment/hardware.js';
import { loopsOf } from '../../programs/unroller/experiment/loops.js';
import { meanTimes, stopwatch } from '../../programs/unroller/experiment/times.js';
import { tableFive } from '../../programs/unroller/experiment/topologies.js';
import { randomIds, Walker } from '../../programs/unroller/experiment/walker.js';
import { Lasso, PROBE } from '../../programs/unroller/lasso.js';
import { SAMPLE_SETTINGS, sampleEntries, samplePackets } from '../../programs/unroller/sample.js';
import { ethernetFrame, Graph, Random, Switch, writePcap } from '../../src/index.js';
import { hex } from '../support.js';

const FOLDER = 'programs/unroller';
const program = compileUnroller(FOLDER);
const roomy = compileUnroller(FOLDER, { c: 3, H: 3, z: 13 });
const failing = (results) => results.filter(({ holds }) => !holds);

function crc32(word) {
  let crc = -1;
  for (const shift of [24, 16, 8, 0]) {
    crc ^= (word >>> shift) & 255;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** The reporting hop on the first schedule, straight from the paper's appendix B. */
function model({ b, z, c, H, Th }, idAt) {
  const slots = [];
  let [hop, matches] = [0, 0];
  for (let phase = 0; ; phase++) {
    const length = Math.ceil(b ** phase);
    for (let chunk = 0; chunk < c; chunk++) {
      const [from, to] = [chunk, chunk + 1].map((j) => Math.ceil((length * j) / c));
      for (let offset = from; offset < to; offset++) {
        const id = idAt(hop++);
        const mine = Array.from({ length: H }, (_, i) => (crc32(id + i * 0x9e3779b9) + 883) % 2 ** z);
        if (slots.some((slot) => slot.some((stored, i) => stored === mine[i])) && ++matches === Th)
          return hop;
        slots[chunk] = mine.map((value, i) => (offset === from ? value : Math.min(value, slots[chunk][i])));
      }
    }
  }
}

describe('the sample', () => {
  test('is what the controller gives', () => {
    expect(readFileSync(`${FOLDER}/entries.txt`, 'utf8')).toBe(sampleEntries());
    expect(readFileSync('pcaps/unroller.pcap').equals(writePcap(samplePackets()))).toBe(true);
  });

  test.each(['compiled', 'interpreter'] as const)(
    'gains and loses the header, and is reported once (%s)',
    (engine) => {
      const s3 = new Switch(program, { engine });
      s3.loadFile(`${FOLDER}/entries.txt`);
      const digests = [];
      s3.onDigest(({ fields }) => digests.push(fields));
      const packets = samplePackets().map(({ bytes }) => bytes);
      const [added, passed, stripped, onward, looped] = packets.map((bytes) => s3.send(1, bytes)[0]?.bytes);
      expect(hex(added.subarray(12))).toBe(
        `88b60001${(3092091417).toString(16)}${hex(packets[0].subarray(14))}`,
      );
      expect([hex(passed), hex(stripped)]).toEqual([hex(packets[1]), hex(packets[1])]);
      expect(hex(onward.subarray(14, 20))).toBe(`0002${(1447293693).toString(16)}`);
      expect(looped).toBeUndefined();
      expect(digests).toEqual([{ switch_id: 3n, hops: 11n, source: 0x0a000101n, destination: 0x0a000201n }]);
      expect([...program.warnings, ...s3.notices()]).toEqual([]);
    },
  );

  test('ends with the packet that ten switches really send', () => {
    const walker = new Walker(program, SAMPLE_SETTINGS);
    const packet = [1, 6, 3, 2, 7, 6, 3, 2, 7, 6].reduce((bytes, id) => walker.hop(bytes, id), PROBE);
    expect(hex(packet)).toBe(hex(samplePackets().at(-1).bytes));
  });
});

describe('the controller', () => {
  test.each([
    [4, 'lengths', [1, 2, 6, 22, 86, 342]],
    [4, 'powers', [1, 4, 16, 64, 256]],
    [2.5, 'lengths', [1, 2, 5, 12, 28, 68, 166, 411, 1022]],
  ] as const)('with b = %d and %s, resets at %j', (b, schedule, hops) => {
    expect(scheduleOf({ ...DEFAULTS, b, schedule }).flatMap((step, hop) => (step & 8 ? hop : []))).toEqual(
      hops,
    );
  });

  test.each([
    [{ b: 1 }, 'b must be above 1'],
    [{ Th: 33 }, 'Th must be a whole number from 1 to 32'],
    [{ H: 2 }, 'needs `hashed`'],
    [{ z: 7 }, 'switch id 128 needs hashing'],
  ])('refuses %j', (settings, message) => {
    expect(() => configure(new Switch(program), 128, { ...DEFAULTS, ...settings })).toThrow(message);
  });
});

test('it finds and lists every loop within its bound, and leaves other packets alone', () => {
  const results = guarantees(program, 1, new Random(1));
  expect(results).toHaveLength(5);
  expect(failing(results)).toEqual([]);
});

test("any b, z, c, H and Th report at the hop that the paper's algorithm gives", () => {
  const random = new Random(2);
  for (let round = 0; round < 40; round++) {
    const [c, H, Th] = [1, 2, 3].map(() => 1 + random.below(3));
    const settings = {
      ...DEFAULTS,
      hashed: true,
      b: random.pick([2, 2.5, 3, 4, 7]),
      z: 4 + random.below(10),
      c,
      H,
      Th,
    };
    const lasso = new Lasso(roomy, settings, 6, 9);
    for (let trial = 0; trial < 10; trial++) {
      const [B, L] = [random.below(7), 2 + random.below(8)];
      const ids = randomIds(B + L, random);
      const expected = model(settings, (hop) => ids[hop < B ? hop : B + ((hop - B) % L)]);
      expect(lasso.send(ids, L).report.hop, JSON.stringify({ settings, ids, L })).toBe(expected);
    }
  }
});

test('without a lap, the reporter drops the packet', () => {
  const lasso = new Lasso(program, DEFAULTS, 1, 2);
  expect(lasso.send([9, 5, 7], 2)).toEqual({ report: { switchId: 5, hop: 4 } });
  expect(lasso.network.statistics()).toMatchObject({ hops: 3, drops: { ingress: 1 } });
});

describe('a false positive', () => {
  const lasso = new Lasso(program, { ...DEFAULTS, collect: true }, 2, 3);

  test.each([[[5, 5, 6]], [[6, 5, 5]]])('on the path %j sends no list to a host', (ids) => {
    expect(Object.keys(lasso.send(ids, 0))).toEqual(['report']);
  });

  test('before a real loop starts a lap that ends', () => {
    expect(lasso.send([5, 5, 6, 7], 2)).toEqual({ report: { switchId: 5, hop: 2 } });
    expect(lasso.network.statistics().warnings).toEqual([]);
  });
});

test('a packet is dropped when its hop count is full, or it is not IPv4', () => {
  const walker = new Walker(program, DEFAULTS);
  let packet = PROBE;
  for (let id = 1; id < 1023; id++) packet = walker.hop(packet, id);
  expect(() => walker.hop(packet, 1023)).toThrow('ran out of hops');
  const lasso = new Lasso(program, DEFAULTS, 0, 2);
  expect(lasso.send([1, 2], 0, ethernetFrame({ etherType: 0x88b6, payload: 3 }))).toEqual({});
});

describe('the statistics', () => {
  test('mean times are within 2% of 2.02 and 1.78', () => {
    expect(
      meanTimes(
        stopwatch(() => program, 3),
        2000,
      ).map(({ holds }) => holds),
    ).toEqual([true, true]);
  });

  test("the fat tree's time is within 12% of table 5", () => {
    const { results } = tableFive(program, [], { time: 3000, overhead: 100 }, new Random(4));
    expect(results[0]).toMatchObject({ paper: 1.73, holds: true });
  });

  test('loops are sets of nodes', () => {
    const complete = new Graph(4, [
      [0, 1],
      [0, 2],
      [0, 3],
      [1, 2],
      [1, 3],
      [2, 3],
    ]);
    expect(
      loopsOf(complete)
        .map(({ length }) => length)
        .sort()
        .join(''),
    ).toBe('22222233334');
  });

  test('false positives at z = 7 and Th = 4 are those of an ideal hash', () => {
    const walker = new Walker(compileUnroller(FOLDER, { c: 1, H: 1, z: 7 }), {
      ...DEFAULTS,
      hashed: true,
      z: 7,
      Th: 4,
    });
    expect(idealRate(7, 4)).toBeCloseTo(1.3145e-5, 8);
    expect(Math.abs(falsePositiveRate(walker, 4000, new Random(5)) / idealRate(7, 4) - 1)).toBeLessThan(0.35);
  });

  test('hash functions collide independently', () => {
    const walker = new Walker(roomy, { ...DEFAULTS, hashed: true, z: 3, H: 3 });
    const random = new Random(6);
    const reports = Array.from({ length: 5000 }, () => walker.reportsFalsely(2, random)).filter(Boolean);
    expect(Math.abs(reports.length / 5000 - (1 - (7 / 8) ** 3))).toBeLessThan(0.02);
  });

  test("the Bloom filter's calculated rate is its simulated one", () => {
    const [filter, random] = [new BloomFilter(90, 10), new Random(7)];
    const reports = Array.from({ length: 100_000 }, () => filter.reportsFalsely(10, random)).filter(Boolean);
    expect(Math.abs(reports.length / 100_000 / filter.expectedReports(10) - 1)).toBeLessThan(0.1);
  });
});

test('it fits Tofino 1 and the three FPGAs', async () => {
  expect((await hardware(program)).results[0]).toMatchObject({ measured: '4 of 4', holds: true });
});
