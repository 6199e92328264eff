// Types and intrinsic metadata, for tna.p4 and t2na.p4. Widths follow the chip, fields the architecture.
#include <core.p4>

#define PACK_VERSION(a, b, c) (((a) << 24) + ((b) << 12) + (c))
#define COMPILER_VERSION PACK_VERSION(9, 13, 4)

#if __TARGET_TOFINO__ == 1
#define QUEUE_ID_WIDTH 5
#define MIRROR_TYPE_WIDTH 3
#define MIRROR_ID_WIDTH 10
const bit<32> PORT_METADATA_SIZE = 64;
#elif __TARGET_TOFINO__ == 2
#define QUEUE_ID_WIDTH 7
#define MIRROR_TYPE_WIDTH 4
#define MIRROR_ID_WIDTH 8
const bit<32> PORT_METADATA_SIZE = 192;
typedef bit<MIRROR_TYPE_WIDTH> CloneId_t;
#else
#error __TARGET_TOFINO__ must be 1 or 2
#endif

#define PORT_ID_WIDTH 9
#define MULTICAST_GROUP_ID_WIDTH 16
#define RESUBMIT_TYPE_WIDTH 3
#define DIGEST_TYPE_WIDTH 3
#define REPLICATION_ID_WIDTH 16
#define L1_EXCLUSION_ID_WIDTH 16
#define L2_EXCLUSION_ID_WIDTH 9

// A port's number is its pipe, then its place in that pipe.
#define DEVPORT_PIPE(port) (port)[8:7]
#define DEVPORT_PORT(port) (port)[6:0]
#define DEVPORT_PIPE_MASK 0x180
#define DEVPORT_PORT_MASK 0x7f

typedef bit<PORT_ID_WIDTH> PortId_t;
typedef bit<QUEUE_ID_WIDTH> QueueId_t;
typedef bit<MIRROR_TYPE_WIDTH> MirrorType_t;
typedef bit<MIRROR_ID_WIDTH> MirrorId_t;
typedef bit<RESUBMIT_TYPE_WIDTH> ResubmitType_t;
typedef bit<DIGEST_TYPE_WIDTH> DigestType_t;
typedef bit<MULTICAST_GROUP_ID_WIDTH> MulticastGroupId_t;
typedef bit<REPLICATION_ID_WIDTH> ReplicationId_t;
typedef bit<L1_EXCLUSION_ID_WIDTH> L1ExclusionId_t;
typedef bit<L2_EXCLUSION_ID_WIDTH> L2ExclusionId_t;
typedef error ParserError_t;

error { CounterRange, Timeout, PhvOwner, MultiWrite, IbufOverflow, IbufUnderflow }

// The bits of parser_err.
const bit<16> PARSER_ERROR_OK = 0;
const bit<16> PARSER_ERROR_NO_MATCH = 0x1;
const bit<16> PARSER_ERROR_PARTIAL_HDR = 0x2;
const bit<16> PARSER_ERROR_CTR_RANGE = 0x4;
const bit<16> PARSER_ERROR_TIMEOUT_USER = 0x8;
const bit<16> PARSER_ERROR_TIMEOUT_HW = 0x10;
const bit<16> PARSER_ERROR_SRC_EXT = 0x20;
const bit<16> PARSER_ERROR_PHV_OWNER = 0x80;
const bit<16> PARSER_ERROR_MULTIWRITE = 0x100;
const bit<16> PARSER_ERROR_ARAM_MBE = 0x400;
const bit<16> PARSER_ERROR_FCS = 0x800;

#ifdef _T2NA_P4_
const bit<16> PARSER_ERROR_CSUM_MBE = 0x1000;
match_kind { range, selector, dleft_hash, atcam_partition_index }

#define _TOFINO_DEPARSER_EXTRAS_ \
    bit<1> mirror_io_select; bit<13> mirror_hash; bit<3> mirror_ingress_cos; bit<1> mirror_deflect_on_drop; \
    bit<1> mirror_multicast_ctrl; PortId_t mirror_egress_port; QueueId_t mirror_qid; \
    bit<8> mirror_coalesce_length; bit<32> adv_flow_ctl; bit<14> mtu_trunc_len; bit<1> mtu_trunc_err_f;
#define _TOFINO_PKTGEN_SOURCE_ @padding bit<2> _pad1; bit<2> pipe_id; bit<4> app_id;
#else
const bit<16> PARSER_ERROR_DST_CONT = 0x40;
match_kind { range, selector, atcam_partition_index }

#define _TOFINO_DEPARSER_EXTRAS_
#define _TOFINO_PKTGEN_SOURCE_ @padding bit<3> _pad1; bit<2> pipe_id; bit<3> app_id;
#endif

// The ingress parser finds this header, then port metadata or a resubmit header, then the frame.
header ingress_intrinsic_metadata_t {
    bit<1> resubmit_flag;
    @padding bit<1> _pad1;
    bit<2> packet_version;
    @padding bit<3> _pad2;
    PortId_t ingress_port;
    bit<48> ingress_mac_tstamp;
}

struct ingress_intrinsic_metadata_from_parser_t {
    bit<48> global_tstamp;
    bit<32> global_ver;
    bit<16> parser_err;
}

// The port and the two groups only count once they are assigned.
struct ingress_intrinsic_metadata_for_tm_t {
    PortId_t ucast_egress_port;
    bit<1> bypass_egress;
    bit<1> deflect_on_drop;
    bit<3> ingress_cos;
    QueueId_t qid;
    bit<3> icos_for_copy_to_cpu;
    bit<1> copy_to_cpu;
    bit<2> packet_color;
    bit<1> disable_ucast_cutthru;
    bit<1> enable_mcast_cutthru;
    MulticastGroupId_t mcast_grp_a;
    MulticastGroupId_t mcast_grp_b;
    bit<13> level1_mcast_hash;
    bit<13> level2_mcast_hash;
    L1ExclusionId_t level1_exclusion_id;
    L2ExclusionId_t level2_exclusion_id;
    bit<16> rid;
}

// In drop_ctl, bit 0 stops the packet, bit 1 its copy to the CPU and bit 2 its mirror.
struct ingress_intrinsic_metadata_for_deparser_t {
    bit<3> drop_ctl;
    DigestType_t digest_type;
    ResubmitType_t resubmit_type;
    MirrorType_t mirror_type;
    _TOFINO_DEPARSER_EXTRAS_
#ifdef _T2NA_P4_
    bit<1> pktgen;
    bit<14> pktgen_address;
    bit<10> pktgen_length;
#endif
}

// The egress parser finds this header, then what the ingress deparser wrote.
header egress_intrinsic_metadata_t {
    @padding bit<7> _pad0;
    PortId_t egress_port;
    @padding bit<5> _pad1;
    bit<19> enq_qdepth;
    @padding bit<6> _pad2;
    bit<2> enq_congest_stat;
#ifdef _T2NA_P4_
    bit<32> enq_tstamp;
#else
    @padding bit<14> _pad3;
    bit<18> enq_tstamp;
#endif
    @padding bit<5> _pad4;
    bit<19> deq_qdepth;
    @padding bit<6> _pad5;
    bit<2> deq_congest_stat;
    bit<8> app_pool_congest_stat;
#ifdef _T2NA_P4_
    bit<32> deq_timedelta;
#else
    @padding bit<14> _pad6;
    bit<18> deq_timedelta;
#endif
    bit<16> egress_rid;
    @padding bit<7> _pad7;
    bit<1> egress_rid_first;
    @padding bit<(8 - QUEUE_ID_WIDTH)> _pad8;
    QueueId_t egress_qid;
    @padding bit<5> _pad9;
    bit<3> egress_cos;
    @padding bit<7> _pad10;
    bit<1> deflection_flag;
    bit<16> pkt_length;
#ifdef _T2NA_P4_
    @padding bit<8> _pad11;
#endif
}

struct egress_intrinsic_metadata_from_parser_t {
    bit<48> global_tstamp;
    bit<32> global_ver;
    bit<16> parser_err;
}

struct egress_intrinsic_metadata_for_deparser_t {
    bit<3> drop_ctl;
    MirrorType_t mirror_type;
    bit<1> coalesce_flush;
    bit<7> coalesce_length;
    _TOFINO_DEPARSER_EXTRAS_
}

struct egress_intrinsic_metadata_for_output_port_t {
    bit<1> capture_tstamp_on_tx;
    bit<1> update_delay_on_tx;
}

header ptp_metadata_t {
    bit<8> udp_cksum_byte_offset;
    bit<8> cf_byte_offset;
    bit<48> updated_cf;
}

// The first six bytes of a generated packet, by what triggered it.
#define _TOFINO_PKTGEN_BATCH_ _TOFINO_PKTGEN_SOURCE_ @padding bit<8> _pad2; bit<16> batch_id; bit<16> packet_id;
header pktgen_timer_header_t { _TOFINO_PKTGEN_BATCH_ }
header pktgen_port_down_header_t {
    _TOFINO_PKTGEN_SOURCE_
    @padding bit<15> _pad2;
    PortId_t port_num;
    bit<16> packet_id;
}

#ifdef _T2NA_P4_
header pktgen_recirc_header_t { _TOFINO_PKTGEN_BATCH_ }
header pktgen_deparser_header_t { _TOFINO_PKTGEN_BATCH_ }
header pktgen_pfc_header_t { _TOFINO_PKTGEN_SOURCE_ @padding bit<40> _pad2; }

header ghost_intrinsic_metadata_t {
    bit<1> ping_pong;
    bit<18> qlength;
    bit<11> qid;
    bit<2> pipe_id;
}
#else
header pktgen_recirc_header_t { _TOFINO_PKTGEN_SOURCE_ bit<24> key; bit<16> packet_id; }
#endif
