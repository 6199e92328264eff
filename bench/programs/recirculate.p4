// Recirculation: every packet makes four passes, and each lowers its TTL.
#include <core.p4>
#include <v1model.p4>

struct meta_t { @field_list(1) bit<8> passes; }
#include "headers.p4"

control Inbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply {
        std.egress_spec = 1;
        meta.passes = meta.passes + 1;
        if (hdr.ipv4.isValid()) { hdr.ipv4.ttl = hdr.ipv4.ttl - 1; }
    }
}

control Outbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply { if (meta.passes < 4) { recirculate_preserving_field_list(1); } }
}

V1Switch(Parse(), Verify(), Inbound(), Outbound(), Update(), Deparse()) main;
