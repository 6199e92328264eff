import { expect, test } from 'vitest';
import { compile, InputError } from '../../src/index.js';
import { v1 } from '../support.js';
import { mutate } from './mutation.js';

const SOURCE = v1({
  types: `header b_t { bit<8> v; } header_union u_t { b_t x; b_t y; } enum bit<8> Kind { one = 1 } struct S<T> { T t; }
    T first<T>(in S<T> s, int n = 2) { return s.t; } control C(inout bit<8> x)(int n) { apply { x = x << n; } }`,
  headers: 'b_t[2] s; u_t u;',
  parser: `value_set<bit<8>>(4) set; state start { packet.extract(hdr.s.next);
    transition select(hdr.s.last.v) { set: start; 1 &&& 3: reject; default: accept; } }`,
  locals: `C(2) c; register<bit<8>>(4) r[2]; action a(inout bit<8> x, bit<8> v) { x[3:0] = v[7:4]; }
    table t { key = { hdr.h.a: lpm; } actions = { a(hdr.h.b); } const entries = { 8 &&& 0xf8: a(hdr.h.b, 1); } }`,
  ingress: `S<bit<8>> s = { t = Kind.one }; for (bit<8> i in 0..1) r[i].write(0, first(s));
    if (t.apply().hit) c.apply(hdr.s[hdr.h.a].v); else hdr.u.x = hdr.h.isValid() ? hdr.s[0] : {#};`,
});

test('a mutated program gives a result or a diagnostic', () => {
  let state = 1;
  const below = (bound: number) => (state = (state * 48271) % 0x7fffffff) % bound;
  const outcomes = { compiled: 0, refused: 0 };
  compile(SOURCE);
  for (let round = 0; round < 100; round++) {
    const source = mutate(SOURCE, below);
    try {
      compile(source);
      outcomes.compiled++;
    } catch (error) {
      expect(error, source).toBeInstanceOf(InputError);
      expect((error as InputError).diagnostics, source).not.toEqual([]);
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.compiled, outcomes.refused)).toBeGreaterThan(0);
}, 60_000);
