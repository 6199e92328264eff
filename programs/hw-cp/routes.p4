// The path vector (sections 2.3 and 3.2). Only the best route to each destination is kept.
//
// A packet passes a register once, so the loop over a group is unrolled into four lanes, each with
// registers of its own. Lane n holds the destinations that are n modulo 4.

// In a route from outside: its port is down.
const route_t SUSPENDED = 0x80000000;

// A register hands back the value that it had, so `current` is the route before this pass.
// `changed` says that it was replaced, or in LEARN that the update is from the neighbour in use.
control Lane(in metadata meta, inout entry_t entry, out route_t current, out bit<1> changed,
             out bit<1> worse)(bit<2> lane) {
    register<route_t>(GROUPS) routes;
    register<path_t>(GROUPS)  paths;
    register<route_t>(GROUPS) outside;    // what this switch reaches through a host or another AS
    register<bit<32>>(GROUPS) avoided;    // the ports that lose this destination's packets

    route_t  own;
    route_t  offer;
    bit<32>  gray_ports;
    path_t   overlap;     // not 0 if the neighbour's route passes this switch
    bit<16>  other_port;  // not 0 if our own way out has another port than the packet's
    bit<16>  source;      // of the current route: its port or its exit, as the task asks
    metric_t gain;
    metric_t decline;
    path_t   old_path;

    action read_outside() {
        outside.read(own, GROUP_OF(meta.destination));
    }

    action learn_outside() {
        outside.read(own, GROUP_OF(meta.destination));
        outside.write(GROUP_OF(meta.destination),
            (METRIC(meta.learned) > METRIC(own) || PORT(own) == meta.port) ? meta.learned : own);
    }

    action suspend_outside() {
        outside.read(own, GROUP_OF(meta.destination));
        outside.write(GROUP_OF(meta.destination), PORT(own) == meta.port ? own | SUSPENDED : own);
    }

    action resume_outside() {
        outside.read(own, GROUP_OF(meta.destination));
        outside.write(GROUP_OF(meta.destination), PORT(own) == meta.port ? own & ~SUSPENDED : own);
    }

    // On Tofino, only an entry can lead to a register, and no default action.
    table outside_step {
        key = { meta.task: ternary; }
        actions = { read_outside; learn_outside; suspend_outside; resume_outside; }
        const entries = {
            LEARN:      learn_outside();
            LIST_LOST:  suspend_outside();
            LIST_FOUND: resume_outside();
            _:          read_outside();
        }
    }

    action read_avoided() {
        avoided.read(gray_ports, GROUP_OF(meta.destination));
    }

    action avoid_port() {
        avoided.read(gray_ports, GROUP_OF(meta.destination));
        avoided.write(GROUP_OF(meta.destination), gray_ports | meta.port_bit);
    }

    action forgive_ports() {
        avoided.write(GROUP_OF(meta.destination), 0);
    }

    table avoided_step {
        key = { meta.task: ternary; }
        actions = { read_avoided; avoid_port; forgive_ports; }
        const entries = {
            AVOID_PORT:   avoid_port();
            LIST_FORGIVE: forgive_ports();
            _:            read_avoided();
        }
    }

    action find_faults() {
        gray_ports = gray_ports & meta.port_bit;
        overlap = entry.path & meta.self_bit;
        other_port = PORT(own) ^ meta.port;
    }

    action extend(in bit<32> cost) {
        METRIC(offer) = entry.metric |-| cost;
        EXIT(offer) = (bit<16>) entry.exit_id;
        PORT(offer) = meta.port;
    }

    action offer_neighbours()  { extend(meta.cost); }
    action offer_last_resort() { extend(meta.gray_cost); }
    action offer_own()         { offer = own & ~SUSPENDED; }
    action offer_none()        { offer = 0; }
    action note_replaced()     { changed = 1; }

    // The first entry that matches counts. A route through this switch is no route: that is what
    // ends counting to infinity.
    table offers {
        key = {
            meta.task:    ternary;
            entry.metric: ternary;
            overlap:      ternary;
            gray_ports:   ternary;
            other_port:   ternary;
            own[31:31]:   ternary @name("suspended");
        }
        actions = { offer_neighbours; offer_last_resort; offer_own; offer_none; note_replaced; }
        const default_action = offer_none();
        const entries = {
            (COMPARE,    0, _, _, _, _): offer_none();
            (COMPARE,    _, 0, 0, _, _): offer_neighbours();
            (COMPARE,    _, 0, _, _, _): offer_last_resort();
            (COMPARE,    _, _, _, _, _): offer_none();
            (AVOID_PORT, _, _, _, _, _): offer_none();
            (LEARN,      _, _, _, 0, _): note_replaced();
            (LIST_LOST,  _, _, _, 0, _): offer_none();
            (LIST_FOUND, _, _, _, 0, _): offer_own();
            (_,          _, _, _, _, 0): offer_own();
        }
    }

    action read_route() {
        routes.read(current, GROUP_OF(meta.destination));
    }

    // A better route always wins. The one in use also gives way to worse news from where it came.
    action offer_for_port() {
        routes.read(current, GROUP_OF(meta.destination));
        routes.write(GROUP_OF(meta.destination),
            (METRIC(offer) > METRIC(current) || PORT(current) == meta.source) ? offer : current);
        source = PORT(current);
    }

    action offer_for_exit() {
        routes.read(current, GROUP_OF(meta.destination));
        routes.write(GROUP_OF(meta.destination),
            (METRIC(offer) > METRIC(current) || EXIT(current) == meta.source) ? offer : current);
        source = EXIT(current);
    }

    // A port that is avoided already may carry the route as its last resort, and keeps it.
    table route_step {
        key = {
            meta.task:  ternary;
            gray_ports: ternary;
        }
        actions = { read_route; offer_for_port; offer_for_exit; }
        const entries = {
            (COMPARE,    _): offer_for_port();
            (LIST_LOST,  _): offer_for_port();
            (AVOID_PORT, 0): offer_for_port();
            (AVOID_PORT, _): read_route();
            (LEARN,      _): read_route();
            (_,          _): offer_for_exit();
        }
    }

    action compare_metrics() {
        gain = METRIC(offer) |-| METRIC(current);
        decline = METRIC(current) |-| METRIC(offer);
    }

    action replace_path() {
        paths.read(old_path, GROUP_OF(meta.destination));
        paths.write(GROUP_OF(meta.destination), entry.path);
    }

    action read_path() {
        paths.read(old_path, GROUP_OF(meta.destination));
    }

    action list_offer() {
        entry.setValid();
        entry.metric = METRIC(offer);
        entry.exit_id = offer[23:16];
        entry.path = meta.self_bit;
    }

    action list_current() {
        entry.metric = METRIC(current);
        entry.exit_id = current[23:16];
        entry.path = old_path | meta.self_bit;
    }

    apply {
        current = 0;
        changed = 0;
        worse = 0;
        offer = 0;
        gray_ports = 0;
        if (meta.task == NO_TASK || meta.stale == 1) {
            return;
        }
        if (IS_FOR_GROUP(meta.task) || meta.destination[1:0] == lane) {
            if (meta.task == LOOK_UP) {
                read_route();
            } else {
                outside_step.apply();
                avoided_step.apply();
                find_faults();
                offers.apply();
                route_step.apply();
            }
        }

        if (IS_FOR_GROUP(meta.task)) {
            compare_metrics();
            if (meta.task != COMPARE) {
                list_offer();
            }
            if (gain != 0 || source == meta.source) {
                replace_path();
                if (decline != 0) {
                    changed = 1;
                    worse = 1;
                } else if (gain != 0) {
                    changed = 1;
                } else if (old_path[63:32] != entry.path[63:32]) {
                    changed = 1;
                } else if (old_path[31:0] != entry.path[31:0]) {
                    changed = 1;
                }
            } else if (meta.task != COMPARE) {
                read_path();
                list_current();
            }
        }
    }
}
