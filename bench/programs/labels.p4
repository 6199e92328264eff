// Header stacks: an MPLS router that swaps, pushes or pops, on stacks of up to eight labels.
#include <core.p4>
#include <v1model.p4>

header ethernet_t { bit<48> dst; bit<48> src; bit<16> type; }
header label_t { bit<20> label; bit<3> class; bit<1> bottom; bit<8> ttl; }
struct headers_t { ethernet_t ethernet; label_t[8] labels; }
struct meta_t { }

parser Parse(packet_in packet, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) { 0x8847: label; default: accept; }
    }
    state label {
        packet.extract(hdr.labels.next);
        transition select(hdr.labels.last.bottom) { 0: label; 1: accept; }
    }
}

control Inbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    action swap(bit<20> label, bit<9> port) {
        hdr.labels[0].label = label;
        hdr.labels[0].ttl = hdr.labels[0].ttl - 1;
        std.egress_spec = port;
    }
    action push(bit<20> label, bit<9> port) {
        hdr.labels.push_front(1);
        hdr.labels[0] = { label, 0, 0, 64 };
        std.egress_spec = port;
    }
    action pop(bit<20> label, bit<9> port) {
        hdr.labels.pop_front(1);
        swap(label, port);
    }
    table labels { key = { hdr.labels[0].label: exact; } actions = { swap; push; pop; } }
    apply { labels.apply(); }
}

control Nothing(inout headers_t hdr, inout meta_t meta) { apply { } }
control Outbound(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply { } }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr); } }

V1Switch(Parse(), Nothing(), Inbound(), Outbound(), Nothing(), Deparse()) main;
