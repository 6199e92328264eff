// The algorithm of the paper's section 3 and appendix B.

// What one hop count asks of the slots. The controller works it out from b, c and the reset
// schedule, which hardware could not do for any b. With c = 1, it is zero except at a reset.
typedef bit<16> step_t;
#define CHUNK(step) step[2:0]                        // whose turn it is
#define RESETS(step) (step[3:3] == 1)                // on its first hop
#define IS_EMPTY(step, j) (step[8 + j:8 + j] == 1)   // chunk j has not had a turn yet

// One identifier of this switch: the low z bits of CRC-32(id + salt) + 883, or of the id itself.
// The salt is added because a CRC is linear: under XOR or concatenation, the H identifiers would
// differ by constants, and two switches would collide in all of them or in none.
control Identifier(in switch_id_t id, in bit<1> hashed, in identifier_t mask, out identifier_t mine)
                  (bit<32> salt) {
    bit<32> salted = 0;
    bit<32> whole = 0;

    action add_salt() { salted = id + salt; }
    action take_crc() { hash(whole, HashAlgorithm.crc32, 32w0, { salted }, 64w0x100000000); }
    action add_offset() { whole = whole + 883; }
    action cut_to_z() { mine = (identifier_t)whole & mask; }

    apply {
        if (hashed == 1) {
            add_salt();
            take_crc();
            add_offset();
        } else {
            whole = id;
        }
        cut_to_z();
    }
}

// Compares first, then resets or keeps the minimum.
control Slot(inout identifier_t stored, in identifier_t mine, in bool is_empty, in bool has_turn,
             in bool resets, inout bool matched) {
    action keep_minimum() { stored = stored < mine ? stored : mine; }

    apply {
        if (!is_empty && stored == mine) {
            matched = true;
        }
        if (has_turn) {
            if (resets) {
                stored = mine;
            } else {
                keep_minimum();
            }
        }
    }
}

// Multiples of 2^32 divided by the golden ratio; the first is 0.
#define DECLARE_HASH(i)                                           \
    Identifier((bit<32>)(i * 0x9e3779b9 % 0x100000000)) hash_##i; \
    identifier_t mine_##i;
#define APPLY_HASH(i) hash_##i.apply(id, is_hashed, z_mask, mine_##i);

#define DECLARE_SLOT(j, i) \
    Slot() slot_##j##_##i; \
    bool matched_##j##_##i = false;
#define APPLY_SLOT(j, i)                                                           \
    if (chunks > j && hashes > i) {                                                \
        slot_##j##_##i.apply(unroller.slot_##j##_##i, mine_##i, IS_EMPTY(step, j), \
                             CHUNK(step) == j, RESETS(step), matched_##j##_##i);   \
    }
#define OR_MATCHED(j, i) || matched_##j##_##i

// `unroller.hops` already counts this switch.
control Detector(inout unroller_t unroller, in switch_id_t id, out bool is_loop) {
    register<step_t>(1024) schedule;        // b, by hop count
    register<identifier_t>(1) id_mask;      // z ones
    register<bit<4>>(1) chunk_count;        // c
    register<bit<4>>(1) hash_count;         // H
    register<bit<1>>(1) hashed;             // 0 stores switch ids as they are
    register<bit<5>>(1) matches_to_ignore;  // Th - 1

    step_t step;
    identifier_t z_mask;
    bit<4> chunks;
    bit<4> hashes;
    bit<1> is_hashed;
    bit<5> to_ignore;
    EACH_HASH(DECLARE_HASH)
    EACH_SLOT(DECLARE_SLOT)

    apply {
        schedule.read(step, (bit<32>)unroller.hops);
        id_mask.read(z_mask, 0);
        chunk_count.read(chunks, 0);
        hash_count.read(hashes, 0);
        hashed.read(is_hashed, 0);
        matches_to_ignore.read(to_ignore, 0);

        EACH_HASH(APPLY_HASH)
        EACH_SLOT(APPLY_SLOT)

        is_loop = false;
        if (false EACH_SLOT(OR_MATCHED)) {
            if (unroller.matches == to_ignore) {
                is_loop = true;
            } else {
                unroller.matches = unroller.matches + 1;
            }
        }
    }
}
