// One table on the IPv4 destination. KIND is its match kind.
#include <core.p4>
#include <v1model.p4>

struct meta_t { }
#include "headers.p4"

control Inbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    action forward(bit<9> port) { std.egress_spec = port; }
    table routes { key = { hdr.ipv4.dst: KIND; } actions = { forward; NoAction; } size = 2000000; }
    apply { routes.apply(); }
}

control Outbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply { } }

V1Switch(Parse(), Verify(), Inbound(), Outbound(), Update(), Deparse()) main;
