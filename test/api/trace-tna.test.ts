import { describe, expect, test } from 'vitest';
import { Coverage } from '../../src/api/coverage.js';
import { compile, formatTrace, Switch, tracePackets } from '../../src/index.js';
import { bytes } from '../support.js';

describe('on Tofino', () => {
  const source = `#include <tna.p4>
header h_t { bit<8> a; }
struct headers_t { h_t h; }
struct none_t {}
parser P(packet_in packet, out headers_t hdr, out none_t meta, out ingress_intrinsic_metadata_t md) {
  state start {
    packet.advance(128);
    packet.extract(hdr.h);
    transition accept;
  }
}
control I(inout headers_t hdr, inout none_t meta, in ingress_intrinsic_metadata_t md,
    in ingress_intrinsic_metadata_from_parser_t parsed, inout ingress_intrinsic_metadata_for_deparser_t dp,
    inout ingress_intrinsic_metadata_for_tm_t tm) {
  Register<bit<8>, bit<8>>(4) sums;
  RegisterAction<bit<8>, bit<8>, bit<8>>(sums) add = {
    void apply(inout bit<8> cell, out bit<8> result) { cell = cell + hdr.h.a; result = cell; }
  };
  apply {
    hdr.h.a = add.execute(1);
    if (hdr.h.a > 5)
      dp.drop_ctl = 1;
  }
}
control D(packet_out packet, inout headers_t hdr, in none_t meta, in ingress_intrinsic_metadata_for_deparser_t dp) { apply {} }
parser EP(packet_in packet, out none_t hdr, out none_t meta, out egress_intrinsic_metadata_t md) { state start { transition accept; } }
control E(inout none_t hdr, inout none_t meta, in egress_intrinsic_metadata_t md,
    in egress_intrinsic_metadata_from_parser_t parsed, inout egress_intrinsic_metadata_for_deparser_t dp,
    inout egress_intrinsic_metadata_for_output_port_t op) { apply {} }
control ED(packet_out packet, inout none_t hdr, in none_t meta, in egress_intrinsic_metadata_for_deparser_t dp) { apply {} }
Pipeline(P(), I(), D(), EP(), E(), ED()) pipe;
Switch(pipe) main;`;

  test('each kind of drop has its cause, and coverage leaves out the tables of the chip', () => {
    const coverage = new Coverage(compile(source));
    const device = new Switch(coverage.program);
    const texts: string[] = [];
    tracePackets(device, (trace) => texts.push(formatTrace(trace)));
    for (const packet of ['03', '04', '']) device.send(0, bytes(packet));
    expect(`\n${texts.join('\n')}`).toMatchInlineSnapshot(`
      "
      packet 1 (1 byte on port 0): dropped (no destination)
        program.p4:5   parser P
        program.p4:6     state start
        program.p4:7       advance 16 bytes
        program.p4:8       extract hdr.h (1 byte at 16)
                             a=3
        program.p4:12  control I
        program.p4:20    extern RegisterAction.execute I.add
        program.p4:20      read pipe.I.sums[1] → 0
        program.p4:20      set cell = 0 (unchanged)
        program.p4:17      function I.apply
        program.p4:17        set cell = 3 (was 0)
        program.p4:17        set result = 3 (was 0)
        program.p4:20      write pipe.I.sums[1] = 3 (was 0)
        program.p4:20    set hdr.h.a = 3 (unchanged)
        program.p4:21    if hdr.h.a > 5 → false (hdr.h.a = 3)
                       dropped (no destination)
                         because nothing set tm.ucast_egress_port
      packet 2 (1 byte on port 0): dropped in ingress
        program.p4:5   parser P
        program.p4:6     state start
        program.p4:7       advance 16 bytes
        program.p4:8       extract hdr.h (1 byte at 16)
                             a=4
        program.p4:12  control I
        program.p4:20    extern RegisterAction.execute I.add
        program.p4:20      read pipe.I.sums[1] → 3
        program.p4:20      set cell = 3 (was 0)
        program.p4:17      function I.apply
        program.p4:17        set cell = 7 (was 3)
        program.p4:17        set result = 7 (was 0)
        program.p4:20      write pipe.I.sums[1] = 7 (was 3)
        program.p4:20    set hdr.h.a = 7 (was 4)
        program.p4:21    if hdr.h.a > 5 → true (hdr.h.a = 7)
        program.p4:22    set dp.drop_ctl = 1 (was 0)
                       dropped in ingress
        program.p4:22    because dp.drop_ctl = 1; (as hdr.h.a > 5 is true)
      packet 3 (0 bytes on port 0): dropped in parser
        program.p4:5  parser P
        program.p4:6    state start
        program.p4:7      advance 16 bytes
        program.p4:8      reject PacketTooShort (0 bytes left)
                      dropped in parser
        program.p4:8    because packet.extract(hdr.h);"
    `);
    expect(coverage.report(device.device.state)).toEqual({ tables: [], actions: [] });
  });
});
