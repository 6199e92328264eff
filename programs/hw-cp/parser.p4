// The kind is set last, so a packet that is cut short has none and is dropped.
parser MyParser(packet_in packet, out headers hdr, inout metadata meta,
                inout standard_metadata_t standard_metadata) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.etherType) {
            ETHERTYPE_IPV4:        parse_ipv4;
            ETHERTYPE_PORT_STATUS: parse_status;
            ETHERTYPE_MESSAGE:     parse_message;
            default:               accept;
        }
    }

    state parse_ipv4 {
        packet.extract(hdr.ipv4);
        meta.kind = DATA;
        meta.port = (bit<16>) standard_metadata.ingress_port;
        transition accept;
    }

    state parse_status {
        packet.extract(hdr.status);
        meta.port = hdr.status.port;
        transition select(hdr.status.up) {
            0:       port_down;
            default: port_up;
        }
    }

    state port_down {
        meta.kind = PORT_DOWN;
        transition accept;
    }

    state port_up {
        meta.kind = PORT_UP;
        transition accept;
    }

    state parse_message {
        packet.extract(hdr.message);
        meta.destination = hdr.message.destination;
        transition select(hdr.message.kind) {
            ADVERT:     parse_group;
            MERGE:      parse_group;
            PROBE:      parse_counts;
            REPORT:     parse_counts;
            PROBE_TICK: parse_counts;
            UPDATE:     parse_update;
            NOTICE:     find_port;
            TICK:       find_port;
            BUILD:      find_port;
            EVENT:      find_port;
            default:    accept;
        }
    }

    state parse_group {
        packet.extract(hdr.entry0);
        packet.extract(hdr.entry1);
        packet.extract(hdr.entry2);
        packet.extract(hdr.entry3);
        transition find_port;
    }

    state parse_counts {
        packet.extract(hdr.counts);
        transition find_port;
    }

    state parse_update {
        packet.extract(hdr.update);
        transition find_port;
    }

    // A message that did not come over a link names the port that it is about.
    state find_port {
        meta.kind = hdr.message.kind;
        transition select(hdr.message.kind) {
            0x10 &&& 0x10: named_port;
            default:       arrival_port;
        }
    }

    state named_port {
        meta.port = hdr.message.port;
        transition accept;
    }

    state arrival_port {
        meta.port = (bit<16>) standard_metadata.ingress_port;
        transition accept;
    }
}

control MyVerifyChecksum(inout headers hdr, inout metadata meta) {
    apply {}
}

control MyComputeChecksum(inout headers hdr, inout metadata meta) {
    apply {
        update_checksum(hdr.ipv4.isValid(),
            { hdr.ipv4.version, hdr.ipv4.ihl, hdr.ipv4.diffserv, hdr.ipv4.totalLen,
              hdr.ipv4.identification, hdr.ipv4.flags, hdr.ipv4.fragOffset, hdr.ipv4.ttl,
              hdr.ipv4.protocol, hdr.ipv4.srcAddr, hdr.ipv4.dstAddr },
            hdr.ipv4.hdrChecksum, HashAlgorithm.csum16);
    }
}

// The headers `status` and `update` end at the switch that reads them.
control MyDeparser(packet_out packet, in headers hdr) {
    apply {
        packet.emit(hdr.ethernet);
        packet.emit(hdr.ipv4);
        packet.emit(hdr.message);
        packet.emit(hdr.counts);
        packet.emit(hdr.entry0);
        packet.emit(hdr.entry1);
        packet.emit(hdr.entry2);
        packet.emit(hdr.entry3);
    }
}
