// MRC with up to 63 backup configurations, and with the paper's future work: the switch
// beside a failure notices it and moves packets to a backup itself.
//
// The top six bits of the TOS are a packet's configuration, so a sender may still choose.
// A packet changes configuration at most once, from the normal one to a backup. No
// configuration has a loop, so no number of failures can make a packet go round.
#include <core.p4>
#include <v1model.p4>
#include "headers.p4"

#ifndef CPU_PORT
#define CPU_PORT 510
#endif
#ifndef BACKUP_ROUTES
#define BACKUP_ROUTES 8192
#endif

const bit<16> ETHERTYPE_PORT_STATUS = 0x88b5;

typedef bit<6> configuration_t;
const configuration_t NORMAL = 0;
#define CONFIGURATION hdr.ipv4.diffserv[7:2]

// Arrives on the CPU port when a port goes down or comes up.
header port_status_t {
    bit<16> port;
    bit<8>  up;
}

struct headers {
    ethernet_t    ethernet;
    port_status_t status;
    ipv4_t        ipv4;
}

struct metadata {}

parser MyParser(packet_in packet, out headers hdr, inout metadata meta,
                inout standard_metadata_t standard_metadata) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.etherType) {
            ETHERTYPE_IPV4: parse_ipv4;
            ETHERTYPE_PORT_STATUS: parse_status;
            default: accept;
        }
    }

    state parse_ipv4 {
        packet.extract(hdr.ipv4);
        transition accept;
    }

    state parse_status {
        packet.extract(hdr.status);
        transition accept;
    }
}

control MyVerifyChecksum(inout headers hdr, inout metadata meta) {
    apply {}
}

control MyIngress(inout headers hdr, inout metadata meta,
                  inout standard_metadata_t standard_metadata) {
    // Which ports are down, twice over: a packet asks about two ports, and hardware lets it
    // read a register once.
    register<bit<1>>(512) normal_port_down;
    register<bit<1>>(512) backup_port_down;

    bit<1> has_route = 0;
    bit<1> is_down = 0;
    macAddr_t next_mac = 0;
    egressSpec_t next_port = 0;
    configuration_t fallback = NORMAL;

    // `backup` avoids the next switch or, if every path needs that switch, the link to it.
    // It is NORMAL where there is no way round.
    action normal_hop(macAddr_t dstAddr, egressSpec_t port, configuration_t backup) {
        has_route = 1;
        next_mac = dstAddr;
        next_port = port;
        fallback = backup;
    }

    action backup_hop(macAddr_t dstAddr, egressSpec_t port) {
        has_route = 1;
        next_mac = dstAddr;
        next_port = port;
    }

    action no_route() {
        has_route = 0;
    }

    action forward() {
        standard_metadata.egress_spec = next_port;
        hdr.ethernet.srcAddr = hdr.ethernet.dstAddr;
        hdr.ethernet.dstAddr = next_mac;
        hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
    }

    table normal_routes {
        key = { hdr.ipv4.dstAddr: lpm; }
        actions = { normal_hop; no_route; }
        size = 1024;
        const default_action = no_route();
    }

    table backup_routes {
        key = {
            CONFIGURATION: exact @name("configuration");
            hdr.ipv4.dstAddr: lpm;
        }
        actions = { backup_hop; no_route; }
        size = BACKUP_ROUTES;
        const default_action = no_route();
    }

    apply {
        if (hdr.status.isValid() && standard_metadata.ingress_port == CPU_PORT) {
            if (hdr.status.up == 0) {
                normal_port_down.write((bit<32>)hdr.status.port, 1);
                backup_port_down.write((bit<32>)hdr.status.port, 1);
            } else {
                normal_port_down.write((bit<32>)hdr.status.port, 0);
                backup_port_down.write((bit<32>)hdr.status.port, 0);
            }
        } else if (IS_ROUTABLE(hdr.ipv4)) {
            if (CONFIGURATION == NORMAL) {
                normal_routes.apply();
                normal_port_down.read(is_down, (bit<32>)next_port);
                if (is_down == 1) {
                    CONFIGURATION = fallback;
                }
            }
            if (CONFIGURATION != NORMAL) {
                backup_routes.apply();
                // A port that is down here is a second failure, or a destination that has failed.
                backup_port_down.read(is_down, (bit<32>)next_port);
            }
        }

        if (has_route == 1 && is_down == 0) {
            forward();
        } else {
            mark_to_drop(standard_metadata);
        }
    }
}

control MyEgress(inout headers hdr, inout metadata meta,
                 inout standard_metadata_t standard_metadata) {
    apply {}
}

control MyComputeChecksum(inout headers hdr, inout metadata meta) {
    apply {
        UPDATE_CHECKSUM(hdr.ipv4);
    }
}

control MyDeparser(packet_out packet, in headers hdr) {
    apply {
        packet.emit(hdr.ethernet);
        packet.emit(hdr.ipv4);
    }
}

V1Switch(MyParser(), MyVerifyChecksum(), MyIngress(), MyEgress(), MyComputeChecksum(), MyDeparser()) main;
