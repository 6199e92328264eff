import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseNumber } from '../../src/control/values.js';
import { spell } from '../../src/engine/interpreter/spelling.js';

test.each([
  ['hdr.ipv4.dstAddr', 32, 0x0a000102n, '10.0.1.2'],
  ['nhop_ipv4', 32, 0x0a000102n, '10.0.1.2'],
  ['hdr.arp.tpa', 32, 1n, '0.0.0.1'],
  ['hdr.ipv4.seqNo', 32, 258n, '258'],
  ['meta.dst_id', 32, 258n, '258'],
  ['meta.skip', 32, 258n, '258'],
  ['hdr.ports.dst', 16, 80n, '80'],
  ['hdr.eth.src_mac', 48, 0x080000000111n, '08:00:00:00:01:11'],
  ['ig_intr_md.ingress_mac_tstamp', 48, 1000n, '1000'],
  ['hdr.ethernet.etherType', 16, 0x800n, '0x0800'],
  ['hdr.ipv4.hdrChecksum', 16, 0xabn, '0x00ab'],
  ['hdr.ipv6.dst', 128, 0n, '::'],
  ['hdr.ipv6.dst', 128, 1n, '::1'],
  ['hdr.ipv6.dst', 128, 0xfe80n << 112n, 'fe80::'],
  ['hdr.ipv6.dst', 128, 0x20010db8000000000001000000000001n, '2001:db8::1:0:0:1'],
  ['hdr.ipv6.dst', 128, 0x20010db8000000010001000100010001n, '2001:db8:0:1:1:1:1:1'],
  ['meta.key', 72, 255n, '0x0000000000000000ff'],
])('%s of %i bits holding %i is %s', (name, width, value, text) => {
  expect(spell(value, { name, width })).toBe(text);
});

test('the control plane reads back whatever a trace spells', () => {
  const groups = fc.array(fc.constantFrom(0n, 0n, 1n, 0xabcdn), { minLength: 8, maxLength: 8 });
  const fields = fc.record({
    name: fc.constantFrom('addr', 'hash', 'n'),
    width: fc.constantFrom(16, 32, 48, 128),
  });
  const property = fc.property(groups, fields, (parts, field) => {
    const value = BigInt.asUintN(
      field.width,
      parts.reduce((whole, part) => (whole << 16n) | part),
    );
    expect(parseNumber(spell(value, field))).toBe(value);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
