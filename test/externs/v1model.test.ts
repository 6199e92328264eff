import { expect, test } from 'vitest';
import type { DigestMessage, Switch } from '../../src/index.js';
import { outputs } from '../support.js';

/** "123456789", over which catalogues of CRCs give their check values. */
const CHECK = '313233343536373839';
const hash = (target: string, algorithm: string, data = 'hdr.h.data') =>
  `hash(${target}, HashAlgorithm.${algorithm}, 32w0, { ${data} }, 64w0x100000000);`;

test('each hash algorithm gives its check value', () => {
  const algorithms = ['crc16', 'crc32', 'crc16_custom', 'crc32_custom', 'csum16', 'xor16', 'identity'];
  const parts = {
    fields: 'bit<8> which; bit<72> data; bit<32> result;',
    ingress: algorithms
      .map((each, index) => `if (hdr.h.which == ${index}) { ${hash('hdr.h.result', each)} }`)
      .join(''),
  };
  const sent = outputs(
    parts,
    algorithms.map((_, index) => `0${index}${CHECK}00000000`),
  );
  expect(sent.map((each) => each.slice(-8))).toEqual([
    '0000bb3d',
    'cbf43926',
    '0000bb3d',
    'cbf43926',
    '0000f62a',
    '00003908',
    '35363738',
  ]);
});

test('a hash pads on the right, leaves out invalid headers, and takes a bound of 0 for 1', () => {
  const ingress = `hash(hdr.h.a, HashAlgorithm.identity, 8w1, { hdr.other.a, 3w5 }, 16w256);
    hash(hdr.h.b, HashAlgorithm.crc16, 8w7, { hdr.h.a }, hdr.h.b);`;
  expect(outputs({ headers: 'h_t other;', ingress }, ['0000'])).toEqual(['0 a107']);
});

test('calculations are numbered as p4c numbers them: actions first', () => {
  const parts = {
    fields: 'bit<72> data; bit<16> short; bit<32> long;',
    locals: `action digest32() { ${hash('hdr.h.long', 'crc32_custom')} }`,
    ingress: `${hash('hdr.h.short', 'crc16_custom')} digest32();`,
  };
  // CRC-32C and CRC-16/CCITT-FALSE.
  const commands = `set_crc32_parameters calc 0x1edc6f41 0xffffffff 0xffffffff true true
    set_crc16_parameters calc_0 0x1021 0xffff 0 false 0`;
  expect(outputs(parts, [`${CHECK}000000000000`], (device) => device.load(commands))).toEqual([
    `0 ${CHECK}29b1e3069283`,
  ]);
});

test('a checksum with payload covers what the parser left', () => {
  const update = 'update_checksum_with_payload(true, { hdr.h.a }, hdr.h.sum, HashAlgorithm.csum16);';
  expect(outputs({ fields: 'bit<16> a; bit<16> sum;', update }, ['01020000030405'])).toEqual([
    '0 0102f6f9030405',
  ]);
});

test('a direct meter writes its colour on every hit, whatever the action, and not on a miss', () => {
  const locals = `direct_meter<bit<8>>(MeterType.packets) rate;
    action police() { rate.read(hdr.h.b); }
    table t { key = { hdr.h.a: exact; } actions = { police; NoAction; } default_action = police(); meters = rate; }`;
  const commands = 'table_add t NoAction 1 =>\nmeter_set_rates rate 0 0:1 0:2';
  const sent = outputs({ locals, ingress: 't.apply();' }, ['01ff', '01ff', '01ff', '02ff'], (device) =>
    device.load(commands),
  );
  expect(sent).toEqual(['0 0100', '0 0101', '0 0102', '0 02ff']);
});

test('only the last digest is sent, with the values at the end of ingress', () => {
  const digests: DigestMessage[] = [];
  const parts = {
    types: 'struct first_t { bit<8> a; } struct second_t { bit<8> b; }',
    ingress:
      'digest<first_t>(1, { hdr.h.a }); if (hdr.h.a == 2) { digest<second_t>(1, { hdr.h.b }); } hdr.h.b = 9;',
  };
  outputs(parts, ['0100', '0200'], (device) => device.onDigest((digest) => digests.push(digest)));
  const once = [
    { name: 'first_t', fields: { a: 1n } },
    { name: 'second_t', fields: { b: 9n } },
  ];
  expect(digests).toEqual([...once, ...once]);
});

test('log_msg prints numbers, signs and structs', () => {
  const lines = new Set<string>();
  const ingress = 'log_msg("plain {}"); log_msg("{} and {} in {}", { hdr.h.a, (int<8>) hdr.h.b, hdr.h });';
  outputs({ ingress }, ['01fe'], (device) => device.onLog(({ text }) => lines.add(text)));
  expect([...lines]).toEqual(['plain {}', '1 and -2 in (a:1,b:254)']);
});

test('random stays within its bounds, both included', () => {
  const sent = outputs({ ingress: 'random(hdr.h.a, 8w3, 8w5);' }, Array(40).fill('0000'));
  expect([...new Set(sent)].sort()).toEqual(['0 0300', '0 0400', '0 0500']);
});

test('a failed assert ends the run with its line, and the switch can go on', () => {
  const setUp = (device: Switch) =>
    expect(() => device.send(0, Uint8Array.of(1, 0))).toThrow('program.p4:12:11: error: this assert failed');
  expect(outputs({ ingress: 'assert(hdr.h.a == 0);' }, ['0000'], setUp)).toEqual(['0 0000']);
});
