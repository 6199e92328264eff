// Taproot's header, and the parser and deparser.

// Ports that may lead to other switches: 2, 4, 8, 16, 32 or 64 of them, from FIRST_LINK_PORT.
#ifndef PORTS
#define PORTS 8
#endif
// Flows are numbered across the network, from 1 to FLOWS - 1, which is at most 65,535.
#ifndef FLOWS
#define FLOWS 1024
#endif
// Pairs of a flow and a neighbour that may send it here.
#define PREDECESSORS (4 * FLOWS)

typedef bit<9> port_t;
// One bit for each link port.
typedef bit<PORTS> ports_t;
typedef bit<16> flow_t;
// In any unit, as long as every link takes at least 1.
typedef bit<16> latency_t;
// A latency to the destination above the port that gives it, so that the lesser route is the faster one.
typedef bit<32> route_t;
#define LATENCY_OF(route) route[31:16]
#define PORT_OF(route) route[8:0]

const port_t NO_PORT = 0;
const port_t HOST_PORT = 1;
const bit<16> FIRST_LINK_PORT = 2;
const port_t CPU_PORT = 510;
const flow_t NO_FLOW = 0;
const latency_t INACTIVE = 0xffff;

const bit<16> TYPE_IPV4 = 0x0800;
const bit<16> TYPE_PORT_STATUS = 0x88b5;
const bit<16> TYPE_TAPROOT = 0x88b6;

// The kinds of Taproot packet. Two carry IPv4,
const bit<8> DATA = 0;
const bit<8> BOUNCED = 1;
// three tell a predecessor the sender's latency to the destination,
const bit<8> DEACTIVATE = 2;
const bit<8> ACTIVATE = 3;
const bit<8> NEW_LATENCY = 4;
// and two recirculate through a switch's flows. A refresh also repeats what has not changed.
const bit<8> SWEEP = 5;
const bit<8> REFRESH = 6;

header ethernet_t {
    bit<48> destination;
    bit<48> source;
    bit<16> type;
}

header port_status_t {
    bit<16> port;
    bit<8> up;
}

header taproot_t {
    bit<8> kind;
    flow_t flow;
    // In data: what is left of the flow's bound, and what failures may add to that.
    latency_t latency;
    latency_t latency_offset;
}

header ipv4_t {
    bit<96> unread;
    bit<32> source;
    bit<32> destination;
}

struct headers_t {
    ethernet_t ethernet;
    port_status_t status;
    taproot_t taproot;
    ipv4_t ipv4;
}

struct metadata_t {
    // The port that the packet came by, or that a port-status packet is about.
    bit<16> port;
    // The two fastest routes of the flow.
    route_t best;
    route_t second;
    // Where a sweep goes on.
    flow_t next_flow;
}

parser TaprootParser(packet_in packet, out headers_t hdr, inout metadata_t meta,
                     inout standard_metadata_t standard) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(standard.ingress_port, hdr.ethernet.type) {
            (HOST_PORT, TYPE_IPV4): ipv4;
            // A host may neither set its own bound nor speak the protocol.
            (HOST_PORT, _): accept;
            (CPU_PORT, TYPE_PORT_STATUS): status;
            (_, TYPE_TAPROOT): taproot;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition accept;
    }
    state status {
        packet.extract(hdr.status);
        meta.port = hdr.status.port;
        transition accept;
    }
    state taproot {
        packet.extract(hdr.taproot);
        meta.port = (bit<16>)standard.ingress_port;
        transition accept;
    }
}

control TaprootDeparser(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr.ethernet);
        packet.emit(hdr.taproot);
        packet.emit(hdr.ipv4);
    }
}

// The IPv4 header passes unchanged: the latency field does the job of its TTL.
control NoChecksum(inout headers_t hdr, inout metadata_t meta) {
    apply {}
}
