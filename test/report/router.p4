// A small router with a firewall, a flow counter and a mirror port: something of every kind to trace.
#include <v1model.p4>

header ethernet_t { bit<48> dstAddr; bit<48> srcAddr; bit<16> etherType; }
header ipv4_t {
    bit<4> version; bit<4> ihl; bit<8> tos; bit<16> totalLen;
    bit<16> identification; bit<3> flags; bit<13> fragOffset;
    bit<8> ttl; bit<8> protocol; bit<16> checksum;
    bit<32> srcAddr; bit<32> dstAddr;
}
header ports_t { bit<16> src; bit<16> dst; }
struct headers_t { ethernet_t ethernet; ipv4_t ipv4; ports_t ports; }
struct metadata_t { bit<32> flow; bit<32> seen; }
struct new_flow_t { bit<32> srcAddr; bit<16> port; }

#define IPV4_FIELDS { hdr.ipv4.version, hdr.ipv4.ihl, hdr.ipv4.tos, hdr.ipv4.totalLen, \
    hdr.ipv4.identification, hdr.ipv4.flags, hdr.ipv4.fragOffset, hdr.ipv4.ttl, \
    hdr.ipv4.protocol, hdr.ipv4.srcAddr, hdr.ipv4.dstAddr }

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.etherType) {
            0x0800: ipv4;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        packet.extract(hdr.ports);
        transition accept;
    }
}

control Verify(inout headers_t hdr, inout metadata_t meta) { apply {} }

control Inbound(inout headers_t hdr, inout metadata_t meta,
                inout standard_metadata_t std) {
    register<bit<32>>(1024) flows;
    direct_counter(CounterType.packets_and_bytes) routed;

    action drop() {
        mark_to_drop(std);
    }
    action mirror(bit<32> session) {
        clone(CloneType.I2E, session);
    }
    action forward(bit<48> mac, bit<9> port) {
        std.egress_spec = port;
        hdr.ethernet.dstAddr = mac;
        hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
    }
    action flood() {
        std.mcast_grp = 1;
    }

    table firewall {
        key = {
            hdr.ipv4.srcAddr: ternary;
            hdr.ports.dst: range;
        }
        actions = { drop; mirror; }
    }
    table routes {
        key = { hdr.ipv4.dstAddr: lpm; }
        actions = { forward; drop; }
        default_action = drop();
        counters = routed;
    }

    apply {
        if (!hdr.ipv4.isValid()) {
            flood();
        } else if (hdr.ipv4.ttl <= 1) {
            drop();
        } else {
            hash(meta.flow, HashAlgorithm.crc16, 32w0,
                 { hdr.ipv4.srcAddr, hdr.ports.dst }, 32w1024);
            flows.read(meta.seen, meta.flow);
            flows.write(meta.flow, meta.seen + 1);
            if (meta.seen == 0)
                digest<new_flow_t>(1, { hdr.ipv4.srcAddr, hdr.ports.dst });
            routes.apply();
            firewall.apply();
        }
    }
}

control Outbound(inout headers_t hdr, inout metadata_t meta,
                 inout standard_metadata_t std) {
    apply {
        if (std.egress_port == std.ingress_port)
            mark_to_drop(std);
    }
}

control Update(inout headers_t hdr, inout metadata_t meta) {
    apply {
        update_checksum(hdr.ipv4.isValid(), IPV4_FIELDS,
                        hdr.ipv4.checksum, HashAlgorithm.csum16);
    }
}

control Deparse(packet_out packet, in headers_t hdr) {
    apply { packet.emit(hdr); }
}

V1Switch(Parse(), Verify(), Inbound(), Outbound(), Update(), Deparse()) main;
