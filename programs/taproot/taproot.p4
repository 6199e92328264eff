// Taproot: resilient routing with a bound on latency (Ramadan, Mekky, Jin, Dumba and Zhang).
//
// The controller installs each flow's preorder graph once. From then on the switches alone keep the latency
// through each of its links up to date, and send a packet by the fastest one that meets its bound.
#include <core.p4>
#include <v1model.p4>

#include "headers.p4"
#include "ports.p4"

control TaprootIngress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    register<ports_t>(1) ports_down;
    AllPorts(FIRST_LINK_PORT) ports;

    ports_t arrival = 0;
    latency_t link_latency = 0;
    ports_t down;
    ports_t successors;
    ports_t usable;
    port_t home;
    bit<16> predecessor_group;
    request_t request;
    latency_t relaxed;
    latency_t over_bound;
    latency_t over_relaxed;

    action drop() { mark_to_drop(standard); }

    action link(ports_t port_bit, latency_t latency) {
        arrival = port_bit;
        link_latency = latency;
    }
    table links {
        key = { meta.port: exact; }
        actions = { link; NoAction; }
        const default_action = NoAction;
        size = PORTS;
    }

    action add_header(bit<8> kind, flow_t flow, latency_t bound, latency_t offset) {
        hdr.ethernet.type = TYPE_TAPROOT;
        hdr.taproot.setValid();
        hdr.taproot.kind = kind;
        hdr.taproot.flow = flow;
        hdr.taproot.latency = bound;
        hdr.taproot.latency_offset = offset;
    }
    action admit(flow_t flow, latency_t bound, latency_t offset) { add_header(DATA, flow, bound, offset); }
    // The flows that start here.
    table sources {
        key = {
            hdr.ipv4.source: exact;
            hdr.ipv4.destination: exact;
        }
        actions = { admit; NoAction; }
        const default_action = NoAction;
        size = FLOWS;
    }

    action deliver() {
        hdr.ethernet.type = TYPE_IPV4;
        hdr.taproot.setInvalid();
        standard.egress_spec = HOST_PORT;
    }
    // `back` is a predecessor's port. `group` holds them all, and CPU_PORT for the copy that goes on with a sweep.
    action route(ports_t eligible, port_t back, bit<16> group, flow_t next) {
        successors = eligible;
        home = back;
        predecessor_group = group;
        meta.next_flow = next;
    }
    // This switch's part of each preorder graph. The entry for NO_FLOW names the first flow of a sweep.
    table flows {
        key = { hdr.taproot.flow: exact; }
        actions = { route; deliver; drop; }
        const default_action = drop;
        size = FLOWS;
    }

    action add_link_latency() { request.latency = hdr.taproot.latency |+| link_latency; }
    action find_usable() {
        usable = successors & ~down;
        relaxed = hdr.taproot.latency + hdr.taproot.latency_offset;
    }
    action compare_with_bounds() {
        over_bound = LATENCY_OF(meta.best) |-| hdr.taproot.latency;
        over_relaxed = LATENCY_OF(meta.best) |-| relaxed;
    }
    action send(port_t port, bit<8> kind) {
        standard.egress_spec = port;
        hdr.taproot.kind = kind;
    }
    action spend_offset() {
        hdr.taproot.latency = relaxed;
        hdr.taproot.latency_offset = 0;
    }

    apply {
        links.apply();
        if (hdr.status.isValid()) {
            // Data avoids the port from now on, and a sweep tells the predecessors of each flow.
            if (hdr.status.up == 0) {
                ports_down.read(down, 0);
                ports_down.write(0, down | arrival);
                add_header(SWEEP, NO_FLOW, 0, 0);
            } else {
                // The neighbour has missed all that was said while the link was down.
                ports_down.read(down, 0);
                ports_down.write(0, down & ~arrival);
                add_header(REFRESH, NO_FLOW, 0, 0);
            }
        } else {
            ports_down.read(down, 0);
            if (hdr.ipv4.isValid()) {
                sources.apply();
            }
        }

        if (!hdr.taproot.isValid()) {
            drop();
        } else {
            request.flow = (bit<32>)hdr.taproot.flow;
            request.is_update = hdr.taproot.kind >= DEACTIVATE && hdr.taproot.kind <= NEW_LATENCY;
            add_link_latency();
            switch (flows.apply().action_run) {
                route: {
                    find_usable();
                    ports.apply(request, usable, arrival, meta.best, meta.second);
                    if (hdr.taproot.kind > BOUNCED) {
                        standard.mcast_grp = predecessor_group;
                    } else {
                        compare_with_bounds();
                        if (over_bound != 0) {
                            spend_offset();
                        }
                        if (over_relaxed == 0) {
                            send(PORT_OF(meta.best), DATA);
                        } else if (hdr.taproot.kind == DATA && arrival != 0) {
                            // A dead end: the last switch may have another way.
                            send(standard.ingress_port, BOUNCED);
                        } else if (home != NO_PORT) {
                            // It had none, so the packet retreats towards its source.
                            send(home, BOUNCED);
                        } else {
                            drop();
                        }
                    }
                }
            }
        }
    }
}

// Charges a data packet for the link that it is about to cross. No packet leaves without the latency for
// it, so none arrives later than its relaxed bound, whatever the registers hold.
control Charge(inout taproot_t taproot, inout standard_metadata_t standard) {
    latency_t cost = INACTIVE;
    latency_t shortfall;

    action link_cost(latency_t latency) { cost = latency; }
    table costs {
        key = { standard.egress_port: exact; }
        actions = { link_cost; NoAction; }
        const default_action = NoAction;
        size = PORTS;
    }
    action pay() {
        shortfall = cost |-| taproot.latency;
        taproot.latency = taproot.latency - cost;
    }

    apply {
        costs.apply();
        pay();
        if (shortfall != 0) {
            mark_to_drop(standard);
        }
    }
}

// Tells one predecessor this switch's latency to the destination, if that is news to it.
control Advertise(inout taproot_t taproot, in metadata_t meta, inout standard_metadata_t standard) {
    // What each predecessor was last told.
    register<latency_t>(PREDECESSORS) told;

    bit<32> cell = 0;
    latency_t allowance = 0;
    latency_t excess;
    latency_t before;

    // Beyond `most`, no packet from that neighbour could meet the relaxed bound.
    action predecessor(bit<32> index, latency_t most) {
        cell = index;
        allowance = most;
    }
    table predecessors {
        key = {
            taproot.flow: exact;
            standard.egress_port: exact;
        }
        actions = { predecessor; NoAction; }
        const default_action = NoAction;
        size = PREDECESSORS;
    }
    action compare_with_allowance() { excess = taproot.latency |-| allowance; }

    apply {
        predecessors.apply();
        // Split horizon: a neighbour is not offered the route through itself.
        if (standard.egress_port == PORT_OF(meta.best)) {
            taproot.latency = LATENCY_OF(meta.second);
        } else {
            taproot.latency = LATENCY_OF(meta.best);
        }
        compare_with_allowance();
        // This also ends the count in a cycle that has lost its way out.
        if (excess != 0) {
            taproot.latency = INACTIVE;
        }
        told.read(before, cell);
        told.write(cell, taproot.latency);

        if (before == taproot.latency && taproot.kind != REFRESH) {
            mark_to_drop(standard);
        } else if (excess != 0) {
            taproot.kind = DEACTIVATE;
        } else if (before == INACTIVE) {
            taproot.kind = ACTIVATE;
        } else {
            taproot.kind = NEW_LATENCY;
        }
    }
}

control TaprootEgress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    Charge() charge;
    Advertise() advertise;

    apply {
        if (hdr.taproot.isValid()) {
            if (hdr.taproot.kind <= BOUNCED) {
                charge.apply(hdr.taproot, standard);
            } else if (standard.egress_port != CPU_PORT) {
                advertise.apply(hdr.taproot, meta, standard);
            } else if (hdr.taproot.kind >= SWEEP && meta.next_flow != NO_FLOW) {
                hdr.taproot.flow = meta.next_flow;
                recirculate_preserving_field_list(0);
            } else {
                mark_to_drop(standard);
            }
        }
    }
}

V1Switch(TaprootParser(), NoChecksum(), TaprootIngress(), TaprootEgress(), NoChecksum(), TaprootDeparser()) main;
