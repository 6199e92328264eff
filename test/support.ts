import { expect } from 'vitest';
import { compile, Switch, type EngineName } from '../src/index.js';

export const ENGINES: EngineName[] = ['compiled', 'interpreter'];

export const bytes = (hex: string) => Buffer.from(hex.replace(/\s/g, ''), 'hex');
export const hex = (data: Uint8Array) => Buffer.from(data).toString('hex');

export interface Parts {
  /** Top-level declarations. */
  types?: string;
  /** The fields of header `hdr.h`, which the default parser extracts. */
  fields?: string;
  /** More members of `hdr`. */
  headers?: string;
  meta?: string;
  parser?: string;
  verify?: string;
  /** Declarations inside the ingress control. */
  locals?: string;
  ingress?: string;
  egress?: string;
  update?: string;
  deparser?: string;
}

/** A whole v1model program from the few lines that a test is about. */
export const v1 = (parts: Parts) => `#include <v1model.p4>
${parts.types ?? ''}
header h_t { ${parts.fields ?? 'bit<8> a; bit<8> b;'} }
struct headers_t { h_t h; ${parts.headers ?? ''} }
struct meta_t { ${parts.meta ?? ''} }
parser P(packet_in packet, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
  ${parts.parser ?? 'state start { packet.extract(hdr.h); transition accept; }'}
}
control V(inout headers_t hdr, inout meta_t meta) { apply { ${parts.verify ?? ''} } }
control I(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
  ${parts.locals ?? ''}
  apply { ${parts.ingress ?? ''} }
}
control E(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply { ${parts.egress ?? ''} } }
control U(inout headers_t hdr, inout meta_t meta) { apply { ${parts.update ?? ''} } }
control D(packet_out packet, in headers_t hdr) { apply { ${parts.deparser ?? 'packet.emit(hdr);'} } }
V1Switch(P(), V(), I(), E(), U(), D()) main;
`;

/** Sends packets to port 0 on both engines, holds them equal, and returns what came out as "PORT HEX". */
export function outputs(parts: Parts | string, packets: string[], setUp?: (device: Switch) => void) {
  const program = compile(typeof parts === 'string' ? parts : v1(parts));
  const [compiled, interpreted] = ENGINES.map((engine) => {
    const device = new Switch(program, { engine });
    setUp?.(device);
    return packets.flatMap((packet) =>
      device.send(0, bytes(packet)).map((sent) => `${sent.port} ${hex(sent.bytes)}`),
    );
  });
  expect(compiled).toEqual(interpreted);
  return compiled;
}
