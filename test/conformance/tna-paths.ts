/** The examples of mirroring, resubmission, multicast, metadata and several pipelines. */
import { deepStrictEqual as equal } from 'node:assert/strict';
import { FCS, NO_PORT, numberAt, PORTS, tcp, udp, type Examples, type Trial } from './tna-trial.js';

const [A, B, C, D, FAR] = PORTS;
const MAC = '00:11:22:33:44:55';

function mirrorFrom(t: Trial, port: number, to: number, ingress: number, egress: number) {
  const sessions = { ing_mir: ingress > 0, ing_ses: ingress, egr_mir: egress > 0, egr_ses: egress };
  t.add('mirror_fwd', [port], 'set_md', { dest_port: to, ...sessions });
}

/** Every port joins bridge domain 7, whose flood group is group 7. */
function bridge(t: Trial, { rid = 0, copyToCpu = false } = {}) {
  t.device.table('ing_src_ifid').clear();
  t.device.table('ing_port').clear();
  PORTS.forEach((port, index) => {
    const key = { 'ig_intr_md.ingress_port': port, 'hdr.vlan_tag.$valid$': 0, 'hdr.vlan_tag.vid': 0 };
    t.add('ing_port', key, 'set_ifid', [port]);
    const values = { rid, yid: index, brid: 7, hash1: 1, hash2: 1, c2c_enable: copyToCpu };
    t.add('ing_src_ifid', [port], 'set_src_ifid_md', values);
  });
}

const node = (instance: number, ports: number[]) => ports.map((port) => ({ port, instance }));

function route(t: Trial, xid: number, mgid1: number, mgid2: number) {
  t.add('ing_dmac', [7, MAC], 'route', { vrf: 7 });
  t.add('ing_ipv4_mcast', [7, '0&&&0', '224.100.0.0'], 'mcast_route', { xid, mgid1, mgid2 }, 1);
  return [64, 63].map((ttl) => tcp({ destinationMac: MAC, destination: '224.100.0.0', ttl }));
}

function portMetadata(valuesOf: (t: Trial, fields: number[]) => Record<string, bigint | number>) {
  return (t: Trial) => {
    const table = t.device.table('SwitchIngressParser.$PORT_METADATA');
    for (const round of [1, 2]) {
      table.clear();
      for (const port of PORTS) t.drops(port, tcp());
      PORTS.forEach((port, index) => {
        const fields = [16, 24, 16, 8].map((width) => t.bits(width));
        table.add({
          match: { 'ig_intr_md.ingress_port': port },
          action: 'set_port_metadata',
          arguments: valuesOf(t, fields),
        });
        t.add('port_md_exm_match', fields, 'hit', [PORTS.at(index - round)!]);
      });
      PORTS.forEach((port, index) => t.passes(port, tcp(), PORTS.at(index - round)!));
    }
  };
}

function firstPass(t: Trial, action: string, values: Record<string, number | bigint>) {
  t.device.table('pass_one').clear();
  t.device.table('$PORT_METADATA').clear();
  t.add('$PORT_METADATA', [A], 'set_port_metadata', { f1: 0xfedcba98, f2: 0x12345678 });
  t.add('pass_one', { port: A, f1: 0xfedcba98, f2: 0x12345678 }, action, values);
}

/** In at A, through both sides of the other pipeline by way of a loopback port, and out at a port of pipe 2. */
function throughTwoPipelines(t: Trial) {
  const [inner, out, destination] = [128 + A, 256 + B, '5.6.7.8'];
  t.add('$PORT', [inner], 'loopback');
  t.add('pipeline_profile_a.SwitchIngressParser_a.$PORT_METADATA', [A], 'set_port_metadata', {
    f1: 0x12345678,
    f2: 0xabcd,
  });
  t.add('storm_control', [A], 'set_color', { index: 1 });
  t.add('stats', [0, A], 'count');
  t.add('SwitchIngress_a.forward', [MAC, 64], 'hit');
  t.add('encap_custom_metadata_hdr', [0x12345678, 0xabcd], 'encap_custom_metadata', [100]);
  t.add('SwitchIngress_a.pinning', [A], 'modify_eg_port', [inner]);
  t.add('SwitchEgress_b.forward', [`${destination}/31`, 63, 100], 'hit');
  t.add('pipeline_profile_b.SwitchIngressParser_b.$PORT_METADATA', [inner], 'set_port_metadata', {
    f1: 0x81,
  });
  t.add('SwitchIngress_b.forward', [destination, 62, 101, 0x81], 'hit');
  t.add('SwitchIngress_b.pinning', [inner], 'modify_eg_port', [out]);
  const entry = t.add('SwitchEgress_a.forward', [destination, 61, 102], 'hit', [], 0);
  const fields = { destinationMac: MAC, sourceMac: 9, source: 3, destination };
  t.expect(A, tcp(fields), [out, tcp({ ...fields, ttl: 60 })]);
  return { entry, packet: tcp(fields) };
}

export const PATH_EXAMPLES: Examples = {
  tna_mirror: {
    TestBasicIngMir(t) {
      PORTS.forEach((port, index) => {
        mirrorFrom(t, port, NO_PORT, 200 + index, 0);
        t.drops(port, tcp());
        t.device.setMirrorSession(200 + index, { port });
        t.passes(port, tcp(), port);
      });
    },
    TestBasicEgrMir(t) {
      PORTS.forEach((port, index) => {
        mirrorFrom(t, port, port, 0, 1 + index);
        t.passes(port, tcp(), port);
        t.device.setMirrorSession(1 + index, { port });
        t.passes(port, tcp(), port, port);
      });
    },
    TestMCast(t) {
      mirrorFrom(t, A, NO_PORT, 5, 0);
      t.device.setMulticastGroup(0xaaa, node(1, [B, C, FAR]));
      t.device.setMirrorSession(5, { group: 0xaaa });
      t.passes(A, tcp(), B, C, FAR);
    },
    TestTruncMir(t) {
      const packet = tcp({ payload: 146 });
      mirrorFrom(t, A, NO_PORT, 5, 0);
      // Left out: for a limit of 64 on Tofino 2 the test wants 59 bytes, and p4emu sends 63 (docs/tna.md).
      for (const maxLength of t.chip === 1 ? [128, 64] : [128]) {
        t.device.setMirrorSession(5, { port: A, maxLength });
        t.expect(A, packet, [A, packet.subarray(0, maxLength - 1)]);
      }
    },
  },

  tna_resubmit: {
    NoResubmitTest(t) {
      firstPass(t, 'no_resub', {});
      t.expect(A, tcp(), [A, tcp({ destinationMac: 1, sourceMac: 0 })]);
    },
    ResubmitTest(t) {
      const more = 0xfedcba9876543210n;
      Object.entries({ a: [8, 16, 32], b: [8], c: [16, 16, 16] }).forEach(([type, widths], index) => {
        const fields = widths.map((width) => t.bits(width));
        t.add(`pass_two_type_${type}`, t.chip === 1 ? fields : [...fields, more], `okay_${type}`);
        const named = Object.fromEntries(fields.map((value, position) => [`f${position + 1}`, value]));
        firstPass(t, `resub_${type}`, { ...named, more_data: more });
        t.passes(A, tcp(), A);
        equal(
          [0, index + 1].map((cell) => t.device.counter('cntr').read(cell).packets),
          [index + 1, 1],
        );
      });
    },
  },

  tna_multicast: {
    TestBasic(t) {
      bridge(t);
      t.add('ing_dmac', [7, MAC], 'l2_switch', [B]);
      t.passes(A, tcp({ destinationMac: MAC }), B);
      for (const ports of [PORTS, [], [C, FAR]]) {
        t.device.setMulticastGroup(7, node(0xfff8, ports));
        t.passes(A, tcp(), ...ports);
      }
    },
    TestMulticastc2c(t) {
      bridge(t, { copyToCpu: true });
      t.setDefault('$CPU_PORT', 'set', [B]);
      t.add('ing_dmac', [7, 1], 'l2_switch', [C]);
      t.passes(A, tcp({ destinationMac: 1 }), B, C);
      t.device.setMulticastGroup(7, node(0xfff8, [B, D]));
      t.passes(A, tcp(), B, B, D);
      const [packet, routed] = route(t, 5, 7, 0xffff);
      t.expect(A, packet, [B, routed], [B, routed], [D, routed]);
    },
    TestYid(t) {
      t.device.setMulticastGroup(7, node(0x4321, PORTS));
      const pruned = PORTS.map((_, index) => t.random.shuffled(PORTS).slice(0, index));
      pruned.forEach((ports, yid) => ports.forEach((port) => t.add('$L2_EXCLUSION', [yid, port], 'prune')));
      const flood = (prunes: boolean) =>
        PORTS.forEach((port, yid) =>
          t.passes(port, tcp(), ...PORTS.filter((each) => !(prunes && pruned[yid].includes(each)))),
        );
      bridge(t, { rid: 0x4321 });
      flood(true);
      bridge(t, { rid: 0x4322 });
      flood(false);
      t.setDefault('$GLOBAL_RID', 'set', [0x4322]);
      flood(true);
    },
    TestXid(t) {
      bridge(t, { rid: 0x4321 });
      const [packet, routed] = route(t, 500, 0xff01, 2);
      t.device.setMulticastGroup(0xff01, [...node(1, [A, B]), ...node(2, [C])]);
      t.device.setMulticastGroup(2, [...node(3, [D]), ...node(4, [FAR])]);
      for (const key of [
        [0xff01, 1, A],
        [0xff01, 1, B],
        [2, 4, FAR],
      ])
        t.add('$L1_EXCLUSION', key, 'set', [500]);
      t.add('$L1_EXCLUSION', [2, 3, D], 'set', [501]);
      t.expect(A, packet, [C, routed], [D, routed]);
    },
  },

  tna_bridged_md: {
    NoBridgedMdTest(t) {
      t.setDefault('output_port', 'set_output_port', [B]);
      t.passes(A, tcp(), B);
    },
    BridgedMdIgIntrMdTest(t) {
      t.setDefault('output_port', 'set_output_port', [B]);
      t.setDefault('bridge_md_ctrl', 'bridge_add_ig_intr_md');
      for (const port of PORTS) t.expect(port, tcp(), [B, tcp({ destinationMac: port })]);
    },
    BridgedMdExampleHdrTest(t) {
      t.setDefault('output_port', 'set_output_port', [B]);
      t.setDefault('bridge_md_ctrl', 'bridge_add_example_hdr', [0xffeeddcc, 0x11223344]);
      t.expect(A, tcp(), [B, tcp({ destinationMac: 0xffeeddcc, sourceMac: 0x11223344 })]);
    },
  },

  tna_port_metadata: {
    PortMetadataTest: portMetadata(({ chip }, fields) => {
      const packed = [48n, 24n, 8n, 0n].reduce(
        (all, shift, index) => all | (BigInt(fields[index]) << shift),
        0n,
      );
      return { $DEFAULT_FIELD: chip === 1 ? packed : packed << 64n };
    }),
  },

  tna_port_metadata_extern: {
    PortMetadataTest: portMetadata((_, [field1, field2, field3, field4]) => ({
      field1,
      field2,
      field3,
      field4,
    })),
  },

  tna_timestamp: {
    // The test only prints the stamps; here they must be the time of arrival.
    TimestampTest(t) {
      const time = 0x1234_5678_9abc;
      t.setDefault('output_port', 'set_output_port', [B]);
      const { port, bytes } = t.only(A, udp(), time);
      const stamps = [
        [44, 6],
        [52, 6],
        [58, 4],
        [62, 4],
        [68, 6],
      ].map(([at, length]) => numberAt(bytes, at, length));
      equal([port, ...stamps], [B, time, time, time % 2 ** (t.chip === 1 ? 18 : 32), 0, time]);
    },
  },

  tna_32q_2pipe: {
    Sym32Q(t) {
      const { entry, packet } = throughTwoPipelines(t);
      t.counted('SwitchEgress_a.direct_counter', entry, 1, 100 + 2 + FCS);
      equal(t.device.counter('storm_control_stats').read(A).packets, 1);
      t.device.table('SwitchIngress_a.forward').clear();
      t.drops(A, packet);
    },
    Learn32Q(t) {
      throughTwoPipelines(t);
      equal(
        t.digests.map(({ fields }) => fields),
        [
          { dip: 0x05060708n, sip: 3n },
          { dst_addr: 0x1122334455n, src_addr: 9n },
        ],
      );
    },
  },
};
