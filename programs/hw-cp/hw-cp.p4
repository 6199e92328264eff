// A control plane in the data plane, after "Hardware-Accelerated Network Control Planes".
//
// The switch senses failures, floods notifications and runs a path-vector protocol with BGP's
// policies by itself. P4 cannot make a packet, so each one turns into the next:
//
//   TICK -> BUILD ... -> ADVERT => MERGE ... -> BUILD, if a route has changed
//   PROBE_TICK -> PROBE => REPORT => EVENT, if packets were lost
//   port status, silence or a withdrawal -> EVENT -> NOTICE => NOTICE ..., and BUILD at each switch
//
// where => crosses a link.
#include <core.p4>
#include <v1model.p4>
#include "headers.p4"
#include "parser.p4"
#include "admission.p4"
#include "sensing.p4"
#include "routes.p4"

// Advertisements of one segment that changes may trigger between two ticks. When a destination is
// cut off, a path vector can try every path to it; past this number, good news waits for the
// tick. Bad news may go on eight times as long, and clears away the stale routes.
#ifndef TRIGGER_BUDGET
#define TRIGGER_BUDGET 64
#endif

// Multicast groups. A copy to the recirculation port has its segment's first destination as its id.
const bit<16> TO_NEIGHBOURS     = 1;
const bit<16> TO_SEGMENTS       = 2;   // one recirculated copy for each segment
const bit<16> FLOOD_TO_SEGMENTS = 3;   // the same, and k copies to each neighbour
const bit<16> FLOOD_TO_SEGMENT  = 4;   // one recirculated copy, and k to each neighbour

// Notification (section 2.2): a switch passes on only what is newer than all it has of that origin.
control Sequencing(inout message_t message, inout metadata meta) {
    register<bit<32>>(SWITCHES) latest;

    bit<32> seen;
    bit<32> lead;

    action number() {
        bit<32> last;
        latest.read(last, (bit<32>) message.origin[5:0]);
        message.sequence = last + 1;
        latest.write((bit<32>) message.origin[5:0], message.sequence);
    }

    action record() {
        latest.read(seen, (bit<32>) message.origin[5:0]);
        latest.write((bit<32>) message.origin[5:0], message.sequence > seen ? message.sequence : seen);
    }

    action compare() { lead = message.sequence |-| seen; }

    apply {
        if (meta.job == EVENT) {
            number();
        } else {
            record();
            compare();
            if (lead == 0) {
                meta.stale = 1;
            }
        }
    }
}

control MyIngress(inout headers hdr, inout metadata meta,
                  inout standard_metadata_t standard_metadata) {
    Admission()  admission;
    Sensing()    sensing;
    Sequencing() sequencing;
    Lane(0)      lane0;
    Lane(1)      lane1;
    Lane(2)      lane2;
    Lane(3)      lane3;

    register<bit<16>>(SEGMENTS) triggered;

    route_t route0;   route_t route1;   route_t route2;   route_t route3;
    bit<1>  changed0; bit<1>  changed1; bit<1>  changed2; bit<1>  changed3;
    bit<1>  worse0;   bit<1>  worse1;   bit<1>  worse2;   bit<1>  worse3;
    bit<16> next_port;
    bit<1>  is_paid_for;   // the route leads to our own network or to a customer
    bit<16> spent;

    action rate_as_path() {
        meta.learned[63:56] = 63 |-| hdr.update.as_path_length;
        meta.learned[55:32] = 0xffffff;
        EXIT(meta.learned) = meta.self;
        PORT(meta.learned) = meta.port;
    }

    action add_preference() { meta.learned[63:56] = meta.learned[63:56] | meta.preference; }

    action for_port(task_t task) {
        meta.task = task;
        meta.source = meta.port;
    }

    action for_self(task_t task) {
        meta.task = task;
        meta.source = meta.self;
    }

    action for_origin(task_t task) {
        meta.task = task;
        meta.source = (bit<16>) hdr.message.origin;
    }

    table tasks {
        key = {
            meta.job:          exact;
            hdr.message.cause: ternary;
        }
        actions = { for_port; for_self; for_origin; NoAction; }
        const default_action = NoAction();
        const entries = {
            (DATA,   _):          for_self(LOOK_UP);
            (UPDATE, _):          for_self(LEARN);
            (MERGE,  _):          for_port(COMPARE);
            (BUILD,  LINK_DOWN):  for_port(LIST_LOST);
            (BUILD,  LINK_UP):    for_self(LIST_FOUND);
            (BUILD,  FORGIVE):    for_self(LIST_FORGIVE);
            (BUILD,  _):          for_self(LIST);
            (EVENT,  GRAY):       for_port(AVOID_PORT);
            (NOTICE, WITHDRAWAL): for_origin(FORGET_EXIT);
        }
    }

    action use(in route_t route) {
        next_port = PORT(route);
        is_paid_for = route[63:63];
    }

    action forward() {
        standard_metadata.egress_spec = next_port[8:0];
        hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
    }

    action drop() { mark_to_drop(standard_metadata); }

    action send_back(kind_t kind) {
        hdr.message.kind = kind;
        standard_metadata.egress_spec = meta.port[8:0];
        meta.destination = hdr.message.destination;
    }

    action go_round(kind_t kind) {
        hdr.message.kind = kind;
        standard_metadata.egress_spec = RECIRCULATION_PORT;
    }

    action multicast(kind_t kind, bit<16> group, bit<2> start) {
        hdr.message.kind = kind;
        standard_metadata.mcast_grp = group;
        meta.start = start;
    }

    // Whatever the packet was, it becomes a message about its port and destination.
    action become(kind_t kind, cause_t cause) {
        hdr.ethernet.etherType = ETHERTYPE_MESSAGE;
        hdr.counts.setInvalid();
        hdr.message.setValid();
        hdr.message = { kind, cause, 1, 0, meta.port, meta.destination, meta.self[7:0], 0 };
        standard_metadata.egress_spec = RECIRCULATION_PORT;
    }

    action become_event() {
        become(EVENT, TRIGGERED);
        hdr.message.cause = meta.found;
    }

    action take_off_group() {
        hdr.entry0.setInvalid();
        hdr.entry1.setInvalid();
        hdr.entry2.setInvalid();
        hdr.entry3.setInvalid();
        hdr.message.cause = TRIGGERED;
    }

    action spend() {
        triggered.read(spent, SEGMENT_OF(meta.destination));
        triggered.write(SEGMENT_OF(meta.destination), spent |+| 1);
    }

    action refill() { triggered.write(SEGMENT_OF(meta.destination), 0); }

    apply {
        admission.apply(hdr, meta, standard_metadata);
        if (meta.job == EVENT || meta.job == NOTICE) {
            sequencing.apply(hdr.message, meta);
        } else if (meta.job == UPDATE) {
            if (hdr.update.as_path_length != 0) {
                rate_as_path();
                add_preference();
            }
        } else {
            sensing.apply(hdr, meta);
        }

        tasks.apply();
        lane0.apply(meta, hdr.entry0, route0, changed0, worse0);
        lane1.apply(meta, hdr.entry1, route1, changed1, worse1);
        lane2.apply(meta, hdr.entry2, route2, changed2, worse2);
        lane3.apply(meta, hdr.entry3, route3, changed3, worse3);

        if (meta.job != DATA) {
            standard_metadata.priority = meta.control_priority;
        }

        if (meta.job == DATA) {
            if (meta.destination[1:0] == 0) {
                use(route0);
            } else if (meta.destination[1:0] == 1) {
                use(route1);
            } else if (meta.destination[1:0] == 2) {
                use(route2);
            } else {
                use(route3);
            }
            // Options are not parsed, so the checksum could not cover them.
            if (hdr.ipv4.ihl != 5 || hdr.ipv4.ttl <= 1) {
                drop();
            } else if (next_port == 0) {
                drop();   // no route
            } else if (RESTRICTED(hdr.ethernet) == 1 && is_paid_for == 0) {
                drop();   // export policy: no transit between peers and providers
            } else {
                forward();
            }
        } else if (meta.stale == 1) {
            drop();
        } else if (meta.job == MERGE) {
            take_off_group();
            if (changed0 == 1 || changed1 == 1 || changed2 == 1 || changed3 == 1) {
                hdr.message.changed = 1;
            }
            if (worse0 == 1 || worse1 == 1 || worse2 == 1 || worse3 == 1) {
                hdr.message.asks = 1;
            }
            if (meta.destination[3:2] != 0) {
                hdr.message.destination = meta.destination - 4;
                go_round(MERGE);
            } else if (hdr.message.changed == 0) {
                drop();
            } else {
                spend();
                if (spent < TRIGGER_BUDGET || (hdr.message.asks == 1 && spent < 8 * TRIGGER_BUDGET)) {
                    go_round(BUILD);
                } else {
                    drop();
                }
            }
        } else if (meta.job == BUILD) {
            if (hdr.message.cause == REFRESH) {
                refill();
            }
            if (meta.destination[3:2] == 3 || meta.destination == meta.last_group) {
                multicast(ADVERT, TO_NEIGHBOURS, 0);
            } else {
                hdr.message.destination = meta.destination + 4;
                go_round(BUILD);
            }
        } else if (meta.job == EVENT || meta.job == NOTICE) {
            // Every switch advertises again. Only the origin has a port to act on.
            if (meta.job == EVENT) {
                meta.sweep = hdr.message.cause;
            } else if (hdr.message.cause != WITHDRAWAL) {
                hdr.message.asks = 0;
            }
            if (hdr.message.cause == GRAY || hdr.message.cause == WITHDRAWAL) {
                multicast(NOTICE, FLOOD_TO_SEGMENT, ONE_SEGMENT);
            } else {
                multicast(NOTICE, FLOOD_TO_SEGMENTS, EVERY_SEGMENT);
            }
        } else if (meta.found != TRIGGERED) {
            become_event();
        } else if (meta.job == UPDATE) {
            // A withdrawal matters only if it is of the route that was kept.
            if (hdr.update.as_path_length == 0
                    && (changed0 == 1 || changed1 == 1 || changed2 == 1 || changed3 == 1)) {
                become(EVENT, WITHDRAWAL);
            } else {
                become(BUILD, TRIGGERED);
                meta.start = ONE_SEGMENT;
            }
        } else if (meta.job == TICK) {
            meta.sweep = hdr.message.cause;
            multicast(BUILD, TO_SEGMENTS, EVERY_SEGMENT);
        } else if (meta.job == PROBE_TICK) {
            send_back(PROBE);
        } else if (meta.job == PROBE) {
            send_back(REPORT);
        } else {
            drop();
        }
    }
}

control MyEgress(inout headers hdr, inout metadata meta,
                 inout standard_metadata_t standard_metadata) {
    SentCounter() counter;

    action address(bit<48> source, bit<48> destination) {
        hdr.ethernet.srcAddr = source;
        hdr.ethernet.dstAddr = destination;
    }

    // Only ports that lead outside have an entry.
    table next_hops {
        key = { standard_metadata.egress_port: exact; }
        actions = { address; NoAction; }
        size = PORTS;
        default_action = NoAction();
    }

    apply {
        if (standard_metadata.egress_port == RECIRCULATION_PORT) {
            if (meta.start != 0) {
                hdr.message.kind = BUILD;
                hdr.message.cause = meta.sweep;
                if (meta.start == EVERY_SEGMENT) {
                    hdr.message.destination = standard_metadata.egress_rid;
                } else {
                    hdr.message.destination = meta.destination & 0xfff0;
                }
            }
            recirculate_preserving_field_list(0);
        } else {
            counter.apply(hdr, meta, standard_metadata.egress_port);
            if (meta.job == DATA) {
                next_hops.apply();
            }
        }
    }
}

V1Switch(MyParser(), MyVerifyChecksum(), MyIngress(), MyEgress(), MyComputeChecksum(), MyDeparser()) main;
