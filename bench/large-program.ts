/** A v1model program of about `lines` lines, with headers, parser states, actions and tables in equal numbers. */
export function largeProgram(lines: number): string {
  const units = Array.from({ length: Math.ceil(lines / 25) }, (_, index) => index);
  const each = (text: (unit: number) => string): string => units.map(text).join('\n');
  const parameters = 'inout headers_t hdr, inout meta_t meta';
  return `#include <v1model.p4>
${each((n) => `header h${n}_t {\n  bit<16> next;\n  bit<48> address;\n  bit<32> count;\n}`)}
struct headers_t {
${each((n) => `  h${n}_t h${n};`)}
}
struct meta_t { bit<32> sum; }
parser Parse(packet_in packet, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
  state start { transition s0; }
${each((n) => `  state s${n} {\n    packet.extract(hdr.h${n});\n    transition select(hdr.h${n}.next) { 1: s${n + 1}; default: accept; }\n  }`)}
  state s${units.length} { transition accept; }
}
control Inbound(${parameters}, inout standard_metadata_t std) {
${each(
  (n) => `  action set${n}(bit<48> address, bit<9> port) {
    hdr.h${n}.address = address ^ (bit<48>)meta.sum;
    hdr.h${n}.count = hdr.h${n}.count + (meta.sum << 2) - 1;
    meta.sum = meta.sum |+| hdr.h${n}.count;
    std.egress_spec = port;
  }
  table t${n} {
    key = { hdr.h${n}.address: exact; meta.sum: ternary; }
    actions = { set${n}; NoAction; }
    size = 64;
  }`,
)}
  apply {
${each((n) => `    if (hdr.h${n}.isValid() && hdr.h${n}.count > ${n}) {\n      t${n}.apply();\n      meta.sum = meta.sum + 1;\n    }`)}
  }
}
control Outbound(${parameters}, inout standard_metadata_t std) { apply { } }
control Nothing(${parameters}) { apply { } }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr); } }
V1Switch(Parse(), Nothing(), Inbound(), Outbound(), Nothing(), Deparse()) main;
`;
}
