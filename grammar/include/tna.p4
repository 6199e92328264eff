// The Tofino Native Architecture. See docs/tna.md for what each part does here.
#ifndef _TNA_P4_
#define _TNA_P4_

#ifndef __TARGET_TOFINO__
#define __TARGET_TOFINO__ 1
#endif

#include <tofino-metadata.p4>
#include <tofino-externs.p4>

extern RegisterAction<T, I, U> {
    RegisterAction(Register<_, _> reg);
    abstract void apply(inout T value, @optional out U rv);
    U execute(in I index);
    U execute_log();
    U predicate(@optional in bool cmplo, @optional in bool cmphi);
}

extern DirectRegisterAction<T, U> {
    DirectRegisterAction(DirectRegister<T> reg);
    abstract void apply(inout T value, @optional out U rv);
    U execute();
    U predicate(@optional in bool cmplo, @optional in bool cmphi);
}

#include <tofino-packages.p4>

#endif
