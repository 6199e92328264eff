/** The examples of registers, counters, hashes, checksums and digests. */
import { deepStrictEqual as equal, ok } from 'node:assert/strict';
import { ethernetFrame, type UdpFields } from '../../src/index.js';
import { FCS, numberAt, patched, PORTS, tcp, udp, type Examples, type Trial } from './tna-trial.js';

const [A, B, C, , FAR] = PORTS;
const MAC = '00:11:22:33:44:55';
const IP_SUM = 24;
const pair = (first: number, second: number) => (BigInt(first) << 32n) | BigInt(second);

function repeat(count: number, step: () => void) {
  for (let done = 0; done < count; done++) step();
}

/** Bit by bit, so that it shares nothing with the emulator's. */
function crc32(word: number, reflected: boolean) {
  let sum = ~0;
  for (let bit = 0; bit < 32; bit++) {
    const next = (word >>> (reflected ? 24 - 8 * (bit >> 3) + (bit & 7) : 31 - bit)) & 1;
    if (reflected) sum = (sum >>> 1) ^ ((sum & 1) ^ next ? 0xedb88320 : 0);
    else sum = (sum << 1) ^ ((sum >>> 31) ^ next ? 0x04c11db7 : 0);
  }
  return ~sum >>> 0;
}

/** The packet's pipe holds `changed`, and the others still hold `before`. */
function inPipes({ device }: Trial, register: string, index: number, before: bigint, changed: bigint) {
  equal(
    [0, 1, 2, 3].map((pipe) => device.register(register).read(index, pipe)),
    [before, changed, before, before],
  );
}

function directCounter(table: string, action: string, counter: string, priority?: number) {
  return (t: Trial) => {
    const packet = tcp({ sourceMac: MAC });
    const entry = t.add(`SwitchIngress.${table}`, [MAC], action, { port: B }, priority);
    repeat(3, () => t.passes(A, packet, B));
    t.counted(counter, entry, 3, 100 + FCS);
    t.device.table(table).delete(entry);
    t.drops(A, packet);
  };
}

function indirectCounter(t: Trial) {
  t.add('forward_dst', [MAC], 'hit_dst', { port: B });
  repeat(6, () => t.passes(A, tcp({ destinationMac: MAC }), B));
  t.counted('SwitchIngress.indirect_counter', B, 6, 100 + FCS);
}

const BEFORE = { source: '1.2.3.4', sourcePort: 0x1234 };
const TRANSLATIONS = [
  ['Ipv4', 'snat', tcp, { source: '4.3.2.1' }],
  ['Tcp', 'stpat', tcp, { sourcePort: 0x4321 }],
  ['Ipv4Tcp', 'sntpat', tcp, { source: '4.3.2.1', sourcePort: 0x4321 }],
  ['Udp', 'supat', udp, { sourcePort: 0x4321 }],
  ['Ipv4Udp', 'snupat', udp, { source: '4.3.2.1', sourcePort: 0x4321 }],
] as const;

const translations = TRANSLATIONS.flatMap(([title, action, frame, changes]) =>
  [true, false].map((update) => [
    `${title}Translate${update ? '' : 'No'}UpdTest`,
    (t: Trial) => {
      t.setDefault('output_port', 'set_output_port', [B]);
      t.setDefault('translate', action, [...Object.values(changes), update]);
      const [before, after] = [frame(BEFORE), frame({ ...BEFORE, ...changes })];
      const stale = (bytes: Uint8Array, at: number) => patched(bytes, at, 2, numberAt(before, at, 2));
      t.expect(A, before, [B, update ? after : [IP_SUM, frame === tcp ? 50 : 40].reduce(stale, after)]);
    },
  ]),
);

function badChecksum(update: boolean) {
  return (t: Trial) => {
    t.setDefault('output_port', 'set_output_port', [B]);
    if (update) t.setDefault('translate', 'checksum_upd_ipv4_tcp_udp', [true]);
    const marked = tcp({ destinationMac: 0xdeadbeef });
    t.expect(A, patched(tcp(), IP_SUM, 2, 0x4321), [B, update ? marked : patched(marked, IP_SUM, 2, 0x4321)]);
  };
}

/** A payload with which the UDP sum of these fields comes to zero, and so is sent as all ones. */
function summingToZero(fields: Partial<UdpFields>) {
  const sum = numberAt(udp(fields), 40, 2);
  return patched(new Uint8Array(58), 0, 2, sum);
}

export const EXTERN_EXAMPLES: Examples = {
  tna_register: {
    IndirectRegisterSyncTest(t) {
      const { device } = t;
      const packet = tcp({ destinationMac: MAC });
      device.register('bool_register_table').write(1, 0);
      inPipes(t, 'SwitchIngress.test_reg', 77, pair(5, 7), pair(5, 7));
      device.register('test_reg').write(77, pair(1000, 2000));
      t.add(
        'SwitchIngress.reg_match',
        { 'hdr.ethernet.dst_addr': MAC },
        'SwitchIngress.register_action',
        [77],
      );
      repeat(4, () => t.passes(FAR, packet, FAR));
      inPipes(t, 'test_reg', 77, pair(1000, 2000), pair(1004, 2400));
      device.register('SwitchIngress.test_cdn').write(0, 100);
      device.register('SwitchIngress.test_asn').write(0, 10);
      repeat(3, () => t.passes(FAR, packet, FAR));
      inPipes(t, 'test_reg', 77, pair(1000, 2000), pair(1034, 2400));
    },
    DirectRegisterSyncTest(t) {
      t.device.register('bool_register_table').write(1, 0);
      const entry = t.add('reg_match_dir', [MAC], 'register_action_dir');
      t.device.register('SwitchIngress.test_reg_dir').write(entry, pair(30, 40));
      repeat(5, () => t.passes(FAR, tcp({ sourceMac: MAC }), FAR));
      inPipes(t, 'test_reg_dir', entry, pair(30, 40), pair(35, 540));
    },
  },

  tna_counter: {
    DirectCounterTest: directCounter('forward', 'hit', 'direct_counter', 0),
    DirectCounterExmAddNoCounterFieldsTest: directCounter(
      'forward_exact',
      'hit_forward_exact',
      'direct_counter_2',
    ),
    IndirectCounterTest: indirectCounter,
    DirectCounterModifyNoReset(t) {
      const packet = tcp({ destinationMac: MAC });
      const entry = t.add('forward_or_drop', [MAC], 'set_port', [B]);
      t.passes(A, packet, B);
      t.device.table('forward_or_drop').modify(entry, { action: 'drop' });
      t.drops(A, packet);
      t.counted('direct_counter_3', entry, 2, 100 + FCS);
    },
  },

  tna_operations: {
    DirectCounterSyncTest: directCounter('forward', 'hit', 'direct_counter', 0),
    IndirectCounterSyncTest: indirectCounter,
  },

  t2na_counter_true_egress_accounting: {
    TrueEgressAccountingTest(t) {
      const entries = ['', '_teop', '_teop2'].map((end) =>
        t.add(`count_src${end}`, [MAC], `hit_src${end}`, [], 0),
      );
      for (const end of [3, 4]) t.add(`count_src_teop${end}`, [MAC], `hit_src_teop${end}`, { index: 9 }, 0);
      const packet = tcp({ sourceMac: MAC });
      const shortened = ethernetFrame({ sourceMac: MAC, etherType: 0xffff, payload: packet.subarray(34) });
      repeat(2, () => t.expect(A, packet, [A, shortened]));
      t.counted('direct_counter', entries[0], 2, 100 + FCS);
      t.counted('direct_counter_teop', entries[1], 2, 80 + FCS);
      t.counted('direct_counter_teop2', entries[2], 2, 80 + FCS);
      for (const end of ['', 2]) t.counted(`indirect_counter_teop${end}`, 9, 2, 80 + FCS);
    },
  },

  tna_custom_hash: {
    TestCustomHash(t) {
      t.setDefault('output_port', 'set_output_port', [B]);
      repeat(20, () => {
        const value = t.bits(32);
        const hashed = udp({ destinationMac: crc32(value, true), sourceMac: crc32(value, false) });
        t.expect(A, udp({ destinationMac: value, sourceMac: value }), [B, hashed]);
      });
    },
  },

  tna_symmetric_hash: {
    TestSymmetricHash(t) {
      t.setDefault('output_port', 'set_output_port', [B]);
      const seen = new Set<number>();
      repeat(20, () => {
        const [x, y, p, q] = [32, 32, 16, 16].map((width) => t.bits(width));
        const orders = [
          [x, y, p, q],
          [y, x, q, p],
          [x, y, q, p],
          [y, x, p, q],
        ];
        const hashes = orders.map(([source, destination, sourcePort, destinationPort]) =>
          numberAt(
            t.only(A, udp({ sourceMac: 0, source, destination, sourcePort, destinationPort })).bytes,
            6,
            6,
          ),
        );
        equal(new Set(hashes).size, 1);
        seen.add(hashes[0]);
      });
      ok(seen.size === 20 && !seen.has(0));
    },
  },

  tna_random: {
    TestRandom(t) {
      const samples = Array.from({ length: 1000 }, () => numberAt(t.only(A, udp()).bytes, 26, 4) / 2 ** 32);
      const average = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
      const mean = average(samples);
      const deviation = Math.sqrt(average(samples.map((sample) => (sample - mean) ** 2)));
      ok(Math.abs(mean / 0.5 - 1) < 0.1 && Math.abs(deviation * Math.sqrt(12) - 1) < 0.1);
    },
  },

  tna_checksum: {
    Ipv4ChksumTest(t) {
      t.setDefault('output_port', 'set_output_port', [B]);
      t.passes(A, tcp(), B);
    },
    Ipv4ChksumErrNoUpdTest: badChecksum(false),
    Ipv4ChksumErrUpdTest: badChecksum(true),
    ...Object.fromEntries(translations),
    Ipv4UdpTranslateSpecialUpdTest(t) {
      const after = { source: '4.3.2.1', sourcePort: 0x4321 };
      t.setDefault('output_port', 'set_output_port', [B]);
      t.setDefault('translate', 'snupat', [after.source, after.sourcePort, true]);
      for (const payload of [summingToZero(BEFORE), summingToZero(after)])
        t.expect(A, udp({ ...BEFORE, payload }), [B, udp({ ...after, payload })]);
    },
  },

  tna_digest: {
    DigestTest(t) {
      t.drops(C, tcp({ sourceMac: 0x0102030405, destinationMac: 0x060708090a }));
      const fields = { dst_addr: 0x060708090an, port: BigInt(C), src_addr: 0x0102030405n };
      equal(t.digests, [{ name: 'pipe.SwitchIngressDeparser.digest_a', fields }]);
    },
    DigestTest2(t) {
      const learned = [
        { dst_addr: 0x1122334455n, f1: 0xabcdefn },
        { dst_addr: 0xabcdef012345n, f1: 0x123456n },
      ];
      for (const { dst_addr, f1 } of learned) {
        t.add('dmac', [dst_addr], 'dmac_hit_with_digest', { port: A, f: f1 });
        t.passes(A, tcp({ destinationMac: Number(dst_addr) }), A);
      }
      equal(
        t.digests,
        learned.map((fields) => ({ name: 'pipe.SwitchIngressDeparser.digest_b', fields })),
      );
    },
  },
};
