// The Tofino 2 Native Architecture. See docs/tna.md for what each part does here.
#ifndef _T2NA_P4_
#define _T2NA_P4_

#ifndef __TARGET_TOFINO__
#define __TARGET_TOFINO__ 2
#elif __TARGET_TOFINO__ != 2
#error t2na.p4 is for Tofino 2 alone: a program for Tofino 1 includes tna.p4
#endif

#include <tofino-metadata.p4>
#include <tofino-externs.p4>

extern IdleTimeout { IdleTimeout(); }

extern Pktgen {
    Pktgen();
    void emit<T>(in T hdr);
}

// A stateful ALU has up to four results. The plain externs give them one type, the numbered ones a type each.
#define _T2_MORE_ @optional out U rv2, @optional out U rv3, @optional out U rv4
#define _T2_MORE2_ out U2 rv2
#define _T2_MORE3_ out U2 rv2, out U3 rv3
#define _T2_MORE4_ out U2 rv2, out U3 rv3, out U4 rv4
#define _T2_TESTS_ @optional in bool cmp0, @optional in bool cmp1, @optional in bool cmp2, @optional in bool cmp3

// What the body of `apply` may ask of `this`.
#define _T2_STATUS_ U address(@optional bit<1> subword); U predicate(_T2_TESTS_);
#define _T2_ANY_STATUS_ U address<U>(@optional bit<1> subword); U predicate<U>(_T2_TESTS_);
#define _T2_EXTREMES_ \
    bit<8> min8<I>(in I val, in bit<16> mask, @optional out bit<4> index); \
    bit<8> max8<I>(in I val, in bit<16> mask, @optional out bit<4> index); \
    bit<16> min16<I>(in I val, in bit<8> mask, @optional out bit<3> index); \
    bit<16> max16<I>(in I val, in bit<8> mask, @optional out bit<3> index);
#define _T2_STEPPED_EXTREMES_(STEP) \
    bit<8> min8(in bit<128> val, in bit<16> mask, @optional out bit<4> index, @optional in STEP postmod); \
    bit<8> max8(in bit<128> val, in bit<16> mask, @optional out bit<4> index, @optional in STEP postmod); \
    bit<16> min16(in bit<128> val, in bit<8> mask, @optional out bit<3> index, @optional in STEP postmod); \
    bit<16> max16(in bit<128> val, in bit<8> mask, @optional out bit<3> index, @optional in STEP postmod);

// A register used as a log, a queue or a stack.
#define _T2_SEQUENCES_(FIRST, MORE...) \
    FIRST execute_log(MORE); FIRST enqueue(MORE); FIRST dequeue(MORE); FIRST push(MORE); FIRST pop(MORE); \
    @optional abstract void overflow(@optional inout T value, @optional out FIRST rv1, MORE); \
    @optional abstract void underflow(@optional inout T value, @optional out FIRST rv1, MORE);

extern RegisterAction<T, H, U> {
    RegisterAction(Register<_, _> reg);
    abstract void apply(inout T value, @optional out U rv1, _T2_MORE_);
    U execute(@optional in H index, _T2_MORE_);
    void sweep(@optional in U busy);
    _T2_SEQUENCES_(U, _T2_MORE_) _T2_STATUS_ _T2_EXTREMES_
}

extern DirectRegisterAction<T, U> {
    DirectRegisterAction(DirectRegister<T> reg);
    abstract void apply(inout T value, @optional out U rv, _T2_MORE_);
    U execute(_T2_MORE_);
    _T2_STATUS_ _T2_EXTREMES_
}

extern LearnAction<T, H, D, U> {
    LearnAction(Register<T, H> reg);
    abstract void apply(inout T value, in D digest, in bool learn, @optional out U rv1, _T2_MORE_);
    U execute(in H index, _T2_MORE_);
    _T2_STATUS_ _T2_EXTREMES_
}

extern MinMaxAction<T, H, U> {
    MinMaxAction(Register<T, _> reg);
    abstract void apply(inout bit<128> value, @optional out U rv1, _T2_MORE_);
    U execute(@optional in H index, _T2_MORE_);
    _T2_STATUS_ _T2_STEPPED_EXTREMES_(int<8>)
}

#define _T2_TYPES2_ U1, U2
#define _T2_TYPES3_ U1, U2, U3
#define _T2_TYPES4_ U1, U2, U3, U4
#define _T2_NUMBERED_(N, TYPES, MORE) \
    extern RegisterAction##N<T, H, TYPES> { \
        RegisterAction##N(Register<_, _> reg); \
        abstract void apply(inout T value, out U1 rv1, MORE); \
        U1 execute(in H index, MORE); \
        _T2_SEQUENCES_(U1, MORE) _T2_ANY_STATUS_ _T2_EXTREMES_ \
    } \
    extern DirectRegisterAction##N<T, TYPES> { \
        DirectRegisterAction##N(DirectRegister<T> reg); \
        abstract void apply(inout T value, out U1 rv1, MORE); \
        U1 execute(MORE); \
        _T2_ANY_STATUS_ _T2_EXTREMES_ \
    } \
    extern LearnAction##N<T, H, D, TYPES> { \
        LearnAction##N(Register<T, H> reg); \
        abstract void apply(inout T value, in D digest, in bool learn, out U1 rv1, MORE); \
        U1 execute(in H index, MORE); \
        _T2_ANY_STATUS_ _T2_EXTREMES_ \
    } \
    extern MinMaxAction##N<T, H, TYPES> { \
        MinMaxAction##N(Register<T, _> reg); \
        abstract void apply(inout bit<128> value, out U1 rv1, MORE); \
        U1 execute(@optional in H index, MORE); \
        _T2_ANY_STATUS_ _T2_STEPPED_EXTREMES_(int<9>) \
    }

_T2_NUMBERED_(2, _T2_TYPES2_, _T2_MORE2_)
_T2_NUMBERED_(3, _T2_TYPES3_, _T2_MORE3_)
_T2_NUMBERED_(4, _T2_TYPES4_, _T2_MORE4_)

#include <tofino-packages.p4>

#endif
