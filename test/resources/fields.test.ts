import { expect, test } from 'vitest';
import { checkTna, rulesOf, setter } from './support.js';

test('the result of min or max is not substituted into a condition, as a sum is', async () => {
  const testing = (value: string) =>
    checkTna('', `bit<32> m = ${value}; if (m == hdr.work.w1) hdr.work.h0 = 1;`);
  expect(await testing('max(hdr.work.w0, hdr.work.w1)')).toMatchObject({ fits: true, stages: 2 });
  expect(rulesOf(await testing('hdr.work.w0 + hdr.work.w1'))).toEqual(['condition']);
});

test('a widened value is not substituted into the next statement', async () => {
  const report = await checkTna(
    '',
    'bit<16> d = hdr.work.h0 - hdr.work.h1; bit<32> wide = (bit<32>) d; hdr.work.h2 = ~wide[15:0];',
  );
  expect(report).toMatchObject({ fits: true, stages: 2 });
});

test("a control that is applied on two paths has one set of locals for its register's inputs", async () => {
  const report = await checkTna(
    'Adder() adder;',
    'if (hdr.ipv4.ttl == 1) adder.apply(hdr.work.w0, hdr.work.w1); else adder.apply(hdr.work.w0, hdr.work.w2);',
    'tofino1',
    `control Adder(in bit<32> value, inout bit<32> carry) {
         bit<32> inverse = ~value;
         Register<bit<32>, bit<1>>(2) cells;
         RegisterAction<bit<32>, bit<1>, bit<32>>(cells) add = {
           void apply(inout bit<32> cell, out bit<32> result) {
             if (inverse < cell) result = 1; else result = 0;
             cell = cell + value;
           } };
         apply { carry = add.execute(0); }
       }`,
  );
  expect(rulesOf(report)).toEqual([]);
});

test('the fields of a flexible header take no more bytes of a key than metadata would', async () => {
  const report = await checkTna(
    `bridge_t bridge; ${setter('t', 'bridge.a: ternary; bridge.b: ternary', 'hdr.work.w0', 32, 'size = 512;')}
     ${setter('fill', 'hdr.ipv4.ttl', 'bridge.a', 16)} ${setter('more', 'hdr.ipv4.ttl', 'bridge.b', 16)}`,
    'bridge.setValid(); fill.apply(); more.apply(); t.apply();',
    'tofino1',
    '@flexible header bridge_t { bit<3> x; bit<16> a; bit<8> y; bit<16> b; }',
  );
  expect(report.resources.tcam.used).toBe(1);
});

test('an operation on the result of an extern is in the stage of the call, unless it is a statement of its own', async () => {
  const stagesFor = async (body: string) => (await checkTna('Random<bit<16>>() rng;', body)).stages;
  expect(await stagesFor('hdr.work.h0 = rng.get() |+| hdr.work.h0;')).toBe(1);
  expect(await stagesFor('bit<16> r = rng.get(); hdr.work.h0 = r |+| hdr.work.h0;')).toBe(2);
});
