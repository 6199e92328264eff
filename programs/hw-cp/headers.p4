// The packets of the protocol, and what a pass knows about one. protocol.ts mirrors the numbers.

const bit<16> ETHERTYPE_IPV4        = 0x0800;
const bit<16> ETHERTYPE_PORT_STATUS = 0x88b5;
const bit<16> ETHERTYPE_MESSAGE     = 0x88b6;

const bit<9>  CPU_PORT           = 510;
const bit<9>  RECIRCULATION_PORT = 68;
const bit<32> RECIRCULATED       = 4;    // an instance_type

// A destination is one prefix, with the same number on every switch. A pass handles a group of
// four, and a packet a segment of four groups: 235 bytes, where twice as many would pass 300.
#define DESTINATIONS 1024
#define GROUPS       256
#define SEGMENTS     64
#define PORTS        32
#define SWITCHES     64
#define GROUP_OF(destination)      ((bit<32>) destination[9:2])
#define SEGMENT_OF(destination)    ((bit<32>) destination[9:4])
#define RULE_ON(port, destination) ((bit<32>) (port[4:0] ++ destination[9:0]))

typedef bit<8> kind_t;
const kind_t NONE       = 0;
// Between switches:
const kind_t ADVERT     = 1;    // one segment of the path vector
const kind_t NOTICE     = 2;    // a flooded notification
const kind_t PROBE      = 3;    // stops a rule's counter and starts it again
const kind_t REPORT     = 4;    // the answer, with both counts
// From a neighbouring AS:
const kind_t UPDATE     = 5;    // announces or withdraws a prefix
// From the packet generator:
const kind_t TICK       = 16;   // time to advertise the whole vector
const kind_t PROBE_TICK = 17;   // time to probe one port
// Recirculated:
const kind_t MERGE      = 18;   // the rest of an advertisement that is being read
const kind_t BUILD      = 19;   // an advertisement that is being written
const kind_t EVENT      = 20;   // something that this switch has found, and must flood
// Packets without a message header:
const kind_t DATA       = 32;
const kind_t PORT_DOWN  = 33;
const kind_t PORT_UP    = 34;

// Why a notification or an advertisement is sent.
typedef bit<8> cause_t;
const cause_t TRIGGERED  = 0;
const cause_t REFRESH    = 1;
const cause_t FORGIVE    = 2;   // a refresh that also gives links with gray failures another try
const cause_t LINK_DOWN  = 3;
const cause_t LINK_UP    = 4;
const cause_t GRAY       = 5;
const cause_t WITHDRAWAL = 6;

// Where a port leads. A port without an entry has neither.
const bit<2> INSIDE  = 1;
const bit<2> OUTSIDE = 2;

// The policy lies in the metric, so that one comparison is BGP's whole decision. More is better,
// and 0, which an empty register holds, is "unreachable".
//   [31:30] local preference: 3 our own network, 2 a customer, 1 a peer, 0 a provider
//   [29:24] 63 less the length of the AS path
//   [23:0]  0xffffff less the distance to the exit
typedef bit<32> metric_t;

// The switches on a route, one bit each.
typedef bit<64> path_t;

typedef bit<64> route_t;
#define METRIC(route) route[63:32]
#define EXIT(route)   route[31:16]   // the switch at which it leaves the network
#define PORT(route)   route[15:0]

header ethernet_t {
    bit<48> dstAddr;
    bit<48> srcAddr;
    bit<16> etherType;
}

// Between switches, the last bit of the source address marks traffic from a peer or a provider.
#define RESTRICTED(ethernet) ethernet.srcAddr[0:0]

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

header port_status_t {
    bit<16> port;
    bit<8>  up;
}

header message_t {
    kind_t  kind;
    cause_t cause;
    bit<8>  asks;          // a route of the sender got worse, and it wants to hear the alternatives
    bit<8>  changed;       // while merging: an advertisement must follow
    bit<16> port;
    bit<16> destination;   // in a vector, the first of the group in front
    bit<8>  origin;
    bit<32> sequence;
}

// A count is 24 bits of packets, then the number of the window in which they were counted.
header counts_t {
    bit<32> sent;
    bit<32> received;
    bit<8>  next_window;
}

header update_t {
    bit<32> prefix;
    bit<8>  length;
    bit<8>  as_path_length;   // 0 withdraws the prefix
}

header entry_t {
    metric_t metric;
    bit<8>   exit_id;
    path_t   path;
}

struct headers {
    ethernet_t    ethernet;
    ipv4_t        ipv4;
    port_status_t status;
    message_t     message;
    counts_t      counts;
    update_t      update;
    // The group in front. Those behind it are payload, until it has been taken off.
    entry_t       entry0;
    entry_t       entry1;
    entry_t       entry2;
    entry_t       entry3;
}

// What a pass does with the routing registers. It is for one destination, or for a whole group.
typedef bit<8> task_t;
const task_t NO_TASK      = 0x00;
const task_t LOOK_UP      = 0x01;
const task_t LEARN        = 0x02;   // a route from a neighbouring AS
const task_t FORGET_EXIT  = 0x03;
const task_t AVOID_PORT   = 0x04;
const task_t COMPARE      = 0x80;   // a neighbour's routes with ours
const task_t LIST         = 0x81;   // our routes, in an advertisement
const task_t LIST_LOST    = 0x82;   // the same, without those through a port that went down
const task_t LIST_FOUND   = 0x83;
const task_t LIST_FORGIVE = 0x84;
#define IS_FOR_GROUP(task) (task[7:7] == 1)

// The segments that a recirculated copy starts to advertise.
const bit<2> ONE_SEGMENT   = 1;
const bit<2> EVERY_SEGMENT = 2;

struct metadata {
    // This switch.
    bit<16> self;
    path_t  self_bit;
    bit<16> last_destination;
    bit<16> last_group;
    bit<3>  control_priority;

    // The port that the packet came in on, or that it is about.
    bit<16> port;
    bit<2>  side;
    bit<32> port_bit;
    bit<32> cost;
    bit<32> gray_cost;
    bit<8>  preference;

    kind_t  kind;
    kind_t  job;          // the kind, once the packet is admitted
    bit<16> destination;
    bit<1>  unknown;      // its prefix has no number
    bit<1>  stale;        // a notification seen before, or a vector from a port that is down
    cause_t found;        // what sensing has found, if anything
    task_t  task;
    bit<16> source;       // the port or exit whose route is replaced even by a worse one
    route_t learned;

    // For egress.
    bit<2>  start;
    cause_t sweep;
}
