// Unroller: finds routing loops while a packet is in them, after Kucera et al.
//
// The first switch adds a header and the last removes it, so a host gets the very bytes that
// were sent. A switch that finds a loop sends a digest, and then drops the packet or, if
// `collect_members` is set, sends it round once more to list the loop's switches.
#include <core.p4>
#include <v1model.p4>

// The room in the header. Registers choose c, H and z within it.
#ifndef CHUNKS
#define CHUNKS 1
#endif
#ifndef HASHES
#define HASHES 1
#endif
#ifndef ID_BITS
#define ID_BITS 32
#endif
#ifndef CPU_PORT
#define CPU_PORT 510
#endif

#include "repeat.p4"
#include "headers.p4"
#include "detector.p4"

// Ends a lap that never closes, as when a false positive comes just before a real loop.
const bit<15> MOST_MEMBERS = 256;

struct metadata {}

parser MyParser(packet_in packet, out headers hdr, inout metadata meta,
                inout standard_metadata_t standard_metadata) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.etherType) {
            ETHERTYPE_IPV4: parse_ipv4;
            ETHERTYPE_UNROLLER: choose_form;
            default: accept;
        }
    }

    state choose_form {
        transition select(packet.lookahead<bit<1>>()) {
            0: parse_unroller;
            1: parse_lap;
        }
    }

    state parse_unroller {
        packet.extract(hdr.unroller);
        transition parse_ipv4;
    }

    state parse_lap {
        packet.extract(hdr.lap);
        transition parse_ipv4;
    }

    state parse_ipv4 {
        packet.extract(hdr.ipv4);
        transition accept;
    }
}

control MyVerifyChecksum(inout headers hdr, inout metadata meta) {
    apply {}
}

#define CLEAR_SLOT(j, i) hdr.unroller.slot_##j##_##i = 0;

control MyIngress(inout headers hdr, inout metadata meta,
                  inout standard_metadata_t standard_metadata) {
    register<switch_id_t>(1) switch_id;
    register<bit<1>>(1) collect_members;
    Detector() detector;

    switch_id_t id;
    bit<1> collects;
    bool is_last = false;
    bool is_loop;

    action drop() {
        mark_to_drop(standard_metadata);
    }

    action to_switch(bit<9> port) {
        standard_metadata.egress_spec = port;
    }

    action to_host(bit<9> port) {
        standard_metadata.egress_spec = port;
        is_last = true;
    }

    table routes {
        key = { hdr.ipv4.dstAddr: lpm; }
        actions = { to_switch; to_host; drop; }
        size = 512;
        const default_action = drop();
    }

    action add_header() {
        hdr.ethernet.etherType = ETHERTYPE_UNROLLER;
        hdr.unroller.setValid();
        hdr.unroller.is_lap = 0;
        hdr.unroller.matches = 0;
        hdr.unroller.hops = 1;
        EACH_SLOT(CLEAR_SLOT)
#if CHUNKS * HASHES * ID_BITS % 8 != 0
        hdr.unroller.padding = 0;
#endif
    }

    action count_hop() {
        hdr.unroller.hops = hdr.unroller.hops + 1;
    }

    action remove_header() {
        hdr.ethernet.etherType = ETHERTYPE_IPV4;
        hdr.unroller.setInvalid();
    }

    action start_lap() {
        hdr.unroller.setInvalid();
        hdr.lap.setValid();
        hdr.lap.is_lap = 1;
        hdr.lap.reporter = id;
        hdr.lap.members = 0;
    }

    action join_lap() {
        hdr.member.setValid();
        hdr.member.id = id;
        hdr.lap.members = hdr.lap.members + 1;
    }

    apply {
        switch_id.read(id, 0);
        collect_members.read(collects, 0);

        if (!hdr.ipv4.isValid()) {
            drop();
        } else {
            routes.apply();
            if (hdr.lap.isValid()) {
                // A lap that reaches a host followed a false positive.
                if (is_last || hdr.lap.members == MOST_MEMBERS) {
                    drop();
                } else if (hdr.lap.reporter == id) {
                    standard_metadata.egress_spec = CPU_PORT;
                }
                join_lap();
            } else {
                if (hdr.unroller.isValid()) {
                    count_hop();
                } else {
                    add_header();
                }
                detector.apply(hdr.unroller, id, is_loop);
                if (is_loop) {
                    digest<loop_report_t>(1, { id, hdr.unroller.hops, hdr.ipv4.srcAddr, hdr.ipv4.dstAddr });
                    if (collects == 1 && !is_last) {
                        start_lap();
                    } else {
                        drop();
                    }
                } else if (is_last) {
                    remove_header();
                } else if (hdr.unroller.hops == MOST_HOPS) {
                    drop();
                }
            }
        }
    }
}

control MyEgress(inout headers hdr, inout metadata meta,
                 inout standard_metadata_t standard_metadata) {
    apply {}
}

control MyComputeChecksum(inout headers hdr, inout metadata meta) {
    apply {}
}

control MyDeparser(packet_out packet, in headers hdr) {
    apply {
        packet.emit(hdr.ethernet);
        packet.emit(hdr.unroller);
        packet.emit(hdr.lap);
        packet.emit(hdr.ipv4);
        packet.emit(hdr.member);
    }
}

V1Switch(MyParser(), MyVerifyChecksum(), MyIngress(), MyEgress(), MyComputeChecksum(), MyDeparser()) main;
