import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readerOfBytes } from '../../src/capture/memory.js';
import { PcapSink } from '../../src/capture/pcap-sink.js';
import { Replay } from '../../src/capture/replay.js';
import { compile, Switch } from '../../src/index.js';
import { hex, v1 } from '../support.js';
import { MIRROR, openInSteps, pcap, pcapng, readWithPcapParser } from './support.js';

const mirror = compile(MIRROR);

function rig(program = mirror, entries = '') {
  const emulated = new Switch(program);
  emulated.load(entries);
  const { device } = emulated;
  const sink = (device.chassis.sink = new PcapSink(device.state.clock, program.build.portCount));
  const replayOf = (readers) => new Replay(readers, device, device.state.clock, sink);
  const play = (...files) => {
    const replay = replayOf(files.map((file) => readerOfBytes(file, { name: 'in' })));
    replay.playAll();
    return replay;
  };
  return { sink, replayOf, play, sent: (port = 0) => hex(sink.files().get(port)) };
}

test('inputs are merged by time, and ties go to the earlier input', async () => {
  const input = fc.record({
    times: fc.array(fc.nat(40), { maxLength: 30, size: 'max' }),
    big: fc.boolean(),
    step: fc.integer({ min: 1, max: 200 }),
  });
  const property = fc.asyncProperty(
    fc.array(input, { minLength: 1, maxLength: 7 }),
    fc.integer({ min: 1, max: 9 }),
    async (inputs, batch) => {
      const rows = inputs.map(({ times }, index) =>
        times
          .toSorted((a, b) => a - b)
          .map((time, at) => ({
            hex: hex(Uint8Array.of(index, at)),
            seconds: 4e9 + (time >> 2),
            fraction: time & 3,
            original: 2,
          })),
      );
      const { sink, replayOf } = rig();
      const replay = replayOf(
        await Promise.all(
          inputs.map(({ big, step }, index) => openInSteps(pcap(rows[index], { big }), step)),
        ),
      );
      while (!replay.play(batch)) await replay.hungry?.refill();
      const merged = rows.flat().toSorted((a, b) => a.seconds - b.seconds || a.fraction - b.fraction);
      expect(await readWithPcapParser(sink.files().get(0) ?? pcap([]))).toEqual(merged);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a file passes through byte for byte from either byte order, with odd times and snapped packets', () => {
  const row = fc.record({
    hex: fc.uint8Array({ maxLength: 400, size: 'max' }).map(hex),
    seconds: fc.oneof(fc.nat(1), fc.integer({ min: 0, max: 2 ** 32 - 1 })),
    fraction: fc.nat(999_999),
    original: fc.option(fc.integer({ min: 401, max: 9000 }), { nil: undefined, freq: 2 }),
  });
  const property = fc.property(
    fc.array(row, { minLength: 1, maxLength: 40, size: 'max' }),
    fc.boolean(),
    (rows, nano) => {
      const latecomers = [false, true].map((big) => {
        const { play, sent } = rig();
        const replay = play(pcap(rows, { big, nano }));
        expect(sent()).toBe(hex(pcap(rows, { nano })));
        return replay.latecomers;
      });
      expect(latecomers[0]).toBe(latecomers[1]);
    },
  );
  fc.assert(property, { seed: 2, numRuns: 80 });
});

test('the program sees the time of the capture, and it never runs backwards', () => {
  const { play, sent } = rig(
    compile(v1({ fields: 'bit<48> t;', ingress: 'hdr.h.t = std.ingress_global_timestamp;' })),
  );
  const times = [5, 9, 7, 10];
  const replay = play(pcap(times.map((fraction) => ({ hex: '000000000000', seconds: 1, fraction }))));
  const seen = ['0000000f4245', '0000000f4249', '0000000f4249', '0000000f424a'];
  expect(sent()).toBe(hex(pcap(times.map((fraction, at) => ({ hex: seen[at], seconds: 1, fraction })))));
  expect(replay.latecomers).toBe(1);
});

test('a queued packet is stamped when it leaves, also after the last has come in', () => {
  const { play, sent } = rig(mirror, 'set_queue_rate 2');
  play(
    pcap([
      { hex: '01', seconds: 100 },
      { hex: '02', seconds: 100 },
      { hex: '03', seconds: 100, fraction: 600_000 },
    ]),
  );
  expect(sent()).toBe(
    hex(
      pcap([
        { hex: '01', seconds: 100 },
        { hex: '02', seconds: 100, fraction: 500_000 },
        { hex: '03', seconds: 101 },
      ]),
    ),
  );
});

test('a finer interface turns what is already written into nanoseconds', () => {
  const ng = pcapng();
  const { play, sent } = rig();
  play(
    Buffer.concat([
      ng.section(),
      ng.interface(),
      ng.packet('01', 2n),
      ng.interface({ resolution: 9 }),
      ng.packet('02', 2001n, 1),
    ]),
  );
  expect(sent()).toBe(
    hex(
      pcap(
        [
          { hex: '01', fraction: 2000 },
          { hex: '02', fraction: 2001 },
        ],
        { nano: true },
      ),
    ),
  );
});

test('a second pass through the same switch gives the same file', () => {
  const { play, sink, sent } = rig();
  const file = pcap([3, 4, 5].map((seconds) => ({ hex: 'aa', seconds, fraction: 1 })));
  play(file);
  sink.rewind();
  expect(play(file).latecomers).toBe(0);
  expect(sent()).toBe(hex(file));
});

test('a packet that grows past the limit leaves no file', () => {
  const { play, sink } = rig(compile(v1({ headers: 'h_t more;', ingress: 'hdr.more.setValid();' })));
  play(pcap([{ hex: '00'.repeat(262_144) }]));
  expect(sink.files().size).toBe(0);
});
