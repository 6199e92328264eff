// What the two MRC programs share: Ethernet, IPv4 (the paper's figure 4) and its checksum.

const bit<16> ETHERTYPE_IPV4 = 0x0800;

typedef bit<9>  egressSpec_t;
typedef bit<48> macAddr_t;
typedef bit<32> ip4Addr_t;

header ethernet_t {
    macAddr_t dstAddr;
    macAddr_t srcAddr;
    bit<16>   etherType;
}

header ipv4_t {
    bit<4>    version;
    bit<4>    ihl;
    bit<8>    diffserv;   // the TOS: four times the number of the packet's configuration
    bit<16>   totalLen;
    bit<16>   identification;
    bit<3>    flags;
    bit<13>   fragOffset;
    bit<8>    ttl;
    bit<8>    protocol;
    bit<16>   hdrChecksum;
    ip4Addr_t srcAddr;
    ip4Addr_t dstAddr;
}

// Options are not parsed, so the checksum cannot cover them: packets that have any are dropped.
#define IS_ROUTABLE(ipv4) (ipv4.isValid() && ipv4.ihl == 5 && ipv4.ttl > 1)

#define UPDATE_CHECKSUM(ipv4)                                                         \
    update_checksum(ipv4.isValid(),                                                   \
        { ipv4.version, ipv4.ihl, ipv4.diffserv, ipv4.totalLen, ipv4.identification,  \
          ipv4.flags, ipv4.fragOffset, ipv4.ttl, ipv4.protocol, ipv4.srcAddr,         \
          ipv4.dstAddr },                                                             \
        ipv4.hdrChecksum, HashAlgorithm.csum16)
