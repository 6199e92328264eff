// Encapsulation: every IPv4 packet is wrapped in Ethernet, IPv4, UDP and VXLAN.
#include <core.p4>
#include <v1model.p4>

header ethernet_t { bit<48> dst; bit<48> src; bit<16> type; }
header ipv4_t {
    bit<4> version; bit<4> ihl; bit<8> tos; bit<16> length;
    bit<16> id; bit<3> flags; bit<13> offset;
    bit<8> ttl; bit<8> protocol; bit<16> checksum;
    bit<32> src; bit<32> dst;
}
header udp_t { bit<16> src; bit<16> dst; bit<16> length; bit<16> checksum; }
header vxlan_t { bit<8> flags; bit<24> reserved; bit<24> vni; bit<8> spare; }

struct headers_t {
    ethernet_t outer_ethernet; ipv4_t outer_ipv4; udp_t udp; vxlan_t vxlan;
    ethernet_t ethernet; ipv4_t ipv4;
}
struct meta_t { }

parser Parse(packet_in packet, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) { 0x0800: ipv4; default: accept; }
    }
    state ipv4 { packet.extract(hdr.ipv4); transition accept; }
}

control Inbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    action wrap(bit<32> remote, bit<24> vni, bit<9> port) {
        bit<16> entropy;
        hash(entropy, HashAlgorithm.crc16, 16w49152, { hdr.ipv4.src, hdr.ipv4.dst, hdr.ipv4.protocol }, 16w16384);
        bit<16> inner = (bit<16>)std.packet_length;
        hdr.outer_ethernet = hdr.ethernet;
        hdr.outer_ipv4 = { 4, 5, 0, inner + 36, 0, 2, 0, 64, 17, 0, 0x0a000001, remote };
        hdr.udp = { entropy, 4789, inner + 16, 0 };
        hdr.vxlan.setValid();
        hdr.vxlan.flags = 8;
        hdr.vxlan.vni = vni;
        std.egress_spec = port;
    }
    table tunnels { key = { hdr.ipv4.dst: lpm; } actions = { wrap; NoAction; } }
    apply { if (hdr.ipv4.isValid()) { tunnels.apply(); } }
}

control Outbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply { } }
control Verify(inout headers_t hdr, inout meta_t meta) { apply { } }

control Update(inout headers_t hdr, inout meta_t meta) {
    apply {
        update_checksum(hdr.outer_ipv4.isValid(),
            { hdr.outer_ipv4.version, hdr.outer_ipv4.ihl, hdr.outer_ipv4.tos, hdr.outer_ipv4.length,
              hdr.outer_ipv4.id, hdr.outer_ipv4.flags, hdr.outer_ipv4.offset, hdr.outer_ipv4.ttl,
              hdr.outer_ipv4.protocol, hdr.outer_ipv4.src, hdr.outer_ipv4.dst },
            hdr.outer_ipv4.checksum, HashAlgorithm.csum16);
    }
}

control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr); } }

V1Switch(Parse(), Verify(), Inbound(), Outbound(), Update(), Deparse()) main;
