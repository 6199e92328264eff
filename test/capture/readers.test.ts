import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCapture, writePcap } from '../../src/capture/memory.js';
import { InputError } from '../../src/index.js';
import { bytes, hex } from '../support.js';
import { pcap, pcapng, readInSteps, readWithPcapParser } from './support.js';

const ng = pcapng();
const join = (...parts: Buffer[]) => Buffer.concat(parts);
const rows = fc.array(
  fc.record({
    hex: fc.uint8Array({ maxLength: 150, size: 'max' }).map(hex),
    seconds: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    fraction: fc.integer({ min: 0, max: 999_999 }),
  }),
  { maxLength: 8 },
);
const asPcapng = (packets, big, resolution) => {
  const blocks = pcapng(big);
  const ticks = ({ seconds, fraction }) =>
    (BigInt(seconds) * 1_000_000n + BigInt(fraction)) * 10n ** BigInt(resolution - 6);
  return join(
    blocks.section(),
    blocks.interface({ resolution }),
    ...packets.map((row) => blocks.packet(row.hex, ticks(row))),
  );
};
const FORMS = [
  (packets, big) => pcap(packets, { big }),
  (packets, big) => pcap(packets, { big, extended: true }),
  (packets, big) =>
    pcap(
      packets.map((row) => ({ ...row, fraction: row.fraction * 1000 })),
      { big, nano: true },
    ),
  (packets, big) => asPcapng(packets, big, 6),
  (packets, big) => asPcapng(packets, big, 9),
];
const ways = fc.record({
  form: fc.constantFrom(...FORMS),
  big: fc.boolean(),
  gzip: fc.boolean(),
  piped: fc.boolean(),
  step: fc.integer({ min: 1, max: 300 }),
});
const expected = (packets) =>
  packets.map(({ hex, seconds, fraction }) => ({ hex, seconds, nanoseconds: fraction * 1000 }));

describe('properties', () => {
  test('every form gives the same packets, however it is cut into chunks', async () => {
    const property = fc.asyncProperty(rows, ways, async (packets, { form, big, gzip, piped, step }) => {
      const file = gzip ? gzipSync(form(packets, big)) : form(packets, big);
      expect(await readInSteps(file, step, { piped })).toEqual({ packets: expected(packets), warnings: [] });
      expect(readCapture(file).packets.map((packet) => hex(packet.bytes))).toEqual(
        packets.map((row) => row.hex),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 250 });
  });

  test('a capture that is cut anywhere keeps its whole packets, and says so unless the cut is between two', async () => {
    const property = fc.asyncProperty(
      rows,
      ways,
      fc.nat(),
      async (packets, { form, big, piped, step }, pick) => {
        const ends = Array.from(
          { length: packets.length + 1 },
          (_, count) => form(packets.slice(0, count), big).length,
        );
        const cut = ends[0] + (pick % (ends.at(-1) - ends[0] + 1));
        const result = await readInSteps(form(packets, big).subarray(0, cut), step, { piped });
        expect(result.packets).toEqual(
          expected(
            packets.slice(
              0,
              ends.findLastIndex((end) => end <= cut),
            ),
          ),
        );
        expect(result.warnings).toHaveLength(ends.includes(cut) ? 0 : 1);
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test('a damaged capture is read or refused, and alike in memory and in chunks', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 4, 128, 255))), {
      minLength: 1,
      maxLength: 4,
    });
    const outcome = async (read) => {
      try {
        return await read();
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return 'refused';
      }
    };
    const seen = new Set();
    const property = fc.asyncProperty(
      rows,
      ways,
      edits,
      async (packets, { form, big, gzip, piped, step }, edits) => {
        const short = packets.map((row) => ({ ...row, hex: row.hex.slice(0, 12) }));
        const file = gzip ? gzipSync(form(short, big)) : form(short, big);
        for (const [at, value] of edits) file[at % file.length] = value;
        const whole = await outcome(() =>
          readCapture(file, { wrapEthernet: true }).packets.map((packet) => hex(packet.bytes)),
        );
        const chunked = await outcome(async () =>
          (await readInSteps(file, step, { piped, wrapEthernet: true })).packets.map((packet) => packet.hex),
        );
        expect(chunked).toEqual(whole);
        seen.add(whole === 'refused');
      },
    );
    await fc.assert(property, { seed: 3, numRuns: Number(process.env.MUTATIONS ?? 600) });
    expect(seen.size).toBe(2);
  });

  test('pcap-parser agrees with the reader and reads what writePcap writes', async () => {
    const property = fc.asyncProperty(rows, fc.boolean(), async (packets, big) => {
      const file = pcap(
        packets.map((row) => ({ ...row, seconds: 1_700_000_000 + (row.seconds % 1e6) })),
        { big },
      );
      const theirs = await readWithPcapParser(file);
      expect((await readInSteps(file)).packets).toEqual(expected(theirs));
      const capture = readCapture(file);
      expect(await readWithPcapParser(writePcap(capture.packets, capture))).toEqual(theirs);
    });
    await fc.assert(property, { seed: 4, numRuns: 60 });
  });
});

describe('pcapng', () => {
  test.each([
    [0, 0, 5n, 5, 0],
    [3, 0, 5_001n, 5, 1_000_000],
    [6, -2, 5_000_001n, 3, 1000],
    [9, 100, 1_700_000_000_123_456_789n, 1_700_000_100, 123_456_789],
    [9, 0, 2n ** 64n - 1n, 18_446_744_073, 709_551_615],
    [12, 0, 7_000_000_001_999n, 7, 1],
    [0x83, 0, 9n, 1, 125_000_000],
    [0xa0, 0, (9n << 32n) + (3n << 30n), 9, 750_000_000],
  ])('resolution %i, offset %i', async (resolution, offset, ticks, seconds, nanoseconds) => {
    const file = join(ng.section(), ng.interface({ resolution, offset }), ng.packet('aa', ticks));
    expect((await readInSteps(file)).packets).toEqual([{ hex: 'aa', seconds, nanoseconds }]);
  });

  test('each section has its own byte order and interfaces, and all three packet blocks are read', () => {
    const big = pcapng(true);
    const file = join(
      ...[ng.section(), ng.interface({ snap: 3 }), ng.interface({ link: 9 }), ng.interface()],
      ...[ng.obsolete('01', 1n, 2), ng.block(0xbad, bytes('010203')), ng.simple('020202', 60)],
      ...[big.section(), big.interface({ resolution: 9 }), big.obsolete('03', 1500n), big.simple('04')],
    );
    const { packets, warnings } = readCapture(file);
    expect(packets.map((packet) => `${packet.interface} ${packet.time} ${hex(packet.bytes)}`)).toEqual([
      '2 1000 01',
      '0 1000 020202',
      '0 1500 03',
      '0 1500 04',
    ]);
    expect(warnings).toEqual([
      "'capture' has 1 packet cut short by a snap length; only the captured bytes are used",
    ]);
  });
});

test('a fraction past a second is carried', async () => {
  const { packets } = await readInSteps(pcap([{ hex: '', seconds: 1, fraction: 2 ** 32 - 1 }]));
  expect(packets).toEqual([{ hex: '', seconds: 4295, nanoseconds: 967_295_000 }]);
});

describe('gzip', () => {
  const file = pcap([{ hex: '01' }, { hex: '02' }]);
  const both = async (packed) => {
    const { packets, warnings } = readCapture(packed, { fileName: 'in' });
    for (const step of [7, 1000])
      expect(await readInSteps(packed, step)).toMatchObject({
        packets: packets.map((packet) => ({ hex: hex(packet.bytes) })),
        warnings,
      });
    return [packets.length, ...warnings];
  };

  test('several members, and padding after them', async () => {
    expect(
      await both(join(gzipSync(file.subarray(0, 30)), gzipSync(file.subarray(30)), Buffer.alloc(40))),
    ).toEqual([2]);
  });

  test('a cut is noticed, even between packets', async () => {
    const stored = gzipSync(file, { level: 0 });
    expect(await both(stored.subarray(0, -8))).toEqual([
      2,
      "'in' is cut off; kept the 2 whole packets before the cut",
    ]);
    expect(await both(stored.subarray(0, -9))).toEqual([
      1,
      "'in' is cut off; kept the 1 whole packet before the cut",
    ]);
  });

  test('a file that expands a thousandfold loses nothing', async () => {
    const packed = gzipSync(pcap(Array(60).fill({ hex: '00'.repeat(50_000) })));
    expect(await both(packed)).toEqual([60]);
    expect(await both(packed.subarray(0, -8))).toHaveLength(2);
  });
});

describe('other link types', () => {
  const [TO, FROM] = ['020000000002', '020000000001'];
  test.each([
    [101, '45aa', `${TO}${FROM}080045aa`],
    [12, '60aa', `${TO}${FROM}86dd60aa`],
    [228, '45aa', `${TO}${FROM}080045aa`],
    [229, '60aa', `${TO}${FROM}86dd60aa`],
    [0, '1e000000 60aa', `${TO}${FROM}86dd60aa`],
    [108, '00000002 45aa', `${TO}${FROM}080045aa`],
    [113, '0000 0001 0006 a1a2a3a4a5a60000 0806 aa', `${TO}a1a2a3a4a5a60806aa`],
    [113, '0000 0001 0006 a1a2a3a4a5a60000 0004 424203', `${TO}a1a2a3a4a5a60003424203`],
    [113, '0000 fffe 0000 0000000000000000 0800 aa', `${TO}${FROM}0800aa`],
    [276, '86dd 0000 00000002 0001 04 06 a1a2a3a4a5a60000 aa', `${TO}a1a2a3a4a5a686ddaa`],
    [113, '0000', `${TO}${FROM}ffff`],
    [0x24000001, 'aabb', 'aabb'],
  ])('link type %i: %s', (link, packet, wrapped) => {
    const { packets } = readCapture(pcap([{ hex: packet }], { link }), { wrapEthernet: true });
    expect(hex(packets[0].bytes)).toBe(wrapped);
  });
});

describe('refusals', () => {
  const start = join(ng.section(), ng.interface());
  const largest = '00'.repeat(262_144);
  const tooLong = (number) =>
    `packet ${number} of 'in' has 262,145 bytes; the limit is 262,144 bytes\n  the capture may be damaged`;
  const damaged = (problem) => `'in' is damaged at byte ${start.length}: ${problem}`;
  const badSum = gzipSync(pcap([]));
  badSum[badSum.length - 8] ^= 1;

  test.each([
    ["'in' is empty", bytes('')],
    ["'in' is not a pcap or pcapng capture", Buffer.from('table_add t a 1 => 2')],
    ["'in' is packed with zstd\n  unpack it first, with 'zstd -d'", bytes('28b52ffd0000')],
    ["'in' ends inside its file header", pcap([]).subarray(0, 23)],
    ["'in' ends inside its file header", ng.section().subarray(0, 20)],
    ["'in' is pcap version 3.4; only version 2 can be read", pcap([], { major: 3 })],
    ["'in' is pcapng version 2.0; only version 1 can be read", ng.section(2)],
    ["'in' cannot be unpacked as gzip: incorrect data check", badSum],
    [tooLong(2), pcap([{ hex: largest }, { hex: `${largest}00` }])],
    [tooLong(1), join(start, ng.packet(`${largest}00`))],
    [tooLong(1), join(start, ng.simple(`${largest}00`))],
    [damaged('a block cannot have 0 bytes'), join(start, Buffer.alloc(12))],
    [damaged('a block cannot have 16,777,220 bytes'), join(start, bytes('06000000 04000001 00000000'))],
    [damaged("a block's two lengths differ"), join(start, bytes('09000000 0c000000 10000000'))],
    [damaged('a block is too short for what it holds'), join(start, ng.simple('aa', 5))],
    [damaged('a packet names interface 1, which is not described'), join(start, ng.packet('aa', 0n, 1))],
    [damaged('a section has no byte-order mark'), join(start, ng.block(0x0a0d0d0a, Buffer.alloc(16)))],
    [
      "packet 1 of 'in' has link type 113 (LINUX_SLL, Linux cooked), not Ethernet\n  wrapEthernet gives such packets an Ethernet header",
      pcap([{ hex: 'aa' }], { link: 113 }),
    ],
    [
      "packet 1 of 'in' has link type 999, not Ethernet\n  only Linux cooked, raw IP and loopback packets can be wrapped in Ethernet",
      pcap([{ hex: 'aa' }], { link: 999 }),
    ],
  ])('%s', async (message, file) => {
    for (const piped of [false, true])
      await expect(readInSteps(file, 1 << 20, { piped })).rejects.toMatchObject({
        message: `error: ${message}`,
      });
  });

  test('writePcap refuses what pcap cannot hold', () => {
    expect(() => writePcap([{ bytes: bytes('aa'), time: -1 }])).toThrow(
      'error: a pcap file can only hold times from 1970 to 2106',
    );
    expect(() => writePcap([{ bytes: new Uint8Array(262_145), time: 0 }])).toThrow(
      'error: a packet cannot be longer than 262,144 bytes',
    );
  });
});

test('writePcap uses nanoseconds only when a time needs them', () => {
  const write = (time) => hex(writePcap([{ bytes: bytes('aa'), time }], { epochSeconds: 7 }));
  expect(write(1_000_002_000)).toBe(hex(pcap([{ hex: 'aa', seconds: 8, fraction: 2 }])));
  expect(write(1_000_002_001)).toBe(hex(pcap([{ hex: 'aa', seconds: 8, fraction: 2001 }], { nano: true })));
});

test('a file that bmv2 wrote is Ethernet, although its header says loopback', () => {
  const file = pcap([{ hex: '0200000000010200000000020800' }], { link: 0 });
  expect(() => readCapture(file)).toThrow('link type 0');
  file.writeUInt32LE(0, 16);
  expect(readCapture(file).packets.map(({ bytes }) => hex(bytes))).toEqual(['0200000000010200000000020800']);
});
