import { describe, expect, test } from 'vitest';
import { compile, Switch } from '../../../src/index.js';
import { bytes } from '../../support.js';
import { expectOutputs, onBothEngines, PIPELINE, send, tna } from './support.js';

describe('choosing the architecture', () => {
  test('the include file decides, with no macro given', () => {
    expect([false, true].map((t2na) => compile(tna({ t2na })).architecture)).toEqual(['tna', 't2na']);
  });

  test('TNA on Tofino 2 has the longer port metadata', () => {
    const program = compile(tna({ ingress: 'hdr.h.a = (bit<8>) PORT_METADATA_SIZE;' }), {
      defines: { __TARGET_TOFINO__: 2 },
    });
    expect(send(new Switch(program), '0007')).toEqual(['1 c007']);
  });

  test('T2NA is refused for Tofino 1, and a foreign Switch package for any', () => {
    expect(() => compile(tna({ t2na: true }), { defines: { __TARGET_TOFINO__: 1 } })).toThrow(
      'for Tofino 2 alone',
    );
    expect(() => compile('package Switch(); Switch() main;')).toThrow('belongs to no architecture');
  });
});

describe('destinations', () => {
  test('a port only counts once it is assigned, even through an inout argument', () => {
    const parts = {
      unrouted: true,
      locals: 'action maybe(inout PortId_t to) { if (hdr.h.a != 0) to = 0; }',
      ingress: `maybe(tm.ucast_egress_port);
        if (hdr.h.a == 2) invalidate(tm.ucast_egress_port);
        hdr.h.b = (bit<8>) (bit<1>) is_validated(tm.ucast_egress_port);`,
    };
    expectOutputs(parts, { '0100': '0 0101', '0000': [], '0200': [] });
  });

  test('each kind of drop has its reason', () => {
    const parts = {
      unrouted: true,
      ingress: `if (hdr.h.a == 1) dprsr.drop_ctl = 1;
        if (hdr.h.a == 2) tm.mcast_grp_a = 9;
        if (hdr.h.a == 3) tm.ucast_egress_port = 511;
        if (hdr.h.a == 4) tm.ucast_egress_port = 1;`,
      egress: 'dprsr.drop_ctl = 1;',
    };
    onBothEngines(parts, (device) => {
      for (const packet of ['0000', '0100', '0200', '0300', '0400', '00'])
        expect(send(device, packet)).toEqual([]);
      const reasons = [
        'no destination',
        'ingress',
        'empty multicast group',
        'no such port',
        'egress',
        'parser',
      ];
      expect(device.statistics().drops).toEqual(Object.fromEntries(reasons.map((reason) => [reason, 1])));
      expect(device.notices()).toMatchObject([{ message: expect.stringContaining('multicast group 9') }]);
    });
  });

  test('bypass_egress skips egress, and drop_ctl stops the packet and its CPU copy apart', () => {
    const parts = {
      ingress: 'tm.copy_to_cpu = 1; tm.bypass_egress = hdr.h.a[7:7]; dprsr.drop_ctl = hdr.h.a[2:0];',
      egress: 'hdr.h.b = 0xe0 + (bit<8>) intr.egress_rid_first;',
    };
    expectOutputs(parts, {
      '8000': ['320 8000', '1 8000'],
      '0100': '320 01e1',
      '0200': '1 02e0',
      '0300': [],
    });
    expectOutputs(parts, { '0100': '64 01e1' }, 'table_set_default $CPU_PORT set 64');
  });

  test('two groups and a port all get copies, less those that are excluded', () => {
    const parts = {
      ingress: `tm.mcast_grp_a = 0x8001; tm.mcast_grp_b = 2; tm.rid = 7;
        tm.level1_exclusion_id = (bit<16>) hdr.h.a; tm.level2_exclusion_id = (bit<9>) hdr.h.b;`,
      egress: 'hdr.h = { (bit<8>) intr.egress_rid, (bit<8>) intr.egress_rid_first };',
    };
    const entries = `mc_mgrp_create 0x8001
      mc_mgrp_create 2
      mc_node_create 7 2 3
      mc_node_create 8 3
      mc_node_associate 0x8001 0
      mc_node_associate 2 1
      table_add $L1_EXCLUSION set 0x8001 7 2 => 5
      table_add $L2_EXCLUSION prune 6 3 =>`;
    const cases = {
      '0000': ['2 0701', '3 0700', '3 0801', '1 0000'],
      '0500': ['3 0701', '3 0801', '1 0000'],
      '0006': ['2 0701', '3 0801', '1 0000'],
    };
    expectOutputs(parts, cases, entries);
  });
});

describe.each([false, true])('with T2NA %s', (t2na) => {
  test('egress learns the port, the queue and the length at arrival', () => {
    const parts = {
      t2na,
      fields: 'bit<16> from; bit<16> to; bit<8> queue; bit<8> class; bit<16> length;',
      ingress:
        'hdr.h.from = (bit<16>) intr.ingress_port; tm.ucast_egress_port = 300; tm.qid = 17; tm.ingress_cos = 5;',
      egress: `hdr.h = { hdr.h.from, (bit<16>) intr.egress_port, (bit<8>) intr.egress_qid,
        (bit<8>) intr.egress_cos, intr.pkt_length };`,
    };
    onBothEngines(parts, (device) =>
      expect(send(device, '0000 0000 0000 0000 ff', 400)).toEqual(['300 0190012c1100000dff']),
    );
  });

  test('port metadata comes from the control plane', () => {
    const parts = {
      t2na,
      types: 'struct port_t { bit<3> kind; bit<37> label; }',
      fields: 'bit<40> all;',
      meta: 'port_t port;',
      portMetadata: 'meta.port = port_metadata_unpack<port_t>(pkt);',
      ingress: 'hdr.h.all = meta.port.kind ++ meta.port.label;',
    };
    expectOutputs(parts, { ffffffffff: '1 0000000000' });
    const entry = 'table_add pipe.P.$PORT_METADATA set_port_metadata 0 => 5 0x1080000001';
    expectOutputs(parts, { ffffffffff: '1 b080000001' }, entry);
  });

  test('a resubmit brings back the original bytes with its header, once', () => {
    const parts = {
      t2na,
      types: 'header again_t { bit<8> mark; }',
      meta: 'bit<8> mark;',
      portMetadata: 'meta.mark = pkt.lookahead<bit<8>>(); pkt.advance(PORT_METADATA_SIZE);',
      ingress: `if (intr.resubmit_flag == 0 || hdr.h.a == 2) { dprsr.resubmit_type = 0; hdr.h.a = 9; meta.mark = 0x77; }
        hdr.h.b = meta.mark;`,
      deparserLocals: 'Resubmit() resubmit;',
      deparser: 'if (dprsr.resubmit_type == 0) resubmit.emit<again_t>({ meta.mark });',
    };
    expectOutputs(parts, { '0100 cc': '1 0177 cc', '0200': [] });
  });

  test('ingress mirrors the packet as it came, egress as it leaves', () => {
    const parts = {
      t2na,
      types: 'header tag_t { bit<8> a; bit<8> b; }',
      ingress: 'dprsr.mirror_type = (MirrorType_t) hdr.h.a; hdr.h.b = 0x11;',
      deparserLocals: 'Mirror(1) mirror;',
      deparser: 'mirror.emit<tag_t>(5, { 0xaa, 0xbb });',
      egress: `if (intr.egress_port == 1 && hdr.h.a == 2) {
        dprsr.mirror_type = 0; dprsr.drop_ctl = 1; hdr.h.b = 0x22; ${t2na ? 'dprsr.mirror_io_select = 1;' : ''} }`,
      egressDeparser: 'if (dprsr.mirror_type == 0) mirror.emit(6);',
    };
    const cases = { '0000': '1 0011', '0100 cc': ['3 aabb 0100 cc', '1 0111 cc'], '0200 cc': '4 0222 cc' };
    expectOutputs(parts, cases, 'mirroring_add 5 3\nmirroring_add 6 4');
    onBothEngines(parts, (device) => {
      device.setMirrorSession(5, { port: 3, maxLength: 5 });
      expect(send(device, '0100 ccdd')[0]).toBe(t2na ? '3 aabb0100' : '3 aabb0100cc');
    });
  });

  test('a recirculation port sends the packet back in', () => {
    const parts = {
      t2na,
      ingress: `if (hdr.h.a > 0) tm.ucast_egress_port = ${t2na ? 6 : 68};
        hdr.h = { hdr.h.a |-| 1, (bit<8>) intr.ingress_port };`,
    };
    onBothEngines(parts, (device) => {
      expect(send(device, '0300')).toEqual([t2na ? '1 0006' : '1 0044']);
      expect(device.statistics().recirculations).toBe(3);
    });
  });
});

test('$PORT makes a port loop back, or stop doing so', () => {
  const parts = { ingress: 'if (intr.ingress_port == 0) tm.ucast_egress_port = (PortId_t) hdr.h.a;' };
  onBothEngines(parts, (device) => {
    const both = () => [...send(device, '0900'), ...send(device, '4400')];
    device.load('table_add $PORT loopback 9 =>\ntable_add $PORT front_panel 68 =>');
    expect(both()).toEqual(['1 0900', '68 4400']);
    device.table('$PORT').clear();
    expect(both()).toEqual(['9 0900', '1 4400']);
  });
});

test('an endless recirculation ends in a drop', () => {
  const device = new Switch(compile(tna({ ingress: 'tm.ucast_egress_port = 68;' })));
  expect(send(device, '0000')).toEqual([]);
  expect(device.statistics().drops).toEqual({ 'loop limit': 1 });
});

test('pipelines take the pipes in turn, each with its own tables', () => {
  const parts = {
    locals: 'action set(bit<8> a) { hdr.h.a = a; } table t { actions = { set; } }',
    ingress: 't.apply();',
    main: `${PIPELINE} even; ${PIPELINE} odd; Switch(even, odd) main;`,
  };
  onBothEngines(parts, (device) => {
    device.load('table_set_default even.I.t I.set 2\ntable_set_default odd.I.t I.set 3');
    const sent = [0, 128, 256, 384].flatMap((port) => send(device, '0000', port));
    expect(sent).toEqual(['1 0200', '1 0300', '1 0200', '1 0300']);
  });
});

test('a queue shows in the egress metadata, in cells and nanoseconds', () => {
  const parts = {
    fields: 'bit<8> before; bit<8> after; bit<16> waited;',
    egress: 'hdr.h = { (bit<8>) intr.enq_qdepth, (bit<8>) intr.deq_qdepth, (bit<16>) intr.deq_timedelta };',
  };
  onBothEngines(parts, (device) => {
    device.setQueue({ packetsPerSecond: 1e9 / 0x100 }, 1);
    const sent = [0, 1, 2].flatMap(() => device.send(0, new Uint8Array(100), 0)).concat(device.flush());
    const wanted = ['00000000', '00020100', '02000200'].map((each) => new Uint8Array(bytes(each)));
    expect(sent.map((each) => each.bytes.slice(0, 4))).toEqual(wanted);
  });
});

test('T2NA cuts a packet to mtu_trunc_len, FCS included', () => {
  expectOutputs({ t2na: true, egress: 'dprsr.mtu_trunc_len = 7;' }, { '0102030405': '1 010203' });
});

test('metadata that a parser leaves in the packet is noticed', () => {
  onBothEngines({ egressParser: 'transition accept;' }, (device) => {
    expect(device.send(0, bytes('0102'))[0].bytes).toHaveLength(29);
    expect(device.notices()[0].message).toContain('the egress parser did not consume the 27 bytes');
  });
});
