import { describe, expect, test } from 'vitest';
import { compile, type DigestMessage } from '../../../src/index.js';
import { expectOutputs, onBothEngines, send, tna } from './support.js';

const COUNTING = `RegisterAction<bit<8>, bit<8>, bit<8>>(r) step = {
  void apply(inout bit<8> cell, out bit<8> result) { cell = cell + size.read(); result = cell; } };`;

describe('registers', () => {
  const parts = {
    locals: `Register<bit<8>, bit<8>>(4, 0x10) r; RegisterParam<bit<8>>(1) size; ${COUNTING}`,
    ingress: 'hdr.h.b = step.execute(hdr.h.a);',
  };

  test('an action runs on one cell, with a parameter that the control plane sets', () => {
    onBothEngines(parts, (device) => {
      expect(['0100', '0100', '0200', '04ff'].flatMap((each) => send(device, each))).toEqual([
        '1 0111',
        '1 0112',
        '1 0211',
        '1 0400',
      ]);
      device.load('register_write I.size 0 8');
      expect(send(device, '0100')).toEqual(['1 011a']);
    });
  });

  test('each pipe has its own copy, and the control plane writes them all', () => {
    onBothEngines(parts, (device) => {
      const register = device.register('pipe.I.r');
      register.write(0, 0x20);
      expect([0, 0, 256].flatMap((port) => send(device, '0000', port))).toEqual([
        '1 0021',
        '1 0022',
        '1 0021',
      ]);
      expect([0, 1, 2].map((pipe) => register.read(0, pipe))).toEqual([0x22n, 0x20n, 0x21n]);
    });
  });

  test.each(['registers = r;', ''])(
    "a direct register's cell starts afresh with its entry (%s)",
    (property) => {
      const direct = {
        types: 'struct pair_t { bit<8> count; bit<8> last; }',
        locals: `DirectRegister<pair_t>({ 5, 0 }) r;
        DirectRegisterAction<pair_t, bit<8>>(r) step = {
          void apply(inout pair_t cell, out bit<8> result) { result = cell.last; cell = { cell.count + 1, hdr.h.b }; } };
        action hit() { hdr.h.b = step.execute(); }
        table t { key = { hdr.h.a: exact; } actions = { hit; } ${property} size = 1; }`,
        ingress: 't.apply();',
      };
      onBothEngines(direct, (device) => {
        for (const key of ['01', '02']) {
          const entry = device.table('t').add({ match: [Number(key)], action: 'hit' });
          expect([...send(device, `${key}aa`), ...send(device, `${key}bb`)]).toEqual([
            `1 ${key}00`,
            `1 ${key}aa`,
          ]);
          expect(device.register('r').read(entry)).toBe(0x07bbn);
          device.table('t').delete(entry);
        }
      });
    },
  );

  test('read and write need no action', () => {
    const plain = {
      locals: 'Register<bit<8>, _>(1) r;',
      ingress: 'hdr.h.b = r.read(8w0); r.write(0, hdr.h.a);',
    };
    expectOutputs(plain, { ab00: '1 ab00', cd00: '1 cdab' });
  });

  test('T2NA actions have more results, and predicate sets the bit that the tests spell', () => {
    const several = {
      t2na: true,
      locals: `Register<bit<8>, bit<8>>(1, 7) r;
        RegisterAction2<bit<8>, bit<8>, bit<8>, bit<8>>(r) both = {
          void apply(inout bit<8> cell, out bit<8> old, out bit<8> tests) {
            old = cell; tests = this.predicate<bit<8>>(hdr.h.a < cell, hdr.h.b < cell); } };`,
      ingress: 'hdr.h.a = both.execute(0, hdr.h.b);',
    };
    expectOutputs(several, { '0909': '1 0701', '0009': '1 0702', '0900': '1 0704', '0000': '1 0708' });
  });

  test.each([
    ['MathOp_t.MUL, 3', 1000, 2880],
    ['MathOp_t.MUL, 1, 4', 4096, 1024],
    ['MathOp_t.SQR, 1', 12, 144],
    ['MathOp_t.SQRT, 1', 1024, 32],
    ['MathOp_t.SQRT, 1', 3072, 55],
    ['MathOp_t.DIV, 4096', 32, 128],
    ['false, 0, -3, { 15, 14, 13, 12, 11, 10, 9, 8, 0, 0, 0, 0, 0, 0, 0, 0 }', 0x1ff, 0x1e0],
  ])('MathUnit(%s) works from the top four bits of %i', (settings, x, wanted) => {
    const math = {
      fields: 'bit<16> x;',
      locals: `Register<bit<16>, bit<8>>(1) r; MathUnit<bit<16>>(${settings}) unit;
        RegisterAction<bit<16>, bit<8>, bit<16>>(r) step = {
          void apply(inout bit<16> cell, out bit<16> result) { cell = unit.execute(hdr.h.x); result = cell; } };`,
      ingress: 'hdr.h.x = step.execute(0);',
    };
    const spell = (value: number) => value.toString(16).padStart(4, '0');
    expectOutputs(math, { [spell(x)]: `1 ${spell(wanted)}` });
  });
});

describe('hashes', () => {
  const DIGITS = '313233343536373839';
  // The check values of "123456789" are those of the catalogue of parametrised CRC algorithms.
  test.each([
    ['CRC8', '', 'f4'],
    ['CRC16', '', 'bb3d'],
    ['CRC16', '', '3d'],
    ['CRC16', '', '3dbb3d'],
    ['CRC32', '', 'cbf43926'],
    ['CRC64', '', '6c40df5f0b497347'],
    ['IDENTITY', '', '3839'],
    ['IDENTITY', '', `00${DIGITS}`],
    ['XOR8', '', '31'],
    ['XOR16', '', '3908'],
    ['XOR32', '', '3d04040c'],
    ['CUSTOM', '16w0x1021, false, false, false, 16w0xffff, 16w0', '0029b1'],
    ['CUSTOM', '16w0x1021, false, false, true, 16w0xffff, 16w0', 'b129b1'],
    ['CUSTOM', '16w0x1021, false, true, false, 16w0xffff, 16w0', '29'],
    ['CUSTOM', '32w0x1edc6f41, true, false, false, 32w0xffffffff, 32w0xffffffff', 'e3069283'],
  ])('%s %s gives %s', (algorithm, polynomial, wanted) => {
    const type = `bit<${4 * wanted.length}>`;
    const parts = {
      fields: `bit<4> top; bit<68> rest; ${type} result;`,
      locals: polynomial
        ? `CRCPolynomial(${polynomial}) poly; Hash<${type}>(HashAlgorithm_t.CUSTOM, poly) hash;`
        : `Hash<${type}>(HashAlgorithm_t.${algorithm}) hash;`,
      ingress: 'hdr.h.result = hash.get({ hdr.h.top, hdr.h.rest });',
    };
    expectOutputs(parts, { [`${DIGITS} ${'0'.repeat(wanted.length)}`]: `1 ${DIGITS} ${wanted}` });
  });

  test('input that is not whole bytes is filled at the top', () => {
    const parts = {
      locals: 'Hash<bit<8>>(HashAlgorithm_t.CRC8) hash;',
      ingress: 'hdr.h.b = hash.get({ hdr.h.a[2:0] });',
    };
    expectOutputs(parts, { f900: '1 f907' });
  });

  test('@symmetric hashes the XOR of the pair in the place of both', () => {
    const parts = {
      fields: 'bit<8> a; bit<8> b; bit<16> result;',
      locals: '@symmetric("hdr.h.a", "hdr.h.b") Hash<bit<16>>(HashAlgorithm_t.IDENTITY) hash;',
      ingress: 'hdr.h.result = hash.get({ hdr.h.a, hdr.h.b });',
    };
    expectOutputs(parts, { '1203 0000': '1 1203 1111', '0312 0000': '1 0312 1111' });
  });

  test('a selector and its profile are one, under either name', () => {
    const parts = {
      locals: `ActionProfile(8) members; Hash<bit<8>>(HashAlgorithm_t.IDENTITY) hash;
        ActionSelector(members, hash, SelectorMode_t.FAIR, 4, 2) groups;
        action to(PortId_t port) { tm.ucast_egress_port = port; }
        table t { key = { hdr.h.a: exact; hdr.h.b: selector; } actions = { to; } implementation = groups; }`,
      ingress: 't.apply();',
    };
    onBothEngines(parts, (device) => {
      const members = [4, 5].map((port) =>
        device.actionProfile('members').addMember({ action: 'to', arguments: [port] }),
      );
      device.table('t').add({ match: [0], group: device.actionProfile('pipe.I.groups').addGroup(members) });
      expect([...send(device, '0002'), ...send(device, '0003')]).toEqual(['4 0002', '5 0003']);
    });
  });
});

test('counters see the FCS but no metadata, and a direct one counts only when called', () => {
  const parts = {
    t2na: true,
    locals: `DirectCounter<bit<32>>(CounterType_t.BYTES) direct;
      action counted() { direct.count(1); }
      table t { key = { hdr.h.a: exact; } actions = { counted; NoAction; } counters = direct; }`,
    ingress: 't.apply();',
    egressLocals: `Counter<bit<32>, bit<1>>(1, CounterType_t.BYTES) early;
      Counter<bit<32>, bit<1>>(1, CounterType_t.BYTES, true) late;`,
    egress: 'early.count(0); late.count(0); hdr.h.setInvalid();',
  };
  onBothEngines(parts, (device) => {
    device.load('table_add t counted 0 =>\ntable_add t NoAction 1 =>');
    for (const packet of ['0000 cc', '0100 cc']) send(device, packet);
    const cells = [
      ['direct', 0],
      ['direct', 1],
      ['early', 0],
      ['late', 0],
    ] as const;
    expect(cells.map(([name, index]) => device.counter(name).read(index).bytes)).toEqual([6, 0, 14, 10]);
  });
});

test.each([
  ['', ['00', '01', '03', '00', '03']],
  [', 0xcc, 0xbb, 0xaa', ['aa', 'bb', 'cc', 'aa', 'cc']],
])('a meter marks by pipe and honours the colour before%s', (codes, wanted) => {
  const parts = {
    locals: `Meter<bit<1>>(1, MeterType_t.BYTES${codes}) meter;`,
    ingress: 'hdr.h.b = meter.execute(index = 0, color = (MeterColor_t) hdr.h.a);',
  };
  onBothEngines(parts, (device) => {
    device
      .meter('meter')
      .setRates({ committed: { perSecond: 1, burst: 6 }, peak: { perSecond: 1, burst: 12 } });
    const sent = [
      ...[0, 0, 0, 128].flatMap((port) => send(device, '0000', port)),
      ...send(device, '0300', 256),
    ];
    expect(sent.map((each) => each.slice(-2))).toEqual(wanted);
  });
});

test('Random covers its whole width and no more', () => {
  onBothEngines({ locals: 'Random<bit<2>>() dice;', ingress: 'hdr.h.b = (bit<8>) dice.get();' }, (device) => {
    const seen = new Set(Array.from({ length: 50 }, () => send(device, '0000')[0]));
    expect([...seen].sort()).toEqual(['1 0000', '1 0001', '1 0002', '1 0003']);
  });
});

test('a digest needs its type assigned, and outlives a drop', () => {
  const parts = {
    types: 'struct learn_t { bit<8> value; }',
    ingress: 'dprsr.drop_ctl = 1; if (hdr.h.a == 1) dprsr.digest_type = 0;',
    deparserLocals: 'Digest<learn_t>() learn;',
    deparser: 'if (dprsr.digest_type == 0) learn.pack({ hdr.h.b });',
  };
  onBothEngines(parts, (device) => {
    const digests: DigestMessage[] = [];
    device.onDigest((digest) => digests.push(digest));
    expect([...send(device, '0007'), ...send(device, '0108')]).toEqual([]);
    expect(digests).toEqual([{ name: 'pipe.D.learn', fields: { value: 8n } }]);
  });
});

test('min, max and funnel_shift_right', () => {
  const parts = {
    fields: 'bit<8> a; bit<8> b; bit<8> least; int<8> most; bit<8> funnel;',
    ingress: `hdr.h.least = min(hdr.h.a, hdr.h.b); hdr.h.most = max((int<8>) hdr.h.a, (int<8>) hdr.h.b);
      funnel_shift_right(hdr.h.funnel, hdr.h.a, hdr.h.b, 4);`,
  };
  expectOutputs(parts, { 'f123 000000': '1 f123 232312' });
});

test('an extern that cannot be run stops only the packet that reaches it, with its name and line', () => {
  const parts = {
    locals: 'Lpf<bit<8>, bit<8>>(4) filter;',
    ingress: 'if (hdr.h.a == 1) hdr.h.b = filter.execute(1, 0);',
  };
  onBothEngines(parts, (device) => {
    expect(send(device, '0000')).toEqual(['1 0000']);
    expect(() => send(device, '0100')).toThrow(/program.p4:15:\d+: error: a packet reached 'Lpf.execute'/);
  });
});

test.each([
  [
    'Counter<bit<8>, bit<8>>(1, CounterType_t.BYTES) c; table t { actions = {} counters = c; }',
    "'counters' cannot be a Counter",
  ],
  ['table t { key = { hdr.h.a: selector; } actions = {} }', 'needs an ActionSelector'],
  ['Hash<bit<8>>(HashAlgorithm_t.CUSTOM) hash; table t { actions = {} }', 'needs a CRCPolynomial'],
])('a misused extern is an error: %s', (locals, message) => {
  expect(() => compile(tna({ locals, ingress: 't.apply();' }))).toThrow(message);
});
