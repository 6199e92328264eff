// Sensing (section 2.1). Both ends of a link count the packets of each forwarding rule.
//
// A probe is the paper's stop and start in one: at each end it takes a rule's count out and opens a
// new window. Windows are numbered, so counts that a lost probe put out of step are never compared.
// Probes that go unanswered reveal a hard failure, and counts that differ a gray one.

// So many probes in a row without an answer take a port down. If a round trip fails one time in
// ten, that is a false alarm once in a hundred million probes.
#ifndef SILENCE_LIMIT
#define SILENCE_LIMIT 8
#endif

// A window that lost so many packets is lossy. Tofino wants a power of two.
#ifndef LOSS_THRESHOLD
#define LOSS_THRESHOLD 1
#endif

#define ONE_PACKET 256
#define WINDOW(count) count[7:0]

control Sensing(inout headers hdr, inout metadata meta) {
    register<bit<8>>(PORTS)  silence;     // unanswered probes; at the limit, the port is down
    register<bit<16>>(PORTS) next_rule;
    register<bit<8>>(PORTS)  windows;
    register<bit<32>>(PORTS * DESTINATIONS) received;
    register<bit<8>>(PORTS * DESTINATIONS)  strikes;

    bit<8>  silent;
    bit<32> lost;
    bit<8>  struck;

    action read_silence() {
        silence.read(silent, (bit<32>) meta.port[4:0]);
    }

    action count_silence() {
        silence.read(silent, (bit<32>) meta.port[4:0]);
        silence.write((bit<32>) meta.port[4:0], silent < SILENCE_LIMIT ? silent + 1 : silent);
    }

    action mark_down() {
        silence.read(silent, (bit<32>) meta.port[4:0]);
        silence.write((bit<32>) meta.port[4:0], SILENCE_LIMIT);
    }

    action mark_up() {
        silence.read(silent, (bit<32>) meta.port[4:0]);
        silence.write((bit<32>) meta.port[4:0], 0);
    }

    action choose_rule() {
        bit<16> rule;
        next_rule.read(rule, (bit<32>) meta.port[4:0]);
        next_rule.write((bit<32>) meta.port[4:0], rule < meta.last_destination ? rule + 1 : 0);
        hdr.message.destination = rule;
    }

    action start_round() {
        bit<8> window;
        windows.read(window, (bit<32>) meta.port[4:0]);
        hdr.counts.next_window = window + 1;
        windows.write((bit<32>) meta.port[4:0], hdr.counts.next_window);
    }

    action continue_round() {
        windows.read(hdr.counts.next_window, (bit<32>) meta.port[4:0]);
    }

    action count_packet() {
        bit<32> count;
        received.read(count, RULE_ON(meta.port, meta.destination));
        received.write(RULE_ON(meta.port, meta.destination), count + ONE_PACKET);
    }

    action take_count() {
        received.read(hdr.counts.received, RULE_ON(meta.port, meta.destination));
        received.write(RULE_ON(meta.port, meta.destination), (bit<32>) hdr.counts.next_window);
    }

    action compare_counts() { lost = hdr.counts.sent |-| hdr.counts.received; }

    action strike() {
        strikes.read(struck, RULE_ON(meta.port, meta.destination));
        strikes.write(RULE_ON(meta.port, meta.destination), struck ^ 1);
    }

    action acquit() {
        strikes.write(RULE_ON(meta.port, meta.destination), 0);
    }

    apply {
        if (meta.job == DATA && meta.side == INSIDE) {
            count_packet();
        } else if (meta.job == PROBE) {
            take_count();
        }

        struck = 0;
        if (meta.job == PROBE_TICK) {
            choose_rule();
            if (hdr.message.destination == 0) {
                start_round();
            } else {
                continue_round();
            }
        } else if (meta.job == REPORT && hdr.counts.sent[31:8] != 0) {
            compare_counts();
            if (WINDOW(hdr.counts.sent) == WINDOW(hdr.counts.received)) {
                // It takes two lossy windows in a row: one is also what a short outage leaves.
                if (lost >= LOSS_THRESHOLD * ONE_PACKET) {
                    strike();
                } else {
                    acquit();
                }
            }
        }

        if (meta.job == MERGE) {
            read_silence();
            if (silent == SILENCE_LIMIT) {
                meta.stale = 1;
            }
        } else if (meta.job == PROBE_TICK) {
            count_silence();
            if (silent == SILENCE_LIMIT - 1) {
                meta.found = LINK_DOWN;
            }
        } else if (meta.job == PORT_DOWN) {
            mark_down();
            if (silent != SILENCE_LIMIT) {
                meta.found = LINK_DOWN;
            }
        } else if (meta.job == PORT_UP || meta.job == REPORT) {
            mark_up();
            if (silent == SILENCE_LIMIT) {
                meta.found = LINK_UP;
            } else if (struck == 1) {
                meta.found = GRAY;
            }
        }
    }
}

// The upstream end counts after the queue. So congestion is not taken for a failure, and a probe
// keeps its place among the packets although it has overtaken those that wait.
control SentCounter(inout headers hdr, in metadata meta, in bit<9> port) {
    register<bit<32>>(PORTS * DESTINATIONS) sent;

    action count_packet() {
        bit<32> count;
        sent.read(count, RULE_ON(port, meta.destination));
        sent.write(RULE_ON(port, meta.destination), count + ONE_PACKET);
    }

    action take_count() {
        sent.read(hdr.counts.sent, RULE_ON(port, meta.destination));
        sent.write(RULE_ON(port, meta.destination), (bit<32>) hdr.counts.next_window);
    }

    apply {
        if (meta.job == DATA) {
            count_packet();
        } else if (meta.job == PROBE_TICK) {
            take_count();
        }
    }
}
