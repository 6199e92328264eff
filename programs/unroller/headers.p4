// Between switches, a packet is:  ethernet, unroller, ipv4, ...
// On its collecting lap:          ethernet, lap, ipv4, the members so far (last first), ...

const bit<16> ETHERTYPE_IPV4 = 0x0800;
const bit<16> ETHERTYPE_UNROLLER = 0x88b6;   // for local experiments; the next bit tells the two forms apart

typedef bit<32> switch_id_t;
typedef bit<ID_BITS> identifier_t;

// The paper counts hops in 8 bits, but a loop of 90 switches can take more than 255 to find.
typedef bit<10> hops_t;
const hops_t MOST_HOPS = 1023;

header ethernet_t {
    bit<48> dstAddr;
    bit<48> srcAddr;
    bit<16> etherType;
}

// The paper's table 3. It has a slot for each chunk and hash function.
#define SLOT_FIELD(chunk, hash) identifier_t slot_##chunk##_##hash;
header unroller_t {
    bit<1> is_lap;
    bit<5> matches;
    hops_t hops;
    EACH_SLOT(SLOT_FIELD)
#if CHUNKS * HASHES * ID_BITS % 8 != 0
    bit<(8 - CHUNKS * HASHES * ID_BITS % 8)> padding;
#endif
}

header lap_t {
    bit<1>      is_lap;
    bit<15>     members;
    switch_id_t reporter;
}

header member_t {
    switch_id_t id;
}

header ipv4_t {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  diffserv;
    bit<16> totalLen;
    bit<16> identification;
    bit<3>  flags;
    bit<13> fragOffset;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> hdrChecksum;
    bit<32> srcAddr;
    bit<32> dstAddr;
}

struct headers {
    ethernet_t ethernet;
    unroller_t unroller;
    lap_t      lap;
    ipv4_t     ipv4;
    member_t   member;   // only ever added: the earlier ones travel as payload
}

// The digest. `hops` counts the reporting switch.
struct loop_report_t {
    switch_id_t switch_id;
    hops_t      hops;
    bit<32>     source;
    bit<32>     destination;
}
