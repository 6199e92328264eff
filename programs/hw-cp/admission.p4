// The tables that the controller fills, once, and the check on who may send what.
control Admission(inout headers hdr, inout metadata meta, in standard_metadata_t standard_metadata) {
    action configure(bit<16> self, path_t self_bit, bit<16> last_destination, bit<16> last_group,
                     bit<3> control_priority) {
        meta.self = self;
        meta.self_bit = self_bit;
        meta.last_destination = last_destination;
        meta.last_group = last_group;
        meta.control_priority = control_priority;
    }

    table settings {
        actions = { configure; }
        default_action = configure(0, 1, 0, 0, 0);
    }

    action to_switch(bit<32> port_bit, bit<32> cost, bit<32> gray_cost) {
        meta.side = INSIDE;
        meta.port_bit = port_bit;
        meta.cost = cost;
        meta.gray_cost = gray_cost;
    }

    // The preference stands where it does in a metric's top byte.
    action to_outside(bit<8> preference, bit<1> restricted) {
        meta.side = OUTSIDE;
        meta.preference = preference;
        RESTRICTED(hdr.ethernet) = restricted;
    }

    table ports {
        key = { meta.port: exact; }
        actions = { to_switch; to_outside; NoAction; }
        size = PORTS;
        default_action = NoAction();
    }

    action point_at(bit<16> destination) { meta.destination = destination; }
    action unknown_prefix()              { meta.unknown = 1; }

    // A packet cannot change an entry, so an entry holds no route, only the place of one.
    table ipv4_lpm {
        key = { hdr.ipv4.dstAddr: lpm; }
        actions = { point_at; unknown_prefix; }
        size = DESTINATIONS;
        const default_action = unknown_prefix();
    }

    table prefixes {
        key = {
            hdr.update.prefix: exact;
            hdr.update.length: exact;
        }
        actions = { point_at; unknown_prefix; }
        size = DESTINATIONS;
        const default_action = unknown_prefix();
    }

    action admit() { meta.job = meta.kind; }

    action admit_advert() {
        meta.job = MERGE;
        hdr.message.port = meta.port;
        hdr.message.changed = hdr.message.asks;
        hdr.message.asks = 0;
    }

    table senders {
        key = {
            meta.kind:                       exact;
            meta.side:                       ternary;
            standard_metadata.ingress_port:  ternary;
            standard_metadata.instance_type: ternary;
        }
        actions = { admit; admit_advert; NoAction; }
        const default_action = NoAction();
        const entries = {
            (DATA,       INSIDE,  _,        _):            admit();
            (DATA,       OUTSIDE, _,        _):            admit();
            (ADVERT,     INSIDE,  _,        _):            admit_advert();
            (NOTICE,     INSIDE,  _,        _):            admit();
            (PROBE,      INSIDE,  _,        _):            admit();
            (REPORT,     INSIDE,  _,        _):            admit();
            (UPDATE,     OUTSIDE, _,        _):            admit();
            (TICK,       _,       CPU_PORT, _):            admit();
            (PROBE_TICK, INSIDE,  CPU_PORT, _):            admit();
            (PORT_DOWN,  INSIDE,  CPU_PORT, _):            admit();
            (PORT_DOWN,  OUTSIDE, CPU_PORT, _):            admit();
            (PORT_UP,    INSIDE,  CPU_PORT, _):            admit();
            (PORT_UP,    OUTSIDE, CPU_PORT, _):            admit();
            (MERGE,      _,       _,        RECIRCULATED): admit();
            (BUILD,      _,       _,        RECIRCULATED): admit();
            (EVENT,      _,       _,        RECIRCULATED): admit();
        }
    }

    apply {
        settings.apply();
        ports.apply();
        if (meta.kind == DATA) {
            ipv4_lpm.apply();
        } else if (meta.kind == UPDATE) {
            prefixes.apply();
        }
        if (meta.unknown == 0) {
            senders.apply();
        }
    }
}
