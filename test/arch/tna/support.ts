import { expect } from 'vitest';
import { compile, Switch } from '../../../src/index.js';
import { bytes, ENGINES, hex } from '../../support.js';

interface TnaParts {
  t2na?: boolean;
  types?: string;
  /** The fields of `hdr.h`, which both parsers extract. */
  fields?: string;
  headers?: string;
  meta?: string;
  /** In place of skipping the port metadata. */
  portMetadata?: string;
  parserLocals?: string;
  /** The ingress parser from the frame on: the body of a state, and any further states. */
  parser?: string;
  locals?: string;
  /** It runs after the packet has been given port 1, unless `unrouted`. */
  ingress?: string;
  unrouted?: boolean;
  deparserLocals?: string;
  deparser?: string;
  egressParser?: string;
  egressLocals?: string;
  egress?: string;
  egressDeparser?: string;
  main?: string;
}

const EXTRACT = 'pkt.extract(hdr.h); transition accept;';
export const PIPELINE = 'Pipeline(P(), I(), D(), EP(), E(), ED())';

/** A whole TNA program from the few lines that a test is about. */
export const tna = (parts: TnaParts) => `#include <${parts.t2na ? 't2na' : 'tna'}.p4>
${parts.types ?? ''}
header h_t { ${parts.fields ?? 'bit<8> a; bit<8> b;'} }
struct headers_t { ${parts.headers ?? ''} h_t h; }
struct meta_t { ${parts.meta ?? ''} }
parser P(packet_in pkt, out headers_t hdr, out meta_t meta, out ingress_intrinsic_metadata_t intr) {
  ${parts.parserLocals ?? ''}
  state start { pkt.extract(intr); ${parts.portMetadata ?? 'pkt.advance(PORT_METADATA_SIZE);'} transition frame; }
  state frame { ${parts.parser ?? EXTRACT} }
}
control I(inout headers_t hdr, inout meta_t meta, in ingress_intrinsic_metadata_t intr,
    in ingress_intrinsic_metadata_from_parser_t prsr, inout ingress_intrinsic_metadata_for_deparser_t dprsr,
    inout ingress_intrinsic_metadata_for_tm_t tm) {
  ${parts.locals ?? ''}
  apply { ${parts.unrouted ? '' : 'tm.ucast_egress_port = 1;'} ${parts.ingress ?? ''} }
}
control D(packet_out pkt, inout headers_t hdr, in meta_t meta, in ingress_intrinsic_metadata_for_deparser_t dprsr) {
  ${parts.deparserLocals ?? ''}
  apply { ${parts.deparser ?? ''} pkt.emit(hdr); }
}
parser EP(packet_in pkt, out headers_t hdr, out meta_t meta, out egress_intrinsic_metadata_t intr) {
  state start { ${parts.egressParser ?? `pkt.extract(intr); ${EXTRACT}`} }
}
control E(inout headers_t hdr, inout meta_t meta, in egress_intrinsic_metadata_t intr,
    in egress_intrinsic_metadata_from_parser_t prsr, inout egress_intrinsic_metadata_for_deparser_t dprsr,
    inout egress_intrinsic_metadata_for_output_port_t port) {
  ${parts.egressLocals ?? ''}
  apply { ${parts.egress ?? ''} }
}
control ED(packet_out pkt, inout headers_t hdr, in meta_t meta, in egress_intrinsic_metadata_for_deparser_t dprsr) {
  Mirror() mirror;
  apply { ${parts.egressDeparser ?? ''} pkt.emit(hdr); }
}
${parts.main ?? `${PIPELINE} pipe; Switch(pipe) main;`}
`;

/** Runs `scenario` on a switch of each engine. */
export function onBothEngines(parts: TnaParts, scenario: (device: Switch) => void) {
  const program = compile(tna(parts));
  for (const engine of ENGINES) scenario(new Switch(program, { engine }));
}

/** What comes out, as "PORT HEX". */
export const send = (device: Switch, packet: string, port = 0, time?: number) =>
  device.send(port, bytes(packet), time).map((sent) => `${sent.port} ${hex(sent.bytes)}`);

/** Each packet goes in at port 0, and what is listed with it must come out. */
export function expectOutputs(parts: TnaParts, cases: Record<string, string | string[]>, entries = '') {
  onBothEngines(parts, (device) => {
    device.load(entries);
    for (const [packet, wanted] of Object.entries(cases)) {
      const packed = [wanted].flat().map((each) => each.replace(/(?<= .*) /g, ''));
      expect(send(device, packet), packet).toEqual(packed);
    }
  });
}
