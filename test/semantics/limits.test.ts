import { expect, test } from 'vitest';
import { preprocess } from '../../src/syntax/preprocessor.js';
import { SourceText } from '../../src/syntax/source.js';
import { tokenize } from '../../src/syntax/lexer.js';
import type { Parts } from '../support.js';
import { errorsOf, repeat, sent } from './support.js';

const doubling = (declare: (name: string, earlier: string) => string) =>
  repeat(60, (i) => declare(`n${i + 1}`, `n${i}`));
const TOO_DEEP = 'this nests more than 200 deep';
const TOO_LONG = 'the program takes more than 2,000,000 steps to compile';

test.each<[string, Parts | string, string]>([
  ['unary operators', `const bit x = ${'~'.repeat(5000)}1w0;`, TOO_DEEP],
  ['brackets', `const bit x = ${'('.repeat(5000)}0${')'.repeat(5000)};`, TOO_DEEP],
  ['statements', `action a() { ${'if (true) '.repeat(5000)}; }`, TOO_DEEP],
  ['members', `const bit x = y${'.y'.repeat(5000)};`, 'this nests more than 500 deep'],
  ['dimensions', `typedef bit${'[1]'.repeat(5000)} T;`, 'this type nests more than 200 deep'],
  [
    'nested structs',
    `struct n0 {} ${repeat(300, (i) => `struct n${i + 1} { n${i} x; }`)}`,
    'this type nests more than 200 deep',
  ],
  [
    'doubling structs',
    `struct n0 {} ${doubling((n, m) => `struct ${n} { ${m} x; ${m} y; }`)}`,
    'this type holds more than the limit of 65,536 fields',
  ],
  ['a width', 'typedef bit<65537> T;', 'a width of 65537 is past the limit of 65,536 bits'],
  [
    'doubling numbers',
    `const int n0 = 9; ${doubling((n, m) => `const int ${n} = ${m} * ${m};`)}`,
    'this number is wider than the limit of 65,536 bits',
  ],
  [
    'doubling strings',
    `const string n0 = "x"; ${doubling((n, m) => `const string ${n} = ${m} ++ ${m};`)}`,
    'this string is longer than the limit of 1,048,576 characters',
  ],
  ['doubling actions', `action n0() {} ${doubling((n, m) => `action ${n}() { ${m}(); ${m}(); }`)}`, TOO_LONG],
  [
    'doubling controls',
    `control n0() { apply {} } ${doubling((n, m) => `control ${n}() { apply { ${m}.apply(); ${m}.apply(); } }`)}`,
    TOO_LONG,
  ],
  [
    'a long chain of calls',
    { types: `void n0() {} ${repeat(300, (i) => `void n${i + 1}() { n${i}(); }`)}`, ingress: 'n300();' },
    'this nests more than 500 deep once its calls are inlined',
  ],
  ['copies', { meta: 'bit[10000] x; bit[10000] y;', ingress: 'meta.x = meta.y;'.repeat(101) }, TOO_LONG],
  [
    'a table',
    { locals: 'table t { actions = {} size = 1 << 25; }' },
    'a size of 33554432 is past the limit of 16,777,216 rows',
  ],
  [
    'doubling macros',
    `#define n0 ${'x '.repeat(1000)}\n${doubling((n, m) => `#define ${n} ${m} ${m}`)}\nn60`,
    'macros expand to more than 1,000,000 tokens',
  ],
  [
    'doubling a token',
    `#define C(x) x##x\n#define D(x) C(x)\n${'D('.repeat(60)}a${')'.repeat(60)}`,
    'macros expand to more than 1,000,000 tokens',
  ],
  [
    'a chain of macros',
    `${repeat(300, (i) => `#define n${i + 1} n${i}`)}\nn300`,
    'macros nest more than 200 deep',
  ],
])('refuses %s', (_, program, message) => expect(errorsOf(program)).toEqual([message]), 60_000);

test('refuses includes that go on for ever', () => {
  const run = (textOf: (depth: number) => string) => () =>
    preprocess(
      new SourceText('0', textOf(0)),
      { include: (name) => new SourceText(name, textOf(Number(name))) },
      [],
    );
  expect(run(() => '#include "0"')).toThrow('0:1:10: error: includes nest more than 64 deep');
  expect(run((depth) => (depth < 50 ? `#include "${depth + 1}"\n`.repeat(2) : ''))).toThrow(
    'error: the program includes more than 10,000 files',
  );
});

test('refuses too many tokens', () => {
  expect(() => tokenize(new SourceText('t.p4', 'a b c'), 1_999_998)).toThrow(
    't.p4:1:5: error: the program has more than 2,000,000 tokens',
  );
});

test('stops after 50 errors', () => {
  expect(errorsOf(repeat(80, (i) => `const bit x${i} = y;`))).toHaveLength(50);
});

test.each<[string, string, string]>([
  ['else if', repeat(1000, (i) => `if (hdr.h.a == ${i}) hdr.h.b = ${i + 1};`, ' else '), '03e7 03e8'],
  ['+', `hdr.h.b = ${repeat(2000, () => 'hdr.h.a', ' + ')};`, '0002 0fa0'],
  ['||', `if (${repeat(1000, (i) => `hdr.h.a == ${i}`, ' || ')}) hdr.h.b = 1;`, '03e7 0001'],
  ['?:', `hdr.h.b = ${repeat(300, (i) => `hdr.h.a == ${i} ? 16w${i + 1} :`)} 0;`, '012b 012c'],
])(
  'runs a long chain of %s',
  (_, ingress, expected) => {
    const [a, b] = expected.split(' ');
    expect(sent({ fields: 'bit<16> a; bit<16> b;', ingress }, `${a}0000`)).toBe(a + b);
  },
  60_000,
);
