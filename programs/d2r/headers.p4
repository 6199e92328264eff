// D2R's packet formats:
//
//     Ethernet | d2r | search | steering | middlebox ... | IPv4
//
// Hosts with a policy add d2r and what the policy needs; any other packet gets d2r where its primary route
// fails. search exists only while a packet recirculates. The last switch takes everything off again.

const bit<16> ETHERTYPE_IPV4        = 0x0800;
const bit<16> ETHERTYPE_PORT_STATUS = 0x88b5;
const bit<16> ETHERTYPE_D2R         = 0x88b6;
const bit<8>  PROTOCOL_TCP          = 6;
const bit<8>  PROTOCOL_UDP          = 17;
const int     LONGEST_CHAIN         = 4;

typedef bit<9> port_t;
const port_t CPU_PORT           = 510;
const port_t RECIRCULATION_PORT = 68;

// Sets are bit vectors, so that a ternary entry tests a member and an action adds one with an OR.
typedef bit<64>  nodes_t;    // the switches, then a virtual switch for each domain
typedef bit<64>  links_t;
typedef bit<128> arcs_t;     // links with a direction: link n is bit n one way, and bit 64 + n the other
typedef bit<8>   arc_id_t;   // the number of an arc's bit plus 128, or 0 for no arc

// The graph that a search runs on.
typedef bit<8> scope_t;
const scope_t NETWORK      = 0;    // all the switches
const scope_t OWN_DOMAIN   = 1;    // this domain's switches, and the virtual switches of its neighbours
const scope_t DOMAIN_GRAPH = 2;    // the virtual switches alone

// Where the packet's destination is attached.
typedef bit<8> place_t;
const place_t UNKNOWN   = 0;
const place_t HERE      = 1;
const place_t ELSEWHERE = 2;

// What has become of the packet in this pass.
typedef bit<8> status_t;
const status_t DECIDED   = 0;      // egress_spec says where it goes
const status_t LOST      = 1;      // it has no usable route
const status_t SEARCHING = 2;
const status_t EXHAUSTED = 3;      // the search ended without a route

header ethernet_t {
    bit<48> destination;
    bit<48> source;
    bit<16> ether_type;
}

header port_status_t {
    bit<16> port;
    bit<8>  up;
}

header d2r_t {
    bit<1>  depth_first;     // IDDFS, not BFS
    bit<1>  flat;            // ignore the domains
    bit<1>  unsteered;       // no route obeys the steering header, so ignore it
    bit<2>  reserved;
    bit<1>  has_search;
    bit<1>  has_steering;
    bit<1>  has_chain;
    links_t failed;          // the failures that the packet has met
    arcs_t  route;           // the source route: at most one arc out of each switch
}

header search_t {
    scope_t scope;
    bit<8>  bound;           // IDDFS: the longest path of this round
    bit<8>  depth;           // IDDFS: hops from the roots to the current node
    int<8>  spare;           // IDDFS: bound - depth - 2. Below zero, a deeper node could not end a path
    nodes_t roots;
    nodes_t visited;
    nodes_t current;         // BFS: the stack of this depth. IDDFS: the node being explored
    nodes_t next;            // BFS: the stack of the next depth
}

// A weighted next hop: the logarithm of the weight in the upper 24 bits, and an arc_id_t below.
typedef bit<32> ticket_t;

header steering_t {
    ticket_t ticket0;
    ticket_t ticket1;
    ticket_t ticket2;
    ticket_t ticket3;
    arc_id_t preferred0;
    arc_id_t preferred1;
}

header middlebox_t {
    bit<7>  reserved;
    bit<1>  has_more;
    nodes_t replicas;        // their switches, and the virtual switches of their domains
}

header ipv4_t {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  tos;
    bit<16> length;
    bit<16> identification;
    bit<2>  flags;
    bit<14> fragment;        // "more fragments" and the offset
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> source;
    bit<32> destination;
}

struct headers_t {
    ethernet_t                 ethernet;
    port_status_t              port_status;
    d2r_t                      d2r;
    search_t                   search;
    steering_t                 steering;
    middlebox_t[LONGEST_CHAIN] chain;
    ipv4_t                     ipv4;
}

struct metadata_t {
    status_t status;
    place_t  place;
    bit<32>  flow_ports;     // of TCP or UDP
    nodes_t  goal;           // the next middlebox's replicas, or else the destination
    arcs_t   blocked;        // what a search must not use: failed, or against the policy
}

parser D2rParser(packet_in packet, out headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type, std.ingress_port) {
            (ETHERTYPE_IPV4, _):               ipv4;
            (ETHERTYPE_D2R, _):                d2r;
            (ETHERTYPE_PORT_STATUS, CPU_PORT): port_status;
            default:                           accept;
        }
    }
    state port_status {
        packet.extract(hdr.port_status);
        transition accept;
    }
    state d2r {
        packet.extract(hdr.d2r);
        transition select(hdr.d2r.has_search) { 1: search; default: policy; }
    }
    state search {
        packet.extract(hdr.search);
        meta.status = SEARCHING;
        transition policy;
    }
    state policy {
        transition select(hdr.d2r.has_steering) { 1: steering; default: chain; }
    }
    state steering {
        packet.extract(hdr.steering);
        transition chain;
    }
    state chain {
        transition select(hdr.d2r.has_chain) { 1: middlebox; default: ipv4; }
    }
    state middlebox {
        packet.extract(hdr.chain.next);
        transition select(hdr.chain.last.has_more) { 1: middlebox; default: ipv4; }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition select(hdr.ipv4.ihl, hdr.ipv4.fragment, hdr.ipv4.protocol) {
            (5, 0, PROTOCOL_TCP): flow_ports;
            (5, 0, PROTOCOL_UDP): flow_ports;
            default:              accept;
        }
    }
    state flow_ports {
        meta.flow_ports = packet.lookahead<bit<32>>();
        transition accept;
    }
}

control D2rDeparser(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr.ethernet);
        packet.emit(hdr.d2r);
        packet.emit(hdr.search);
        packet.emit(hdr.steering);
        packet.emit(hdr.chain);
        packet.emit(hdr.ipv4);
    }
}
