// D2R: route computation in the data plane.
//
// A packet takes its primary route while that works. Where it does not, the switch searches the topology for a
// way round every failure that the packet has met, and writes the route into the packet for later switches.
//
//     headers.p4    packet formats, parser and deparser
//     links.p4      the state of the switch's own links
//     search.p4     BFS and IDDFS, flat and hierarchical
//     steering.p4   next-hop preferences and weighted load balancing
#include <core.p4>
#include <v1model.p4>

// Steps of a search in each pass. Each takes a stage.
#ifndef SEARCH_TABLES
#define SEARCH_TABLES 10
#endif
// 0 leaves out steering.p4, which frees stages for more search tables.
#ifndef STEERING
#define STEERING 1
#endif

#include "headers.p4"
#include "links.p4"
#include "search.p4"
#include "steering.p4"

control D2rIngress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    LinkState() links;
    BeginSearch() begin;
    Search() search;
#if STEERING
    Draw() draw;
    Steer() steer;
    scores_t scores = { 0, 0, 0, 0 };
#endif

    links_t down;
    bit<8>  primary_is_down;
    port_t  primary_port = 0;

    action drop() {
        mark_to_drop(std);
        meta.status = DECIDED;
    }
    action go_round() { std.egress_spec = RECIRCULATION_PORT; }

    // Where each prefix is attached.
    action at_switch(nodes_t switch_and_domain) {
        meta.goal = switch_and_domain;
        meta.place = ELSEWHERE;
    }
    action at_port(port_t port) {
        std.egress_spec = port;
        meta.place = HERE;
    }
    table destinations {
        key = { hdr.ipv4.destination: lpm; }
        actions = { at_switch; at_port; NoAction; }
        const default_action = NoAction;
        size = 1024;
    }

    // The routing protocol's routes, which may be out of date. A missing one counts as turning back.
    action route_to(port_t port) { primary_port = port; }
    action no_route() { primary_port = std.ingress_port; }
    table primary {
        key = { hdr.ipv4.destination: lpm; }
        actions = { route_to; no_route; }
        const default_action = no_route;
        size = 1024;
    }

    // The default action says how to search for packets that carry no policy.
    action add_d2r(bit<1> depth_first, bit<1> flat) {
        hdr.ethernet.ether_type = ETHERTYPE_D2R;
        hdr.d2r = {
            depth_first = depth_first, flat = flat, unsteered = 0, reserved = 0,
            has_search = 0, has_steering = 0, has_chain = 0, failed = down, route = 0
        };
        meta.status = LOST;
    }
    table detour {
        actions = { add_d2r; }
        default_action = add_d2r(0, 0);
    }

    // This switch is among the replicas. The trip round stands for the one through the middlebox.
    action visit_middlebox() {
        hdr.d2r.has_chain = hdr.chain[0].has_more;
        hdr.d2r.unsteered = 0;
        hdr.d2r.route = 0;
        hdr.chain.pop_front(1);
        go_round();
    }
    // It is not among them.
    action head_for_middlebox() { meta.goal = hdr.chain[0].replicas; }
    // No middlebox is left, and the destination is here.
    action deliver() {
        hdr.ethernet.ether_type = ETHERTYPE_IPV4;
        hdr.d2r.setInvalid();
        hdr.steering.setInvalid();
    }
    table next_stop {
        key = {
            hdr.d2r.has_chain:     ternary;
            hdr.chain[0].replicas: ternary @name("replicas");
            meta.place:            ternary;
        }
        actions = { visit_middlebox; head_for_middlebox; deliver; NoAction; }
        const default_action = NoAction;
        size = 3;
    }

    // An entry for each link of this switch: it is on the route, and it is up.
    action follow(port_t port, arcs_t other_arcs) {
        std.egress_spec = port;
        hdr.d2r.route = hdr.d2r.route & other_arcs;    // so that not even a forged route can loop
    }
    action lose_way() { meta.status = LOST; }
    table source_route {
        key = {
            hdr.d2r.route: ternary;
            down:          ternary @name("down");
        }
        actions = { follow; lose_way; }
        const default_action = lose_way;
        size = 64;
    }

    // A search that needs more steps goes round. One that fails starts again with fewer restrictions: first flat,
    // which gets round a domain that failures have split, then without steering. After that there is no path.
    action suspend() {
        hdr.d2r.has_search = 1;
        go_round();
    }
    action end_search() {
        hdr.d2r.has_search = 0;
        hdr.search.setInvalid();
    }
    action retry_flat() {
        end_search();
        hdr.d2r.flat = 1;
        hdr.d2r.route = 0;
        go_round();
    }
    action retry_unsteered() {
        end_search();
        hdr.d2r.unsteered = 1;
        hdr.d2r.route = 0;
        go_round();
    }
    table outcome {
        key = {
            meta.status:          exact;
            hdr.d2r.flat:         ternary;
            hdr.d2r.has_steering: ternary;
            hdr.d2r.unsteered:    ternary;
        }
        actions = { end_search; suspend; retry_flat; retry_unsteered; drop; }
        const entries = {
            (DECIDED,   _, _, _): end_search();
            (SEARCHING, _, _, _): suspend();
            (EXHAUSTED, 0, _, _): retry_flat();
            (EXHAUSTED, 1, 1, 0): retry_unsteered();
        }
        const default_action = drop;
    }

    apply {
        if (hdr.ipv4.isValid()) {
            destinations.apply();
            primary.apply();
        }
        links.apply(hdr.port_status, primary_port, down, primary_is_down);
#if STEERING
        if (hdr.steering.isValid()) {
            draw.apply(hdr, meta, scores);
        }
#endif

        if (meta.place == UNKNOWN) {
            drop();
        } else if (!hdr.d2r.isValid()) {
            if (meta.place == ELSEWHERE) {
                if (primary_is_down == 0 && primary_port != std.ingress_port) {
                    std.egress_spec = primary_port;
                } else {
                    detour.apply();
                }
            }
        } else {
            // Once on a detour, a packet never trusts a primary route again.
            hdr.d2r.failed = hdr.d2r.failed | down;
            if (meta.status != SEARCHING) {
                switch (next_stop.apply().action_run) {
                    head_for_middlebox:
                    NoAction: { source_route.apply(); }
                }
            }
        }

        if (meta.status != DECIDED) {
            // A failed link is blocked both ways.
            meta.blocked = hdr.d2r.failed ++ hdr.d2r.failed;
#if STEERING
            if (hdr.steering.isValid() && hdr.d2r.unsteered == 0) {
                steer.apply(hdr, meta, scores);
            }
#endif
            if (meta.status == LOST) {
                begin.apply(hdr, meta);
            }
            search.apply(hdr, meta, std.egress_spec);
            outcome.apply();
        }
    }
}

control D2rEgress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    apply {
        if (std.egress_port == RECIRCULATION_PORT) {
            recirculate_preserving_field_list(0);
        } else if (!hdr.d2r.isValid()) {
            // A detour counts as one hop, like a tunnel: it cannot loop, and it may be long.
            if (hdr.ipv4.ttl <= 1) {
                mark_to_drop(std);
            } else {
                hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
                // RFC 1624's update in place, which is right with options too.
                if (hdr.ipv4.checksum[15:8] == 0xff || hdr.ipv4.checksum == 0xfeff) {
                    hdr.ipv4.checksum = hdr.ipv4.checksum + 0x0101;
                } else {
                    hdr.ipv4.checksum = hdr.ipv4.checksum + 0x0100;
                }
            }
        }
    }
}

control NoChecksum(inout headers_t hdr, inout metadata_t meta) {
    apply {}
}

V1Switch(D2rParser(), NoChecksum(), D2rIngress(), D2rEgress(), NoChecksum(), D2rDeparser()) main;
