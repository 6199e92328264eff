// Next-hop preferences and weighted load balancing. Both choose one arc out of a switch, and block that
// switch's other arcs. Whatever route a search then finds obeys them. No entry here depends on a policy.
//
// Weighted next hops compete for each flow. Each scores the logarithm of its weight plus Gumbel noise, drawn by
// the flow's hash. In any set of such scores, each is the highest with a probability in proportion to its
// weight. So the live next hops keep their ratios without a division, and a failure moves no other flow.

struct scores_t {
    ticket_t a;
    ticket_t b;
    ticket_t c;
    ticket_t d;
}

// The noise leaves a ticket's lowest byte alone, so a score still names its arc.
control AddNoise(in ticket_t ticket, in bit<8> dice, inout ticket_t score) {
    action add(ticket_t noise) { score = ticket + noise; }
    table gumbel {
        key = { dice: exact @name("dice"); }
        actions = { add; NoAction; }
        const default_action = NoAction;
        size = 256;
    }
    apply { gumbel.apply(); }
}

control Draw(in headers_t hdr, in metadata_t meta, inout scores_t scores) {
    AddNoise() noise0;
    AddNoise() noise1;
    AddNoise() noise2;
    AddNoise() noise3;

    apply {
        bit<32> dice;
        hash(dice, HashAlgorithm.crc32, 32w0,
             { hdr.ipv4.source, hdr.ipv4.destination, hdr.ipv4.protocol, meta.flow_ports }, 64w1 << 32);
        noise0.apply(hdr.steering.ticket0, dice[7:0], scores.a);
        noise1.apply(hdr.steering.ticket1, dice[15:8], scores.b);
        noise2.apply(hdr.steering.ticket2, dice[23:16], scores.c);
        noise3.apply(hdr.steering.ticket3, dice[31:24], scores.d);
    }
}

// A score stands only if it names an arc whose link is not known to have failed.
control Qualify(inout ticket_t score, in links_t failed) {
    action withdraw() { score = 0; }
    table live {
        key = {
            score[7:0]: ternary @name("arc");
            failed:     ternary @name("failed");
        }
        actions = { NoAction; withdraw; }
        const default_action = withdraw;
        size = 64;
    }
    apply { live.apply(); }
}

// Blocks the rivals of an arc, unless its link is known to have failed.
control Prefer(in arc_id_t arc, in links_t failed, inout arcs_t blocked) {
    action block(arcs_t others) { blocked = blocked | others; }
    table rivals {
        key = {
            arc:    exact   @name("arc");
            failed: ternary @name("failed");
        }
        actions = { block; NoAction; }
        const default_action = NoAction;
        size = 128;
    }
    apply { rivals.apply(); }
}

control Steer(in headers_t hdr, inout metadata_t meta, inout scores_t scores) {
    Qualify() qualify0;
    Qualify() qualify1;
    Qualify() qualify2;
    Qualify() qualify3;
    Prefer() prefer0;
    Prefer() prefer1;
    Prefer() prefer_winner;

    action play_semifinals() {
        scores.a = scores.a > scores.b ? scores.a : scores.b;
        scores.c = scores.c > scores.d ? scores.c : scores.d;
    }
    action play_final() { scores.a = scores.a > scores.c ? scores.a : scores.c; }

    apply {
        prefer0.apply(hdr.steering.preferred0, hdr.d2r.failed, meta.blocked);
        prefer1.apply(hdr.steering.preferred1, hdr.d2r.failed, meta.blocked);

        qualify0.apply(scores.a, hdr.d2r.failed);
        qualify1.apply(scores.b, hdr.d2r.failed);
        qualify2.apply(scores.c, hdr.d2r.failed);
        qualify3.apply(scores.d, hdr.d2r.failed);
        play_semifinals();
        play_final();
        prefer_winner.apply(scores.a[7:0], hdr.d2r.failed, meta.blocked);
    }
}
