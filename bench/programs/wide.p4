// 64- and 128-bit arithmetic: mixes the addresses of an IPv6 packet, and keeps 64-bit sums in registers.
#include <core.p4>
#include <v1model.p4>

struct meta_t { }
#include "headers.p4"

control Inbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    register<bit<64>>(4096) totals;
    apply {
        std.egress_spec = 1;
        if (hdr.ipv6.isValid()) {
            bit<128> mixed = (hdr.ipv6.src + hdr.ipv6.dst) ^ (hdr.ipv6.dst << 17);
            bit<64> key = (mixed[127:64] ^ mixed[63:0]) * 0x9e3779b97f4a7c15;
            bit<32> index = (bit<32>)(key >> 52);
            bit<64> total;
            totals.read(total, index);
            total = total |+| (key >> hdr.ipv6.hops[5:0]);
            totals.write(index, total);
            if (mixed > hdr.ipv6.src) { std.egress_spec = 2; }
            hdr.ipv6.src = mixed - (bit<128>)total;
        }
    }
}

control Outbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply { } }

V1Switch(Parse(), Verify(), Inbound(), Outbound(), Update(), Deparse()) main;
