import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { outputs, v1 } from '../support.js';
import { errorsOf, sent } from './support.js';

const copies = `@name(".set") action set(bit<8> b) { hdr.h.b = b; }
  @name(".set") action set_0(bit<8> b) { hdr.h.b = b; }
  table t { key = { hdr.h.a: exact; } actions = { set; } }
  table u { key = { hdr.h.b: exact; } actions = { set_0; } }`;

test.each([
  [
    'fields that standard_metadata_t has lost',
    v1({ ingress: 'hdr.h.a = (bit<8>) std.clone_spec; std.clone_spec = 7; hdr.h.b = std.clone_spec[7:0];' }),
    '0007',
    "today's standard_metadata_t has no field 'clone_spec'",
  ],
  [
    'a write to drop, which never dropped',
    v1({ ingress: 'std.drop = 1;' }),
    '03ff',
    "today's standard_metadata_t has no field 'drop'",
  ],
  [
    'a header that does not end on a byte',
    v1({ fields: 'bit<9> a;', ingress: 'hdr.h.a = hdr.h.a + 1;' }),
    '047f',
    'h_t has 9 bits, which is not a whole number of bytes',
  ],
  [
    'headers that are an input of the checksum verification',
    v1({}).replace('control V(inout', 'control V(in'),
    '03ff',
    "today's p4c needs this parameter to be inout",
  ],
  [
    'an extern with a direction',
    v1({
      types: 'control Put(in register<bit<8>> r) { apply { r.write(0, 9); } }',
      locals: 'register<bit<8>>(1) r; Put() put;',
      ingress: 'put.apply(r); r.read(hdr.h.b, 0);',
    }),
    '0309',
    "today's p4c allows no direction on an extern",
  ],
  [
    'a bare number shifted by a field',
    v1({ ingress: 'bit<8> x = 1 << hdr.h.a; hdr.h.b = 0x21 << hdr.h.a; hdr.h.a = x;' }),
    '0808',
    "today's p4c needs a width on this number",
  ],
  [
    'a comment after #',
    v1({ ingress: "\n# TODO don't\nhdr.h.a = 1;" }),
    '01ff',
    'unknown directive #TODO, so this line is ignored',
  ],
])('%s', (_name, source, bytes, warning) => {
  expect(sent(source, '03ff')).toBe(bytes);
  expect([...new Set(compile(source).warnings.map(({ message }) => message))]).toEqual([warning]);
});

test("an include from p4c's own folder needs no p4c", () => {
  expect(sent(v1({}).replace('<v1model.p4>', '"/no/share/p4c/p4include/v1model.p4"'), '03ff')).toBe('03ff');
});

test('the lost fields start at zero in each packet', () => {
  const ingress = 'std.resubmit_flag = std.resubmit_flag + 1; hdr.h.a = (bit<8>) std.resubmit_flag;';
  expect(outputs({ ingress }, ['0000', '0000'])).toEqual(['0 0100', '0 0100']);
});

test('a program that uses none of them has the sixteen fields of today', () => {
  expect(errorsOf({ ingress: 'std = { 0 };' })).toEqual(['standard_metadata_t needs 16 values, not 1']);
});

test('copies of an action share its name, and different actions cannot', () => {
  const entries = 'table_add t set 3 => 4\ntable_add u set 4 => 5';
  const parts = { locals: copies, ingress: 't.apply(); u.apply();' };
  expect(outputs(parts, ['03ff'], (device) => device.load(entries))).toEqual(['0 0305']);
  expect(errorsOf({ ...parts, locals: copies.replaceAll('set_0', 'other') })).toEqual([
    "two actions have the control-plane name 'set'",
  ]);
});
