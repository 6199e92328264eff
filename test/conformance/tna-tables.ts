/** The examples of match kinds, action profiles and selectors. */
import { deepStrictEqual as equal } from 'node:assert/strict';
import { ethernetFrame } from '../../src/index.js';
import { PORTS, tcp, udp, type Examples, type Trial } from './tna-trial.js';

const [A, B, C, D, FAR] = PORTS;
const MAC = '22:22:22:22:22:22';

/** The packet passes while the table has its entries, and not after. */
function untilCleared(t: Trial, table: string, packet: Uint8Array, port: number) {
  t.passes(A, packet, port);
  t.device.table(table).clear();
  t.drops(A, packet);
}

/** The ports that packets of many flows leave by. */
function spread(t: Trial, count: number) {
  const flow = () => tcp({ sourceMac: t.bits(48), source: t.bits(32), destination: t.bits(32) });
  return new Set(Array.from({ length: count }, () => t.only(A, flow()).port));
}

export const TABLE_EXAMPLES: Examples = {
  tna_exact_match: {
    ExactMatchTest(t) {
      t.add('SwitchIngress.forward', { 'hdr.ethernet.dst_addr': MAC }, 'SwitchIngress.hit', { port: B });
      untilCleared(t, 'forward', tcp({ destinationMac: MAC }), B);
    },
    ExactMatchModifyTest(t) {
      const entry = t.add('ipRoute', [0, '10.0.0.1'], 'route', { srcMac: 1, dstMac: 2, dst_port: B });
      const rates = {
        committed: { perSecond: 125_000, burst: 125_000 },
        peak: { perSecond: 250_000, burst: 250_000 },
      };
      t.device.meter('SwitchIngress.meter').setRates(rates, entry);
      const fields = { destination: '10.0.0.1' };
      t.expect(A, tcp(fields), [B, tcp({ ...fields, sourceMac: 1, destinationMac: 2 })]);
      t.counted('cntr', entry, 1, 104);
      t.device.table('ipRoute').modify(entry, { action: 'route', arguments: [3, 4, C] });
      t.expect(A, tcp(fields), [C, tcp({ ...fields, sourceMac: 3, destinationMac: 4 })]);
      equal(t.device.meter('meter').rates(entry), rates);
    },
  },

  tna_lpm_match: {
    LpmMatchTest(t) {
      t.add('SwitchIngress.forward', { vrf: 0, 'hdr.ipv4.dst_addr': '10.64.0.0/10' }, 'hit', [B]);
      t.drops(A, tcp({ destination: '10.128.0.1' }));
      untilCleared(t, 'forward', tcp({ destination: '10.100.2.3' }), B);
    },
    AlpmMatchTest(t) {
      t.add('alpm_forward', [0, '10.0.0.0/8'], 'route', { srcMac: 1, dstMac: 2, dst_port: C });
      const fields = { destination: '10.9.8.7' };
      t.expect(A, tcp(fields), [C, tcp({ ...fields, sourceMac: 1, destinationMac: 2 })]);
    },
  },

  tna_ternary_match: {
    TernaryMatchTest(t) {
      t.add('SwitchIngress.forward', [0, '10.10.0.1&&&255.255.0.0'], 'hit', [B], 1);
      untilCleared(t, 'forward', tcp({ destination: '10.10.0.1' }), B);
    },
    AlgorithmicTernaryMatchTest(t) {
      t.add('set_partition', [6], 'init_index', [3]);
      t.add('forward_atcam', [3, '10.10.0.0&&&255.255.0.0'], 'hit', [C], 1);
      t.drops(A, udp({ destination: '10.10.0.1' }));
      untilCleared(t, 'forward_atcam', tcp({ destination: '10.10.0.1' }), C);
    },
  },

  tna_range_match: {
    RangeMatchTest(t) {
      t.add('forward', ['10.0.0.1', { low: 70, high: 300 }], 'hit', [B], 1);
      const ofLength = (length: number) => tcp({ destination: '10.0.0.1', payload: length - 40 });
      for (const length of [70, 171, 300]) t.passes(A, ofLength(length), B);
      for (const length of [69, 302]) t.drops(A, ofLength(length));
    },
  },

  tna_field_slice: {
    SingleFieldSingleSliceTernaryTest(t) {
      const table = 'forward_single_field_single_slice_ternary';
      const match = {
        'ig_intr_md.ingress_port': A,
        'hdr.ipv6.dst_addr[16:7]': { value: 0x2a5, mask: 0x3f0 },
      };
      t.add(table, match, 'hit', [B], 1);
      const to = (slice: number) => {
        const payload = Buffer.alloc(80);
        payload.writeUInt32BE(slice << 7, 36);
        return ethernetFrame({ etherType: 0x86dd, payload });
      };
      t.drops(A, to(0x0a5));
      untilCleared(t, table, to(0x2af), B);
    },
  },

  tna_action_profile: {
    ActionProfileTest(t) {
      const member = t.device
        .actionProfile('SwitchIngress.action_profile')
        .addMember({ action: 'set_port', arguments: [B] });
      t.device.table('forward').add({ match: { 'ig_intr_md.ingress_port': A, vid: 0 }, member });
      untilCleared(t, 'forward', tcp(), B);
    },
    SharedActionProfileTest(t) {
      const profile = t.device.actionProfile('SwitchIngress.shared_action_profile');
      PORTS.forEach((port, index) => {
        const member = profile.addMember({
          action: 'set_nexthop',
          arguments: { port, smac: index, dmac: 9 },
        });
        const destination = `10.0.0.${index}`;
        const prefix = `${destination}/32`;
        t.device
          .table(index % 2 ? 'fib' : 'fallback')
          .add({ match: index % 2 ? [0, prefix] : [prefix], member });
        const routed = tcp({ destination, sourceMac: index, destinationMac: 9, ttl: 63 });
        t.expect(A, tcp({ destination }), [port, routed]);
      });
    },
  },

  tna_action_selector: {
    ActionProfileSelectorTest(t) {
      const profile = t.device.actionProfile('SwitchIngress.example_action_selector_ap');
      const members = [B, C, D, FAR].map((port) => profile.addMember({ action: 'hit', arguments: [port] }));
      const selector = t.device.actionProfile('SwitchIngress.example_action_selector');
      const group = selector.addGroup([members[0], members[3]]);
      t.device.table('forward').add({ match: [A], group });
      equal(spread(t, 40), new Set([B, FAR]));
      t.device.table('forward').clear();
      t.drops(A, tcp());
    },
    ActionProfileSelectorTestMany(t) {
      const selector = t.device.actionProfile('example_action_selector');
      const members = Array.from({ length: 200 }, (_, index) => {
        t.add('set_dest', [index + 1], 'hit', [PORTS[index % 5]]);
        return selector.addMember({ action: 'set_md', arguments: [index + 1] });
      });
      const group = selector.addGroup(members);
      t.device.table('forward').add({ match: [A], group });
      equal(spread(t, 100), new Set(PORTS.slice(0, 5)));
      selector.modifyGroup(group, [members[1]]);
      equal(spread(t, 10), new Set([B]));
    },
  },
};
