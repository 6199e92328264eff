import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/syntax/decode.js';
import { spell } from '../../src/syntax/lexer.js';
import { preprocess } from '../../src/syntax/preprocessor.js';
import { printAst } from '../../src/syntax/print.js';
import { SourceText } from '../../src/syntax/source.js';
import { check, diagnosticsOf, errorsOf } from '../semantics/support.js';

describe('decoding', () => {
  const text = '// café\nconst bit x = 1;\n';
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE', utf16(text)],
    ['UTF-16LE with a mark', utf16(`\ufeff${text}`)],
    ['UTF-16BE', utf16(text).swap16()],
    ['UTF-16BE with a mark', utf16(`\ufeff${text}`).swap16()],
  ])('%s', (_, bytes) => expect(decodeText(bytes)).toBe(text));
});

describe('the preprocessor', () => {
  const expand = (text: string) => spell(preprocess(new SourceText('t.p4', text), { defines: { N: 3 } }, []));
  test.each([
    ['#define F(x, y) x ## y #x\nF(a, N)', 'aN "a"'],
    ['#define A A B\n#define B A\nA', 'A A'],
    ['#define V(f, ...) f(0, ## __VA_ARGS__)\nV(g) V(g, 1, N)', 'g(0) g(0, 1, 3)'],
    ['#define L a \\\n b\nL __LINE__', 'a b 3'],
    ['#if N > 3\na\n#elif defined(N) && !defined M\nb\n#else\nc\n#endif', 'b'],
    ['#if 0\n#bogus don"t\n#endif\na /* b */ // c', 'a'],
    ['#if __TARGET_TOFINO__ == 1 && !defined(__TARGET_TOFINO__)\na\n#endif', 'a'],
    ['__TARGET_BMV2__\n#define __TARGET_TOFINO__ 2\n__TARGET_BMV2__', '1 __TARGET_BMV2__'],
    ['@pragma stage 1 ingress\nx', '@stage(1, ingress) x'],
  ])('%j', (text, expected) =>
    expect(
      expand(text)
        .replace(/@ ?/, '@')
        .replace(/ ?\( ?/g, '('),
    ).toBe(expected),
  );

  test.each([
    ['#include <v1modle.p4>', "cannot find 'v1modle.p4'"],
    ['#ifdef A\n', '#ifdef without #endif'],
    ['#define F(x) x\nF(1, 2)', "macro 'F' takes 1 argument, not 2"],
    ['/* open', 'this comment never ends'],
  ])('refuses %j', (text, message) => expect(errorsOf(text)).toEqual([message]));
});

test('a syntax error in each of two declarations', () => {
  const errors = diagnosticsOf('header H { bit<8> a }\nconst bit x = 1;\nconst bit y = \u201c;');
  expect(errors.map((each) => each.text).join('\n')).toBe(`t.p4:1:21: error: syntax error: unexpected '}'
  header H { bit<8> a }
                      ^ expected ';'
t.p4:3:15: error: syntax error: unexpected character U+201C
  const bit y = \u201c;
                ^ expected an expression`);
});

test.each([
  ['header_type e_t { fields { a : 8; } }\ncontrol ingress { }', 'this is P4_14, and p4emu runs P4_16'],
  [
    '#include <tofino/intrinsic_metadata.p4>\nparser start { return ingress; }',
    'this is P4_14, and p4emu runs P4_16',
  ],
  ['control C { apply {} }', "syntax error: unexpected '{'"],
  ['{ "header_types": [] }', 't.p4 is the JSON that p4c writes for bmv2, not a P4 program'],
  ['{ "table_entries": [] }', 't.p4 is JSON, not a P4 program'],
  [
    decodeText(Buffer.from('d4c3b2a1020004000000000000000000ffff000001000000', 'hex')),
    't.p4 is a packet capture, not a P4 program',
  ],
  [
    decodeText(Buffer.from('0a0d0d0a1c0000004d3c2b1a01000000ffffffffffffffff1c000000', 'hex')),
    't.p4 is a packet capture, not a P4 program',
  ],
  ['\x7fELF\x02' + '\0'.repeat(16), 't.p4 is a binary file, not a P4 program'],
])('says what %j is', (text, message) => expect(errorsOf(text)).toEqual([message]));

test('arithmetic groups as it does in JavaScript', () => {
  const term = fc.tuple(fc.constantFrom('+', '-', '*'), fc.constantFrom('', '- '), fc.nat(99));
  const property = fc.property(fc.array(term, { maxLength: 8 }), (terms) => {
    const written = (suffix: string) =>
      `1${suffix} ${terms.map((parts) => parts.join(' ') + suffix).join(' ')}`;
    expect(check(`const int x = ${written('')};`).constant('x')).toBe(
      new Function(`return ${written('n')}`)(),
    );
  });
  fc.assert(property, { seed: 1 });
});

test('prints the AST', () => {
  expect(printAst(check('#include <core.p4>\nconst bool x = 1 < 2 || false;').declarations))
    .toBe(`2: constant name=x
  type: base name="bool"
  initializer: binary operator="||"
    left: binary operator="<"
      left: integer value=1
      right: integer value=2
    right: boolean value=false`);
});
