import { describe, expect, test } from 'vitest';
import type { Parts } from '../support.js';
import { checkTna, checkV1, rulesOf, setter } from './support.js';

const inAction = (body: string, locals = ''): Parts => ({
  locals: `${locals} action act() { ${body} }`,
  ingress: 'act();',
});
const tested = (condition: string): Parts => ({ ingress: `if (${condition}) hdr.h.q = 1;` });
const withRegister = (ingress: string, locals = ''): Parts => ({
  locals: `register<bit<32>>(1024) r; bit<32> v; ${locals}`,
  ingress,
});
const inParser = (code: string): Parts => ({ parser: `state start { packet.extract(hdr.h); ${code} }` });
const hash = (base: number, max: number) =>
  `hash(hdr.h.x, HashAlgorithm.crc16, 16w${base}, { hdr.h.a }, 32w${max});`;
const withKey = (key: string): Parts => ({ locals: setter('t', key, 'hdr.h.d'), ingress: 't.apply();' });

/** Each rule with a program that breaks it, and the nearest one that does not. */
const V1_CASES: [rule: string, broken: Parts, sound: Parts][] = [
  [
    'action-depth',
    inAction('hdr.h.a = hdr.h.b + hdr.h.c + hdr.h.d;'),
    inAction('hdr.h.a = hdr.h.b + 1 + 2 - 7;'),
  ],
  [
    'action-depth',
    inAction('hdr.h.a = hdr.h.a + 1; hdr.h.b = hdr.h.a ^ hdr.h.c;'),
    inAction('hdr.h.a = hdr.h.d; hdr.h.b = hdr.h.a ^ ~hdr.h.c;'),
  ],
  [
    'action-depth',
    { ingress: 'hdr.h.a = hdr.h.b + hdr.h.c; hdr.h.d = hdr.h.a + hdr.h.d;' },
    { ingress: 'hdr.h.a = hdr.h.a + hdr.h.c; hdr.h.d = hdr.h.a + hdr.h.d;' },
  ],
  [
    'action-depth',
    inAction('hdr.h.a = hdr.h.a + hdr.h.a;'.repeat(60)),
    inAction('hdr.h.a = hdr.h.a + 1;'.repeat(60)),
  ],
  [
    'action-operation',
    inAction('hdr.h.a = hdr.h.b * 3;'),
    inAction('hdr.h.a = 8 * hdr.h.b; hdr.h.c = hdr.h.d % 16;'),
  ],
  ['action-shift', inAction('hdr.h.a = hdr.h.b << hdr.h.p;'), inAction('hdr.h.a = hdr.h.b << 3;')],
  [
    'action-width',
    inAction('hdr.h.mac = hdr.h.mac + 1;'),
    inAction('hdr.h.mac[15:0] = hdr.h.mac[15:0] + 1;'),
  ],
  [
    'action-condition',
    inAction('if (hdr.h.p == 1) hdr.h.a = 2;'),
    { ingress: 'hdr.h.a = hdr.h.p == 1 ? 32w2 : hdr.h.a;' },
  ],
  [
    'stack-index',
    { headers: 'h_t[2] s;', ingress: 'hdr.h.a = hdr.s[hdr.h.p].a;' },
    { headers: 'h_t[2] s;', ingress: 'hdr.h.a = hdr.s[1].a;' },
  ],
  [
    'loop',
    { ingress: 'for (bit<8> i in 0 .. hdr.h.p) hdr.h.a = hdr.h.a + 1;' },
    { ingress: 'hdr.h.a = hdr.h.a + 1;' },
  ],
  ['hash-range', { ingress: hash(1, 256) }, { ingress: hash(0, 256) }],
  ['action-operation', { ingress: hash(0, 100) }, { ingress: hash(0, 65536) }],
  ['random-range', { ingress: 'random(hdr.h.p, 0, 100);' }, { ingress: 'random(hdr.h.p, 0, 127);' }],
  ['condition', tested('hdr.h.p < hdr.h.q'), tested('hdr.h.a == hdr.h.b')],
  [
    'condition',
    tested('hdr.h.x < 1001'),
    tested('hdr.h.x < 1008 || hdr.h.a >= 1024 || (int<32>) hdr.h.b < 0'),
  ],
  [
    'condition',
    tested('hdr.h.mac == 1'),
    tested('hdr.h.mac & 0xffffff000000 == 0 && hdr.h.p == 1 && hdr.h.isValid()'),
  ],
  ['condition', tested('hdr.h.a != 1 || hdr.h.b != 2'), tested('hdr.h.a != 1 && hdr.h.b != 2')],
  [
    'condition',
    { ingress: 'hdr.h.a = hdr.h.b + 1; if (hdr.h.a == 0) hdr.h.q = 1;' },
    { ...inAction('hdr.h.a = hdr.h.b + 1;'), ingress: 'act(); if (hdr.h.a == 0) hdr.h.q = 1;' },
  ],
  ['table-key', withKey('hdr.h.a: lpm; hdr.h.b: ternary'), withKey('hdr.h.a: lpm; hdr.h.b: exact')],
  ['range-width', withKey('hdr.h.a: range'), withKey('hdr.h.a[19:0]: range')],
  [
    'table-size',
    { ...withKey('meta.w: ternary'), meta: 'bit<600> w;' },
    { ...withKey('meta.w: ternary'), meta: 'bit<500> w;' },
  ],
  [
    'table-once',
    { ...withKey('hdr.h.a'), ingress: 't.apply(); t.apply();' },
    { ...withKey('hdr.h.a'), ingress: 'if (hdr.h.p == 1) t.apply(); else t.apply();' },
  ],
  [
    'extern-once',
    withRegister('r.read(v, 0); v = v + 1; r.write(0, v);'),
    withRegister('r.read(v, 0); r.write(0, v + 1);'),
  ],
  [
    'extern-once',
    withRegister('r.write(0, 1); if (hdr.h.p == 1) r.write(1, 2);'),
    withRegister('if (hdr.h.p == 1) r.write(0, 1); else r.write(1, 2);'),
  ],
  ['extern-index', withRegister('r.write(hdr.h.a + 1, 1);'), withRegister('r.write(hdr.h.a & 1023, 1);')],
  [
    'extern-gress',
    { types: 'register<bit<8>>(4) r;', ingress: 'r.write(0, 1);', egress: 'r.read(hdr.h.p, 0);' },
    { types: 'register<bit<8>>(4) r;', egress: 'r.read(hdr.h.p, 0);' },
  ],
  [
    'extern-size',
    { locals: 'register<bit<32>>(143361) r;', ingress: 'r.write(0, 1);' },
    { locals: 'register<bit<32>>(143360) r;', ingress: 'r.write(0, 1);' },
  ],
  [
    'extern-order',
    withRegister(
      'if (hdr.h.p == 1) { r.read(v, 0); s.write(0, v); } else { s.read(v, 0); r.write(0, v); }',
      'register<bit<32>>(4) s;',
    ),
    withRegister(
      'if (hdr.h.p == 1) { r.read(v, 0); s.write(0, v); } else { s.write(1, 1); r.write(0, 1); }',
      'register<bit<32>>(4) s;',
    ),
  ],
  [
    'register-width',
    { locals: 'register<bit<96>>(4) r;', ingress: 'r.write(0, 1);' },
    { locals: 'register<bit<48>>(4) r;', ingress: 'r.write(0, 1);' },
  ],
  ['metadata', { ingress: 'hdr.h.a = std.packet_length;' }, { egress: 'hdr.h.a = std.packet_length;' }],
  [
    'parser-operation',
    inParser('hdr.h.p = hdr.h.q - 1; transition accept;'),
    inParser('hdr.h.p = hdr.h.q; transition accept;'),
  ],
  [
    'parser-operation',
    inParser('packet.advance(hdr.h.a); transition accept;'),
    inParser('packet.advance(32); transition accept;'),
  ],
  [
    'parser-select',
    inParser('transition select(hdr.h.mac) { 1: accept; }'),
    inParser('transition select(hdr.h.x, hdr.h.y) { (1, 2): accept; }'),
  ],
  [
    'parser-rows',
    inParser('transition select(hdr.h.x, hdr.h.y) { (1 .. 65534, 1 .. 65534): accept; }'),
    inParser('transition select(hdr.h.x) { 1 .. 65534: accept; }'),
  ],
  [
    'parser-depth',
    inParser('packet.advance(8 * 133); transition accept;'),
    inParser('packet.advance(8 * 132); transition accept;'),
  ],
  [
    'checksum',
    { update: 'update_checksum(true, { hdr.h.a }, hdr.h.x, HashAlgorithm.crc16);' },
    { update: 'update_checksum(true, { hdr.h.a }, hdr.h.x, HashAlgorithm.csum16);' },
  ],
  ['deparser-entries', { headers: 'h_t[27] s;' }, { headers: 'h_t[26] s;' }],
  [
    'phv',
    { meta: 'bit<4096> w;', ingress: 'meta.w = ~meta.w;', egress: 'hdr.h.a = meta.w[31:0];' },
    { meta: 'bit<4096> w;' },
  ],
];

const REGISTER = 'Register<bit<32>, bit<32>>(1024) r;';
const routine = (name: string, body: string) =>
  `RegisterAction<bit<32>, bit<32>, bit<32>>(r) ${name} = { void apply(inout bit<32> cell, out bit<32> result) { ${body} } };`;
type Tna = [locals: string, body: string];
const stateful = (body: string): Tna => [REGISTER + routine('step', body), 'hdr.work.w5 = step.execute(0);'];
const routines = (...bodies: string[]): Tna => [
  REGISTER + bodies.map((body, index) => routine(`step${index}`, body)).join(' '),
  bodies.map((_, index) => `if (hdr.work.h0 == ${index}) step${index}.execute(0);`).join(' else '),
];
const HASHES = 'Hash<bit<32>>(HashAlgorithm_t.CRC32) one; Hash<bit<16>>(HashAlgorithm_t.CRC16) two;';
const tableOf = (actions: string, properties = '') =>
  `table t { key = { hdr.work.h0: exact; } actions = { ${actions} } ${properties} }`;
const COUNTED = 'DirectCounter<bit<32>>(CounterType_t.PACKETS) c; action count() { c.count(); }';
const METERED = `${REGISTER} ${routine('step', 'cell = 1;')} Meter<bit<10>>(1024, MeterType_t.PACKETS) m; Counter<bit<32>, bit<10>>(1024, CounterType_t.PACKETS) c;`;

const TNA_CASES: [rule: string, broken: Tna, sound: Tna][] = [
  [
    'register-comparisons',
    stateful('if (cell == 1 || cell == 2 || cell == 3) cell = 0;'),
    stateful('if (cell == 1 || cell > hdr.work.w0) cell = 0; else cell = cell + 1;'),
  ],
  [
    'register-comparisons',
    stateful('if (hdr.work.w0 < hdr.work.w1) cell = 0;'),
    stateful('cell = max(cell, hdr.work.w0);'),
  ],
  [
    'register-operation',
    stateful('cell = cell * 3;'),
    stateful('result = cell; cell = cell |+| hdr.work.w0;'),
  ],
  [
    'register-operation',
    stateful('cell = (cell ^ hdr.work.w0) + 1;'),
    stateful('cell = cell ^ hdr.work.w0; result = cell;'),
  ],
  [
    'register-inputs',
    routines('cell = hdr.work.w0;', 'cell = hdr.work.w1;', 'cell = hdr.work.w2;'),
    routines('cell = hdr.work.w0;', 'cell = hdr.work.w1;'),
  ],
  [
    'register-actions',
    routines(...[1, 2, 3, 4, 5].map((n) => `cell = ${n};`)),
    routines(...[1, 2, 3, 4].map((n) => `cell = ${n};`)),
  ],
  [
    'register-constants',
    routines('if (cell == 10) cell = 20;', 'if (cell == 30) cell = 40;', 'cell = 50;'),
    routines('if (cell == 10) cell = 20;', 'if (cell == 30) cell = 40;', 'cell = 7;'),
  ],
  [
    'immediate-path',
    [HASHES, 'hdr.work.w0 = one.get({ hdr.ipv4.src }); hdr.work.h0 = two.get({ hdr.ipv4.dst });'],
    [
      `${HASHES} action second() { hdr.work.h0 = two.get({ hdr.ipv4.dst }); }`,
      'hdr.work.w0 = one.get({ hdr.ipv4.src }); second();',
    ],
  ],
  [
    'hash-input',
    [`${HASHES} action a(bit<8> salt) { hdr.work.w0 = one.get({ salt }); } ${tableOf('a;')}`, 't.apply();'],
    [`${HASHES} action a() { hdr.work.w0 = one.get({ hdr.ipv4.src }); } ${tableOf('a;')}`, 't.apply();'],
  ],
  [
    'default-action',
    [
      `${HASHES} action a() { hdr.work.w0 = one.get({ hdr.ipv4.src }); } ${tableOf('a;', 'default_action = a;')}`,
      't.apply();',
    ],
    [
      `${HASHES} action a() { hdr.work.w0 = one.get({ hdr.ipv4.src }); } ${tableOf('NoAction;')}`,
      'if (t.apply().miss) a();',
    ],
  ],
  [
    'action-depth',
    ['', 'hdr.work.w0 = hdr.work.w1 ^ hdr.work.w2 ^ hdr.work.w3;'],
    ['', '@in_hash { hdr.work.w0 = hdr.work.w1 ^ hdr.work.w2 ^ hdr.work.w3; }'],
  ],
  [
    'action-sources',
    [`action a(bit<32> x, bit<32> y) { hdr.work.w0 = x + y; } ${tableOf('a;')}`, 't.apply();'],
    [`action a(bit<32> x, bool y) { if (y) hdr.work.w0 = x; } ${tableOf('a;')}`, 't.apply();'],
  ],
  [
    'direct-extern',
    [COUNTED + tableOf('count; NoAction;', 'counters = c;'), 't.apply();'],
    [COUNTED + tableOf('count; @defaultonly NoAction;', 'counters = c;'), 't.apply();'],
  ],
  [
    'table-address',
    [`${METERED} action a() { step.execute(0); m.execute(0); }`, 'a();'],
    [`${METERED} action a() { step.execute(0); c.count(0); }`, 'a();'],
  ],
];

describe('v1model', () => {
  test.each(V1_CASES)('%s (%#)', async (rule, broken, sound) => {
    expect(rulesOf(await checkV1(broken))).toEqual([rule]);
    expect(rulesOf(await checkV1(sound))).toEqual([]);
  });
});

describe('TNA', () => {
  test.each(TNA_CASES)('%s (%#)', async (rule, broken, sound) => {
    expect(rulesOf(await checkTna(...broken))).toEqual([rule]);
    expect(rulesOf(await checkTna(...sound))).toEqual([]);
  });
});

test('Tofino 2 has comparisons in actions, and four in a register', async () => {
  const flag = inAction('hdr.h.p[0:0] = (bit<1>) (hdr.h.a < hdr.h.b);');
  expect(rulesOf(await checkV1(flag))).toEqual(['action-operation']);
  expect(rulesOf(await checkV1(flag, 'tofino2'))).toEqual([]);
  expect(
    rulesOf(await checkTna(...stateful('if (cell == 1 || cell == 2 || cell == 3) cell = 0;'), 'tofino2')),
  ).toEqual([]);
});

test('a violation has its line and says what to change', async () => {
  const { fits, violations } = await checkV1({ ingress: '\nhdr.h.a = hdr.h.b << hdr.h.p;' });
  expect(fits).toBe(false);
  expect(violations).toMatchObject([
    {
      rule: 'action-shift',
      file: 'program.p4',
      line: 13,
      message: 'a shift count must be a constant',
      hint: 'use a table with an action for each count',
    },
  ]);
});

test('code whose result nothing reads, and what only serves the emulator, breaks no rule and takes no stage', async () => {
  const report = await checkV1({
    ingress: 'bit<32> unused = hdr.h.a * hdr.h.b; log_msg("{}", { hdr.h.a }); assert(hdr.h.a < hdr.h.b);',
  });
  expect(report).toMatchObject({ fits: true, stages: 0 });
});
