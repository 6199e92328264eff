// The externs that tna.p4 and t2na.p4 have in common.

enum CounterType_t { PACKETS, BYTES, PACKETS_AND_BYTES }
enum MeterType_t { PACKETS, BYTES }
enum bit<8> MeterColor_t { GREEN = 0, YELLOW = 1, RED = 3 }
enum SelectorMode_t { FAIR, RESILIENT }
enum HashAlgorithm_t { IDENTITY, RANDOM, XOR8, XOR16, XOR32, CRC8, CRC16, CRC32, CRC64, CUSTOM }
enum MathOp_t { MUL, SQR, SQRT, DIV, RSQR, RSQRT }

#ifdef _T2NA_P4_
#define _TOFINO_ACCOUNTING_ , @optional bool true_egress_accounting
extern void funnel_shift_right<T>(out T dst, in T src1, in T src2, int shift_amount);
#else
#define _TOFINO_ACCOUNTING_
extern void funnel_shift_right<T>(inout T dst, in T src1, in T src2, int shift_amount);
#endif

extern T min<T>(in T t1, in T t2);
extern T max<T>(in T t1, in T t2);
extern bit<32> sizeInBits<H>(in H h);
extern bit<32> sizeInBytes<H>(in H h);

// For the intrinsic fields that only count once they are assigned.
extern void invalidate<T>(in T field);
extern bool is_validated<T>(in T field);

// For a struct this consumes all PORT_METADATA_SIZE bits, for a header only its own.
extern T port_metadata_unpack<T>(packet_in pkt);

// `update` is for deparsers, the rest for parsers. `verify` is true when the sum is wrong.
extern Checksum {
    Checksum();
    void add<T>(in T data);
    void subtract<T>(in T data);
    void subtract_all_and_deposit<T>(out T residual);
    bit<16> get();
    bool verify();
    bit<16> update<T>(in T data, @optional in bool zeros_as_ones);
}

extern ParserCounter {
    ParserCounter();
    void set<T>(in T value);
#ifdef _T2NA_P4_
    void set<T>(in T field, in bit<8> max, in bit<8> rotate, in bit<8> mask, in bit<8> add);
    void push<T>(in T value, @optional bool update_with_top);
    void push<T>(in T field, in bit<8> max, in bit<8> rotate, in bit<8> mask, in bit<8> add,
                 @optional bool update_with_top);
    void pop();
#else
    void set<T>(in T field, in bit<8> max, in bit<8> rotate, in bit<3> mask, in bit<8> add);
#endif
    void increment(in bit<8> value);
    void decrement(in bit<8> value);
    bool is_zero();
    bool is_negative();
}

extern ParserPriority {
    ParserPriority();
    void set(in bit<3> prio);
}

// The CRC is as wide as T, and `coeff` leaves out the top term.
extern CRCPolynomial<T> {
    CRCPolynomial(T coeff, bool reversed, bool msb, bool extended, T init, T xor);
}

extern Hash<W> {
    Hash(HashAlgorithm_t algo);
    Hash(HashAlgorithm_t algo, CRCPolynomial<_> poly);
    W get<D>(in D data);
}

extern Random<W> {
    Random();
    W get();
}

// Counters and meters see a frame's length with its FCS, less `adjust_byte_count`.
extern Counter<W, I> {
    Counter(bit<32> size, CounterType_t type _TOFINO_ACCOUNTING_);
    void count(in I index, @optional in bit<32> adjust_byte_count);
}

extern DirectCounter<W> {
    DirectCounter(CounterType_t type _TOFINO_ACCOUNTING_);
    void count(@optional in bit<32> adjust_byte_count);
}

extern Meter<I> {
    Meter(bit<32> size, MeterType_t type _TOFINO_ACCOUNTING_);
    Meter(bit<32> size, MeterType_t type, bit<8> red, bit<8> yellow, bit<8> green _TOFINO_ACCOUNTING_);
    bit<8> execute(in I index, @optional in bit<32> adjust_byte_count);
    bit<8> execute(in I index, in MeterColor_t color, @optional in bit<32> adjust_byte_count);
}

extern DirectMeter {
    DirectMeter(MeterType_t type _TOFINO_ACCOUNTING_);
    DirectMeter(MeterType_t type, bit<8> red, bit<8> yellow, bit<8> green _TOFINO_ACCOUNTING_);
    bit<8> execute(@optional in bit<32> adjust_byte_count);
    bit<8> execute(in MeterColor_t color, @optional in bit<32> adjust_byte_count);
}

extern Lpf<T, I> {
    Lpf(bit<32> size);
    T execute(in T val, in I index);
}

extern DirectLpf<T> {
    DirectLpf();
    T execute(in T val);
}

extern Wred<T, I> {
    Wred(bit<32> size, bit<8> drop_value, bit<8> no_drop_value);
    bit<8> execute(in T val, in I index);
}

extern DirectWred<T> {
    DirectWred(bit<8> drop_value, bit<8> no_drop_value);
    bit<8> execute(in T val);
}

extern Register<T, I> {
    Register(bit<32> size);
    Register(bit<32> size, T initial_value);
    T read(in I index);
    T write(in I index, in T value);
#ifdef _T2NA_P4_
    void clear(in T value, @optional in T busy);
#endif
}

extern DirectRegister<T> {
    DirectRegister();
    DirectRegister(T initial_value);
    T read();
    T write(in T value);
#ifdef _T2NA_P4_
    void clear(in T value, @optional in T busy);
#endif
}

// The control plane sees it as a register of one cell.
extern RegisterParam<T> {
    RegisterParam(T initial_value);
    T read();
}

// `data` runs from entry 15 down to entry 0.
extern MathUnit<T> {
    MathUnit(MathOp_t op, int factor);
    MathUnit(MathOp_t op, int A, int B);
    MathUnit(bool invert, int<2> shift, int<6> scale,
             tuple<bit<8>, bit<8>, bit<8>, bit<8>, bit<8>, bit<8>, bit<8>, bit<8>,
                   bit<8>, bit<8>, bit<8>, bit<8>, bit<8>, bit<8>, bit<8>, bit<8>> data);
    T execute(in T x);
}

extern ActionProfile { ActionProfile(bit<32> size); }

extern ActionSelector {
    ActionSelector(ActionProfile action_profile, Hash<_> hash, SelectorMode_t mode,
                   bit<32> max_group_size, bit<32> num_groups);
    ActionSelector(ActionProfile action_profile, Hash<_> hash, SelectorMode_t mode, Register<bit<1>, _> reg,
                   bit<32> max_group_size, bit<32> num_groups);
    ActionSelector(bit<32> size, Hash<_> hash, SelectorMode_t mode);
    ActionSelector(bit<32> size, Hash<_> hash, SelectorMode_t mode, Register<bit<1>, _> reg);
}

extern SelectorAction {
    SelectorAction(ActionSelector sel);
    abstract void apply(inout bit<1> value, @optional out bit<1> rv);
    bit<1> execute(@optional in bit<32> index);
}

// These two choose how a table is stored. They do not change what it matches.
extern Atcam { Atcam(@optional bit<32> number_partitions); }

extern Alpm {
    Alpm(@optional bit<32> number_partitions, @optional bit<32> subtrees_per_partition,
         @optional bit<32> atcam_subset_width, @optional bit<32> shift_granularity);
}

// The next three are for deparsers. Given a type, an instance acts only when the metadata holds that type.
extern Mirror {
    Mirror();
    Mirror(MirrorType_t mirror_type);
    void emit(in MirrorId_t session_id);
    void emit<T>(in MirrorId_t session_id, in T hdr);
}

extern Resubmit {
    Resubmit();
    Resubmit(ResubmitType_t resubmit_type);
    void emit();
    void emit<T>(in T hdr);
}

extern Digest<T> {
    Digest();
    Digest(DigestType_t digest_type);
    void pack(in T data);
}
