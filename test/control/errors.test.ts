import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, Switch } from '../../src/index.js';
import { v1 } from '../support.js';
import { loaded, refusal } from './support.js';

describe('CLI text', () => {
  test('an unknown table', () => {
    expect(refusal('table_add ruotes to 10.0.0.0/8 => 1')).toMatchInlineSnapshot(`
  "s1.txt:1:11: error: no table named 'ruotes'
    table_add ruotes to 10.0.0.0/8 => 1
              ^^^^^^ did you mean 'I.routes'?"
`);
  });

  test('an unknown action', () => {
    expect(refusal('table_add exact drops 1 =>')).toMatchInlineSnapshot(`
      "s1.txt:1:17: error: no action named 'drops'
        table_add exact drops 1 =>
                        ^^^^^ did you mean 'I.drop'?"
    `);
  });

  test('an unknown command', () => {
    expect(refusal('tabel_add exact to 1 => 1')).toMatchInlineSnapshot(`
  "s1.txt:1:1: error: no command named 'tabel_add'
    tabel_add exact to 1 => 1
    ^^^^^^^^^ did you mean 'table_add'?"
`);
  });

  test('a value too wide', () => {
    expect(refusal('table_add exact to 1 => 512')).toMatchInlineSnapshot(`
  "s1.txt:1:25: error: 512 does not fit 'port', which has 9 bits
    table_add exact to 1 => 512
                            ^^^ the largest value is 511"
`);
  });

  test('a value that is none', () => {
    expect(refusal('table_add routes to 10.0.0.256/32 => 1')).toMatchInlineSnapshot(`
  "s1.txt:1:21: error: '10.0.0.256' is not a value for 'meta.v4'
    table_add routes to 10.0.0.256/32 => 1
                        ^^^^^^^^^^^^^ write a number, or an IPv4, IPv6 or MAC address"
`);
  });

  test('a missing priority', () => {
    expect(refusal('table_add acl to 1&&&1 0->1 => 1')).toMatchInlineSnapshot(`
  "s1.txt:1:33: error: an entry of table 'I.acl' needs a priority
    table_add acl to 1&&&1 0->1 => 1
                                    ^ add a number here; the lowest wins"
`);
  });

  test('a missing key', () => {
    expect(refusal('table_add acl to 1&&&1 => 1 5')).toMatchInlineSnapshot(`
      "s1.txt:1:18: error: table 'I.acl' takes 2 keys, not 1
        table_add acl to 1&&&1 => 1 5
                         ^^^^^ write VALUE&&&MASK for hdr.h.a, LOW->HIGH for hdr.h.b"
    `);
  });

  test('a missing argument', () => {
    expect(refusal('table_add routes wide 0/0 => 1')).toMatchInlineSnapshot(`
  "s1.txt:1:30: error: action 'I.wide' takes 2 arguments, not 1
    table_add routes wide 0/0 => 1
                                 ^ write mac v6"
`);
  });

  test('the wrong kind of match', () => {
    expect(refusal('table_add exact to 1/8 => 1')).toMatchInlineSnapshot(`
  "s1.txt:1:20: error: key 'hdr.h.a' is matched by 'exact'
    table_add exact to 1/8 => 1
                       ^^^ write VALUE"
`);
  });

  test('a duplicate', () => {
    expect(refusal('table_add exact to 1 => 1\ntable_add exact to 0x01 => 2')).toMatchInlineSnapshot(`
  "s1.txt:2:20: error: table 'I.exact' already has an entry with this key
    table_add exact to 0x01 => 2
                       ^^^^ remove the one at s1.txt:1, or modify it (its handle is 0)"
`);
  });

  test('a full table', () => {
    expect(
      refusal(
        'table_add exact drop 1\ntable_add exact drop 2\ntable_add exact drop 3\ntable_add exact drop 4',
      ),
    ).toMatchInlineSnapshot(`
  "s1.txt:4:22: error: table 'I.exact' is full: it holds 3 rows
    table_add exact drop 4
                         ^ raise its 'size' in the program"
`);
  });

  test('a constant table', () => {
    expect(refusal('table_add fixed to 2 => 1\ntable_set_default fixed to 1')).toMatchInlineSnapshot(`
  "s1.txt:1:20: error: table 'I.fixed' has constant entries
    table_add fixed to 2 => 1
                       ^ remove 'const' from them in the program
  s1.txt:2:19: error: the default action of table 'I.fixed' is constant
    table_set_default fixed to 1
                      ^^^^^ remove 'const' from it in the program"
`);
  });

  test('a handle that is not in use', () => {
    expect(refusal('table_delete exact 0')).toMatchInlineSnapshot(`
  "s1.txt:1:20: error: table 'I.exact' has no entry with handle 0
    table_delete exact 0
                       ^"
`);
  });

  test('a member in use', () => {
    expect(
      refusal(
        'act_prof_create_member paths to 1\ntable_indirect_add ecmp 1 => 0\nact_prof_delete_member paths 0',
      ),
    ).toMatchInlineSnapshot(`
  "s1.txt:3:30: error: a table entry still uses member 0 of 'I.paths'
    act_prof_delete_member paths 0
                                 ^"
`);
  });

  test('a group that was not created', () => {
    expect(refusal('mc_node_create 0 1\nmc_node_associate 1 0')).toMatchInlineSnapshot(`
  "s1.txt:2:19: error: there is no multicast group 1
    mc_node_associate 1 0
                      ^^^ create it with 'mc_mgrp_create 1'"
`);
  });

  test('a command of the bmv2 process', () => {
    expect(refusal('shell ls')).toMatchInlineSnapshot(`
  "s1.txt:1:1: error: 'shell' manages a bmv2 process, so it is not supported
    shell ls
    ^^^^^ remove this line"
`);
  });

  test('the wrong number of words', () => {
    expect(refusal('mirroring_add 1\nregister_reset cells 1')).toMatchInlineSnapshot(`
  "s1.txt:1:16: error: too few arguments for 'mirroring_add'
    mirroring_add 1
                   ^ write mirroring_add SESSION PORT
  s1.txt:2:22: error: too many arguments for 'register_reset'
    register_reset cells 1
                         ^ write register_reset REGISTER"
`);
  });

  test('host bits are ignored, as bmv2 ignores them, with a warning', () => {
    const { device, warnings } = loaded(
      'table_add routes to 10.0.1.1/24 => 1\ntable_add routes6 to 2001:db8::1/32 => 1',
    );
    expect(warnings.map((each) => each.text).join('\n')).toMatchInlineSnapshot(`
    "s1.txt:1:21: warning: 10.0.1.1 has bits set beyond its prefix of 24 bits
      table_add routes to 10.0.1.1/24 => 1
                          ^^^^^^^^^^^ they are ignored; write 10.0.1.0/24
    s1.txt:2:22: warning: 2001:db8::1 has bits set beyond its prefix of 32 bits
      table_add routes6 to 2001:db8::1/32 => 1
                           ^^^^^^^^^^^^^^ they are ignored; write 2001:db8::/32"
  `);
    expect(device.table('routes').entries()[0].match).toEqual({
      'meta.v4': { value: 0x0a000100n, prefixLength: 24 },
    });
  });
});

const TO = '"action_name": "to", "action_params": { "port": 1 }';
const json = (entry: string) =>
  `{ "table_entries": [{\n${entry.replace(', "action_name"', ',\n"action_name"')}\n}] }`;

describe('runtime JSON', () => {
  test('an unknown field', () => {
    expect(refusal(json('"table": "exact", "match": { "hdr.h.aa": 1 }, "action_name": "drop"')))
      .toMatchInlineSnapshot(`
  "s1.txt:2:30: error: no key named 'hdr.h.aa'
    "table": "exact", "match": { "hdr.h.aa": 1 },
                                 ^^^^^^^^^^ did you mean 'hdr.h.a'?"
`);
  });

  test('an unknown property is ignored, as the tutorials ignore it, with a warning', () => {
    const { warnings } = loaded(json(`"table": "acl", "mach": {}, "priority": 1, ${TO}`));
    expect(warnings.map((each) => each.text).join('\n')).toMatchInlineSnapshot(`
      "s1.txt:2:17: warning: 'mach' means nothing here, so it is ignored
        "table": "acl", "mach": {}, "priority": 1,
                        ^^^^^^ did you mean 'match'?"
    `);
  });

  test('host bits', () => {
    expect(refusal(json(`"table": "routes", "match": { "meta.v4": ["10.0.1.1", 24] }, ${TO}`)))
      .toMatchInlineSnapshot(`
  "s1.txt:2:43: error: 10.0.1.1 has bits set beyond its prefix of 24 bits
    "table": "routes", "match": { "meta.v4": ["10.0.1.1", 24] },
                                              ^^^^^^^^^^ write 10.0.1.0"
`);
  });

  test('a missing priority', () => {
    expect(refusal(json(`"table": "acl", "match": { "hdr.h.a": [1, 1] }, ${TO}`))).toMatchInlineSnapshot(`
  "s1.txt:2:10: error: an entry of table 'I.acl' needs a priority
    "table": "acl", "match": { "hdr.h.a": [1, 1] },
             ^^^^^ give it a "priority" of 1 or more; the highest wins"
`);
  });

  test('a missing argument', () => {
    expect(refusal(json('"table": "exact", "match": { "hdr.h.a": 1 }, "action_name": "to"')))
      .toMatchInlineSnapshot(`
  "s1.txt:3:16: error: action 'I.to' needs argument 'port'
    "action_name": "to"
                   ^^^^"
`);
  });

  test('a missing comma', () => {
    expect(refusal(json('"table": "exact" "match": {}'))).toMatchInlineSnapshot(`
  "s1.txt:2:18: error: this is not valid JSON: comma expected
    "table": "exact" "match": {}
                     ^^^^^^^"
`);
  });

  test('JSON of another kind', () => {
    expect(refusal('{ "hosts": {} }')).toMatchInlineSnapshot(`
  "s1.txt:1:1: error: this JSON holds no entries
    { "hosts": {} }
    ^^^^^^^^^^^^^^^ expected an object with 'table_entries'"
`);
  });
});

const SAMPLES = [
  `table_add routes wide 10.0.0.0/8 => 0:1:2:3:4:5 ::1\ntable_add acl to 1&&&1 2->3 => 4 7\ntable_modify acl to 0 => 1
   table_dump acl\ntable_dump_entry_from_key acl 1&&&1 2->3 7\ntable_delete acl 0\npvs_add pairs 1\npvs_get pairs`,
  `act_prof_create_member paths to 1\nact_prof_create_group paths\nact_prof_add_member_to_group paths 0 0
   table_indirect_add_with_group ecmp 1 => 0\ntable_dump ecmp\nreset_state\nshow_tables`,
  `mc_mgrp_create 1\nmc_node_create 1 2 3 | 0\nmc_node_associate 1 0\nmc_set_lag_membership 0 1\nmc_dump\nmirroring_add 1 1
   register_write cells 0 1\ncounter_read seen 0\nmeter_set_rates rate 0 1:1 2:2\nset_queue_rate 1 0`,
  json(`"table": "acl", "match": { "hdr.h.a": [1, 1], "hdr.h.b": [0, 9] }, "priority": 1, ${TO}`),
  '{ "clone_session_entries": [{ "clone_session_id": 1, "replicas": [{ "egress_port": 1, "instance": 1 }] }] }',
];
const ODD_WORDS = [
  '',
  '-1',
  '1e999',
  '9'.repeat(40),
  '0x',
  '=>',
  '|',
  '/',
  '&&&',
  '->',
  '::',
  '[]',
  '{}',
  'null',
  '"x"',
  '1.5',
  '__proto__',
  '\n',
  '\0',
];

test('a mutated file gives a result or a diagnostic with a position', () => {
  const words = SAMPLES.map((sample) => sample.match(/"[^"]*"|[\w.]+|[^]/g)!);
  const edit = fc.tuple(fc.nat(), fc.constantFrom(...ODD_WORDS, ...new Set(words.flat())));
  const verdicts = new Set<boolean>();
  fc.assert(
    fc.property(fc.constantFrom(...words), fc.array(edit, { maxLength: 3 }), (sample, edits) => {
      const mutated = [...sample];
      for (const [place, word] of edits) mutated[place % mutated.length] = word;
      const verdict = refusal(mutated.join(''));
      verdicts.add(verdict === 'accepted');
      expect(verdict).toMatch(/^(accepted|s1\.txt:\d+:\d+: error: )/);
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(verdicts.size).toBe(2);
});

test('a capture or another binary file is named as such', () => {
  const device = new Switch(compile(v1({})));
  expect(() => device.loadFile('pcaps/mrc.pcap')).toThrow(
    'pcaps/mrc.pcap is a packet capture, not a file of entries',
  );
  expect(() => device.load('\x7fELF' + '\0'.repeat(20))).toThrow('entries is a binary file');
  expect(() => device.load('\x1b[2J')).toThrow("no command named '\ufffd[2J'");
});
