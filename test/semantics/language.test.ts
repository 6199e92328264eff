import { describe, expect, test } from 'vitest';
import { type Parts } from '../support.js';
import { sent, stack } from './support.js';

/** A name, the program, the packet that goes in, and the one that comes out. */
type Case = [string, Parts, string, string];
const each = (cases: Case[]) =>
  test.each(cases)('%s', (_, parts, packet, expected) => expect(sent(parts, packet)).toBe(expected));

const bump = 'bit<8> bump(inout bit<8> x) { x = x + 1; return x; }';
const byte = stack.types;
const whenError = (name: string) => `if (std.parser_error == error.${name}) hdr.h.a = 0xee;`;

describe('expressions', () =>
  each([
    ['wrapping arithmetic', { ingress: 'hdr.h.a = hdr.h.a * 3; hdr.h.b = -hdr.h.b;' }, '6001', '20ff'],
    ['saturation', { ingress: 'hdr.h.a = hdr.h.a |+| 200; hdr.h.b = hdr.h.b |-| 9;' }, '6001', 'ff00'],
    [
      'signed values',
      {
        fields: 'int<8> a; int<8> b;',
        ingress: 'if (hdr.h.a < 0) hdr.h.b = hdr.h.a >> 2; hdr.h.a = hdr.h.a |-| 127;',
      },
      'f000',
      '80fc',
    ],
    [
      'sign extension',
      { fields: 'int<8> a; int<16> b;', ingress: 'hdr.h.b = (int<16>)hdr.h.a;' },
      '800000',
      '80ff80',
    ],
    [
      'slices and concatenation',
      { ingress: 'hdr.h.a[7:4] = hdr.h.b[0+:4]; hdr.h.b = hdr.h.b[3:0] ++ hdr.h.b[7:4];' },
      '1234',
      '4243',
    ],
    ['a slice at a run-time offset', { ingress: 'hdr.h.b[hdr.h.a+:4] = 0xf;' }, '0200', '023c'],
    [
      'bitwise operators bind tighter than comparisons',
      { ingress: 'if (hdr.h.a & 1 == 0) hdr.h.b = 1 + 2 << 1;' },
      '0200',
      '0206',
    ],
    [
      'a chain of conditionals',
      { ingress: 'hdr.h.b = hdr.h.a == 1 ? 8w10 : hdr.h.a == 2 ? 8w11 : 12;' },
      '0200',
      '020b',
    ],
    [
      'a conditional between lists',
      { ingress: 'hdr.h = hdr.h.a == 1 ? { 1, 2 } : { 3, 4 };' },
      '0000',
      '0304',
    ],
    [
      'a run-time int never overflows',
      { ingress: 'hdr.h.b = (bit<8>)(((int)hdr.h.a + 2) / 2);' },
      'fe00',
      'fe80',
    ],
    [
      'an expression as a width',
      {
        types: 'const int W = 2;',
        fields: 'bit<W * 4> a; bit<W < 3 ? 8 : 1> b;',
        ingress: 'hdr.h.b = hdr.h.minSizeInBits();',
      },
      '0000',
      '0010',
    ],
    [
      'enums and types',
      {
        types: 'enum bit<8> K { x = 7, y = x + 1 } type bit<8> T;',
        fields: 'K a; T b;',
        ingress: 'if (hdr.h.a == K.x) hdr.h.b = 5; hdr.h.a = K.y;',
      },
      '0700',
      '0805',
    ],
    [
      'structs, tuples and defaults',
      {
        types: 'struct S { bit<8> x; bit<8> y; }',
        ingress:
          'S s = { y = 9, ... }; tuple<bit<8>, S> t = { 3, s }; if (t[1] == s) hdr.h = { t[0], s.x + s.y };',
      },
      'ffff',
      '0309',
    ],
  ]));

describe('order of evaluation', () =>
  each([
    [
      'operands go from left to right',
      { types: bump, ingress: 'hdr.h.b = hdr.h.a + bump(hdr.h.a) + hdr.h.a;' },
      '1000',
      '1132',
    ],
    [
      'a compound assignment reads first',
      { types: bump, ingress: 'hdr.h.a += bump(hdr.h.a);' },
      '1000',
      '2100',
    ],
    [
      '&& skips its right side',
      { types: bump, ingress: 'if (hdr.h.b == 1 && bump(hdr.h.a) > 0) hdr.h.b = 9;' },
      '1000',
      '1000',
    ],
    [
      '?: runs one side',
      { types: bump, ingress: 'bit<8> x = hdr.h.a == 1 ? bump(hdr.h.a) : bump(hdr.h.b); hdr.h.b += x;' },
      '0110',
      '0212',
    ],
    [
      'else if runs its condition late',
      { types: bump, ingress: 'if (hdr.h.a == 1) {} else if (bump(hdr.h.b) == 1) {}' },
      '0100',
      '0100',
    ],
    [
      'an index is fixed before the right side',
      { ...stack, types: byte + bump, ingress: 'hdr.s[hdr.h.a].v = bump(hdr.h.a);' },
      '0000aabb',
      '010001bb',
    ],
    ['a literal is built before it is stored', { ingress: 'hdr.h = { hdr.h.b, hdr.h.a };' }, '0102', '0201'],
  ]));

const sharing = (parameters: string, body: string, given: string) => ({
  types: `header g_t { bit<8> a; bit<8> b; } void f(${parameters}) { ${body} }`,
  ingress: `g_t g = { hdr.h.a, hdr.h.b }; f(${given}); hdr.h = { g.a, g.b };`,
});

describe('calls', () =>
  each([
    [
      'the later of two outputs wins',
      sharing('out bit<8> x, out bit<8> y', 'y = 2; x = 1;', 'g.a, g.a'),
      '0000',
      '0200',
    ],
    [
      'an input keeps its value',
      sharing('inout g_t h, in bit<8> x', 'h.a = 9; h.b = x;', 'g, g.a'),
      '0100',
      '0901',
    ],
    [
      'a field copied out after its header',
      sharing('inout g_t h, inout bit<8> x', 'h.a = 9; h.b = x;', 'g, g.a'),
      '0100',
      '0101',
    ],
    [
      'a field copied out before its header',
      sharing('inout bit<8> x, inout g_t h', 'x = 9; h.b = h.a;', 'g.a, g'),
      '0100',
      '0101',
    ],
    [
      'an action sees the old value until it returns',
      { locals: 'action a(inout bit<8> x) { x = 5; hdr.h.b = hdr.h.a; }', ingress: 'a(hdr.h.a);' },
      '0100',
      '0501',
    ],
    [
      'exit copies out',
      { locals: 'action a(inout bit<8> x) { x = 5; exit; }', ingress: 'a(hdr.h.a); hdr.h.b = 1;' },
      '0000',
      '0500',
    ],
    [
      'named and default arguments',
      {
        types: 'bit<8> f(in bit<8> x, in bit<8> y = 4, in bit<8> z = 0) { return x - y + z; }',
        ingress: 'hdr.h.b = f(z = 1, x = 9);',
      },
      '0000',
      '0006',
    ],
    [
      'generic functions',
      {
        types: 'void swap<T>(inout T x, inout T y) { T t = x; x = y; y = t; }',
        ingress: 'swap(hdr.h.a, hdr.h.b);',
      },
      '0102',
      '0201',
    ],
    [
      'action data as a directionless argument',
      {
        types: 'bit<8> twice(bit<8> x) { return x + x; }',
        locals: 'action a(bit<8> v) { hdr.h.b = twice(v); }',
        ingress: 'a(hdr.h.a);',
      },
      '0300',
      '0306',
    ],
    [
      'constructor parameters',
      {
        types: 'control C(inout bit<8> x)(int n) { apply { x = x + 12 / (n - 1); } }',
        locals: 'C(4) c; C(7) d;',
        ingress: 'c.apply(hdr.h.a); d.apply(hdr.h.b);',
      },
      '0000',
      '0402',
    ],
    [
      'constructors told apart by name',
      {
        types:
          'control C(out bit<8> x)(bit<8> p) { apply { x = p; } } control C(out bit<8> x)(bit<8> n) { apply { x = -n; } }',
        locals: 'C(p = 1) c; C(n = 1) d;',
        ingress: 'c.apply(hdr.h.a); d.apply(hdr.h.b);',
      },
      '0000',
      '01ff',
    ],
    [
      'a branch that a constructor argument rules out',
      {
        types: 'control C(inout bit<8> x)(int n) { apply { if (n > 0) x = 8 / n; } }',
        locals: 'C(0) c; C(2) d;',
        ingress: 'c.apply(hdr.h.a); d.apply(hdr.h.b);',
      },
      '0000',
      '0004',
    ],
    [
      'a generic control applied directly',
      {
        types: 'control C<T>(inout T x, in T y) { apply { x = y; } }',
        ingress: 'C<bit<8>>.apply(hdr.h.a, 7);',
      },
      '0000',
      '0700',
    ],
    [
      'an array of instances',
      {
        locals: 'register<bit<8>>(1) r[3];',
        ingress: 'r[hdr.h.a].write(0, 7); r[2].read(hdr.h.b, 0); r[1].read(hdr.h.a, 0);',
      },
      '0200',
      '0007',
    ],
  ]));

const table = (rest: string) =>
  `action set(bit<8> v) { hdr.h.b = v; } table t { key = { hdr.h.a: ternary; } actions = { set; NoAction; } ${rest} }`;

describe('statements and tables', () =>
  each([
    [
      'for, with break and continue',
      {
        ingress:
          'for (bit<8> i = 0; i < 9; i += 1) { if (i == 1) continue; if (i == 4) break; hdr.h.b += i; }',
      },
      '0000',
      '0005',
    ],
    [
      'for over a range that ends at the top',
      { ingress: 'for (bit<8> i in 254..255) hdr.h.a += 1; for (bit<8> i in { 3, 4 }) hdr.h.b += i;' },
      '0000',
      '0207',
    ],
    [
      'switch falls through labels only',
      { ingress: 'switch (hdr.h.a) { 1: 2: { hdr.h.b += 1; } default: { hdr.h.b += 8; } }' },
      '0100',
      '0101',
    ],
    [
      'the first const entry wins',
      { locals: table('const entries = { 1 &&& 1: set(1); 3: set(2); }'), ingress: 't.apply();' },
      '0300',
      '0301',
    ],
    [
      'the largest priority wins',
      {
        locals: table('entries = { priority = 1: 1 &&& 1: set(1); priority = 5: 3: set(2); }'),
        ingress: 't.apply();',
      },
      '0300',
      '0302',
    ],
    [
      'miss and action_run',
      {
        locals: table('default_action = set(9);'),
        ingress: 'if (t.apply().miss) switch (t.apply().action_run) { set: { hdr.h.a = 1; } }',
      },
      '0000',
      '0109',
    ],
  ]));

describe('headers and parsers', () =>
  each([
    ['push_front', { ...stack, ingress: 'hdr.s.push_front(2); hdr.s[0] = { 1 };' }, '0000aabb', '000001aa'],
    [
      'an index past the end, found by inlining',
      {
        ...stack,
        locals: 'action a(in bit<8> i) { hdr.s[i].setValid(); hdr.h.b = hdr.s[i].v; }',
        ingress: 'a(7);',
      },
      '0009aabb',
      '0000aabb',
    ],
    [
      'an extract past the end of a stack',
      {
        ...stack,
        parser: 'state start { packet.extract(hdr.h); packet.extract(hdr.s[hdr.h.a]); transition accept; }',
        ingress: whenError('StackOutOfBounds'),
      },
      '0300aa',
      'ee00aa',
    ],
    [
      'a union has one valid member',
      {
        types: `${byte} header_union u_t { b_t x; b_t y; }`,
        headers: 'u_t u;',
        ingress: 'hdr.u.x = { 1 }; hdr.u.y = { 2 };',
      },
      '0000',
      '000002',
    ],
    ['an invalid header literal', { ingress: 'hdr.h = {#};' }, '0102ff', 'ff'],
    [
      'varbit',
      {
        types: 'header v_t { varbit<32> v; }',
        headers: 'v_t v;',
        parser:
          'state start { packet.extract(hdr.h); packet.extract(hdr.v, (bit<32>)hdr.h.a * 8); transition accept; }',
        ingress: 'hdr.v.setInvalid();',
      },
      '0200aabbcc',
      '0200cc',
    ],
    [
      'verify in a sub-parser',
      {
        types:
          'error { Odd } parser S(in bit<8> x) { state start { verify(x[0:0] == 0, error.Odd); transition accept; } }',
        parser: 'state start { packet.extract(hdr.h); S.apply(hdr.h.a); transition accept; }',
        ingress: whenError('Odd'),
      },
      '0100',
      'ee00',
    ],
    [
      'select on a lookahead, by mask and range',
      {
        parser:
          'state start { packet.extract(hdr.h); transition select(hdr.h.a, packet.lookahead<bit<4>>()) { (1 &&& 1, 2..3): accept; } }',
        ingress: whenError('NoMatch'),
      },
      '010040',
      'ee0040',
    ],
    [
      'a @flexible header is padded at its end',
      { types: '@flexible header f_t { bit<3> x; }', headers: 'f_t f;', ingress: 'hdr.f = { 7 };' },
      '0000',
      '0000e0',
    ],
  ]));
