import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runStf } from '../../src/api/stf-test.js';
import { compile, InputError, Switch } from '../../src/index.js';
import { SourceText } from '../../src/syntax/source.js';
import { v1 } from '../support.js';

const program = compile(
  v1({
    fields: 'bit<16> key; bit<3> flags; bit<13> size;',
    headers: 'h_t[2] more;',
    locals: `action to(bit<9> port, bit<13> size) { std.egress_spec = port; hdr.h.size = size; }
      register<bit<8>>(1) r;
      table acl { key = { hdr.h.key: ternary; hdr.more[1].isValid(): exact; } actions = { to; } }
      table routes { key = { hdr.h.key: lpm; } actions = { to; } }`,
    ingress: 'if (acl.apply().miss) { routes.apply(); }',
  }),
);
const run = (text: string) => runStf(() => new Switch(program), new SourceText('t.stf', text));
const failures = (text: string) =>
  run(text)
    .failures.map((each) => each.text)
    .join('\n');

test('entries, wildcards, prefixes and priorities mean what they do to p4c', () => {
  const result = run(`add acl 1 key:0x1*** to(port:1, size:0)
    ADD "I.acl" 2 "hdr.h.key":0x34 more$1.valid:0 "I.to"("port":2, "size":0) = second # upper digits are open
    add routes h.key:0x2*** to(size:5, port:3)
    add routes h.key:0x2200/8 to(size:6, port:3)
    setdefault routes to(port:4, size:0)
    register_write r 0 7
    register_read r 0
    expect 1 1200
    packet 0 1200 0000 ff
    packet 0 1234 0000
    expect 2 12** 0 000 $
    packet 0 2100 0000
    packet 0 2200 0000
    wait
    expect 3 ****0005
    expect 3 ****0006
    packet 0 3000 0000
    expect 4`);
  expect(result).toMatchObject({
    failures: [],
    warnings: [],
    output: 'r[0]= 7\n',
    packets: { in: 5, out: 5, expected: 5 },
  });
});

test('a failure names the fields that differ', () => {
  expect(failures('packet 0 1234 2005 aabb\nexpect 0 12** 4006 aacc')).toMatchInlineSnapshot(`
    "t.stf:2:15: error: the packet of line 1 differs on port 0: hdr.h.flags is 0x1, not 0x2; hdr.h.size is 0x0005, not 0x0006; payload byte 1 is 0xbb, not 0xcc
      expect 0 12** 4006 aacc
                    ^"
  `);
});

test('a packet may be too long, too short, missing or extra', () => {
  const text =
    'packet 0 00000000\npacket 0 00000001\nexpect 0 0000$\nexpect 0 0000000100\nexpect 1 00\npacket 0 00000002';
  expect(failures(text)).toMatchInlineSnapshot(`
    "t.stf:3:1: error: the packet of line 1 differs on port 0: it has 4 bytes, not 2
      expect 0 0000$
      ^^^^^^^^^^^^^^
    t.stf:4:1: error: the packet of line 2 differs on port 0: it has 4 bytes, not at least 5
      expect 0 0000000100
      ^^^^^^^^^^^^^^^^^^^
    t.stf:5:1: error: port 1 sent 0 packets, and the test expects 1
      expect 1 00
      ^^^^^^^^^^^
    t.stf:6:1: error: port 0 sent 3 packets, and the test expects 2; the first extra one is 00000002
      packet 0 00000002
      ^^^^^^^^^^^^^^^^^"
  `);
});

test('what the runner ignores gets a warning', () => {
  const { failures, warnings } = run('packet 1 00000000\nno_packet');
  expect(failures).toEqual([]);
  expect(warnings.map((each) => each.message)).toEqual([
    "'no_packet' is ignored, as p4c's bmv2 runner ignores it",
    '1 packet left by port 0, which this test does not look at',
  ]);
});

test('a faulty statement is an error, and not a failure', () => {
  const text =
    'add acl key:1 to(port:1, size:1)\nadd routes port:1 to()\nsetdefault acl to(port:1\npacket 0 0g\npacket 0 000\nexcept 0';
  expect(() => run(text)).toThrowErrorMatchingInlineSnapshot(`
    [InputError: t.stf:1:5: error: an entry of table 'I.acl' needs a priority
      add acl key:1 to(port:1, size:1)
          ^^^ add a number after this; the highest wins
    t.stf:2:12: error: no key named 'port'
      add routes port:1 to()
                 ^^^^ expected 'hdr.h.key'
    t.stf:3:25: error: expected ',' or ')'
      setdefault acl to(port:1
                              ^
    t.stf:4:11: error: expected a hex digit
      packet 0 0g
                ^
    t.stf:5:12: error: this packet ends in half a byte
      packet 0 000
                 ^
    t.stf:6:1: error: no statement named 'except'
      except 0
      ^^^^^^ did you mean 'expect'?]
  `);
});

test('a mutated test gives a verdict or a diagnostic with a position', () => {
  const sample =
    'add acl 1 key:0x1* to(port:1, size:0)\nadd routes key:0x2/8 to(port:1, size:1)\npacket 0 0010 0000\nexpect 1 001* 0001$';
  const edit = fc.tuple(
    fc.nat(sample.length),
    fc.nat(3),
    fc.constantFrom('', '99999999999', ...'*$:(),="[/#\n x0f'),
  );
  const verdicts = new Set<string>();
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 2 }), (edits) => {
      const text = edits.reduce(
        (whole, [at, count, part]) => whole.slice(0, at) + part + whole.slice(at + count),
        sample,
      );
      try {
        verdicts.add(failures(text) === '' ? 'pass' : 'fail');
      } catch (error) {
        verdicts.add('error');
        expect(error).toBeInstanceOf(InputError);
        expect((error as Error).message).toMatch(/^t\.stf:\d+:\d+: error: /);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(verdicts.size).toBe(3);
});
