import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { v1, type Parts } from '../support.js';
import { diagnosticsOf, errorsOf } from './support.js';

test('reports each error once, with its line and a hint', () => {
  const source = `struct S { bit<8> count; }
control C(inout S s, in Missing m) { apply {} }
control D(inout S s) {
  apply {
    s.cuont = 1;
    if (s.count) { s.count = 16w1; }
    C.apply(s);
  }
}`;
  expect(
    diagnosticsOf(source)
      .map((each) => each.text)
      .join('\n'),
  ).toBe(`t.p4:2:25: error: 'Missing' is not declared
  control C(inout S s, in Missing m) { apply {} }
                          ^^^^^^^
t.p4:5:7: error: S has no member 'cuont'
      s.cuont = 1;
        ^^^^^ did you mean 'count'?
t.p4:6:9: error: a condition must be a bool, not bit<8>
      if (s.count) { s.count = 16w1; }
          ^^^^^^^ compare it with 0
t.p4:6:30: error: expected bit<8>, not bit<16>
      if (s.count) { s.count = 16w1; }
                               ^^^^ P4 needs a cast here`);
});

const table = (key: string, rest = '') => ({
  locals: `action a() {} table t { key = { ${key}; } actions = { a; } ${rest} }`,
});

test.each<[Parts | string, string]>([
  ['void f() { f(); }', "'f' cannot be used inside its own declaration"],
  ['bit f(in bit x) { if (x == 1) return 0; }', "'f' does not return a value on every path"],
  ['void f(in bit x) { x = 1; }', "'x' cannot be written"],
  ['header H<T> { T t; } typedef H<error> E;', 'a header cannot have a field of type error'],
  ['struct S<T> { T t; } typedef S<S<bit>> N;', "'S' cannot be one of its own type arguments"],
  ['control C()(int n) { bit<n> x; apply {} }', 'a width cannot depend on a parameter'],
  ['control C() { apply {} } C() c;', 'a control cannot be instantiated at the top level'],
  ['extern void f<T>(in T x); void g() { f(5); }', 'the width of this argument cannot be inferred'],
  ['extern void f(bit x); void g(in bit y) { f(y); }', "the argument for 'x' must be known at compile time"],
  ['parser P() { state start { transition start; } }', "this parser never reaches 'accept' or 'reject'"],
  ['action a() {} @name("a") action b() {}', "two actions have the control-plane name 'a'"],
  ['@a[1] @a[2] const bit x = 0;', '@a appears twice, which a structured annotation cannot'],
  ['@name(1) action a() {}', '@name takes one string'],
  ['const int x = 1 / (2 - 2);', 'division by zero'],
  [{ ingress: 'hdr.h.a = hdr.h.b == 1 ? 1 : 2;' }, "neither side of '?:' has a width"],
  [{ ingress: 'hdr.h.a[8:1] = 0;' }, 'bit 8 is outside bit<8>'],
  [{ ingress: 'switch (hdr.h.a) { 1: {} 1: {} }' }, 'this label appears twice'],
  [
    { headers: 'v_t v;', types: 'header v_t { bit<7> a; varbit<8> b; }' },
    'v_t has 7 bits, which is not a whole number of bytes',
  ],
  [table('hdr.h.a + 1: exact'), 'this key has no name that the control plane could use'],
  [
    table('hdr.h.a: exact', 'entries = { 1: a; 1: a; }'),
    'this entry has the same keys as the one on line 11',
  ],
  [
    table('hdr.h.a: lpm', 'entries = { 1 &&& 1: a; }'),
    "a key matched by 'lpm' cannot have a mask that is not a prefix",
  ],
  [
    table('hdr.h.a: ternary', 'const entries = { priority = 1: 1: a; }'),
    "'const entries' take no priorities",
  ],
])('refuses %j', (program, message) => expect(errorsOf(program)).toEqual([message]));

test.each<[Parts, string[]]>([
  [{ ingress: 'hdr.h.a = 300;' }, ['300 does not fit in bit<8>: it becomes 44']],
  [{ ingress: 'if (hdr.h.a == 0x800) {}' }, ['2048 does not fit in bit<8>: it becomes 0']],
  [{ ingress: 'hdr.h.a = 8w256;' }, ['256 does not fit in bit<8>: it becomes 0']],
  [{ ingress: 'int<8> x = 128;' }, ['128 does not fit in int<8>: it becomes -128']],
  [
    { ingress: 'hdr.h.a = hdr.h.b << 8;' },
    ['shifting a bit<8> by 8 always gives 0: cast it to a wider type first'],
  ],
  [{ ingress: 'bit meta;' }, ["'meta' hides a parameter of the same name"]],
  [{ ingress: 'hdr.h.a = -1; hdr.h.b = (bit<8>)300;' }, []],
])('warns on %j', (parts, expected) => {
  const { warnings } = compile(v1(parts));
  expect(warnings.map(({ message, hint }) => (hint ? `${message}: ${hint}` : message))).toEqual(expected);
});
