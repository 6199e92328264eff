import { expect, test } from 'vitest';
import type { Switch } from '../../src/index.js';
import { outputs, v1, type Parts } from '../support.js';

/** Each notice as "COUNT MESSAGE @ SOURCE", where the source runs from its column. Both engines must agree. */
function notices(parts: Parts, packets: string[], commands = '') {
  const devices: Switch[] = [];
  outputs(parts, packets, (device) => (device.load(commands), devices.push(device)));
  expect(devices[0].notices()).toEqual(devices[1].notices());
  const lines = v1(parts).split('\n');
  return devices[0]
    .notices()
    .map(
      ({ count, message, line, column }) =>
        `${count} ${message} @ ${lines[line! - 1].slice(column! - 1, column! + 15)}`,
    );
}

const FORWARD = 'std.egress_spec = 1;';

test('no forwarding decision', () => {
  const parts = {
    ingress: 'if (hdr.h.a == 1) { std.egress_spec = (bit<9>) hdr.h.b; }',
    egress: 'if (hdr.h.a == 2) { mark_to_drop(std); }',
  };
  expect(notices(parts, ['0000', '0300', '0100', '0200'])).toEqual([
    '2 ingress set no egress_spec, so the packet went to port 0 @ I(inout headers_',
  ]);
});

test('a drop that is undone', () => {
  const ingress = `if (hdr.h.a == 1) { mark_to_drop(std); }
    if (hdr.h.b == 1) { std.mcast_grp = 1; } else { std.egress_spec = (bit<9>) hdr.h.b + 256; }`;
  expect(notices({ ingress }, ['0000', '0100', '0100', '01ff', '0101', '0001'], 'mc_mgrp_create 1')).toEqual([
    '1 this write to mcast_grp undid an earlier drop @ std.mcast_grp = ',
    '2 this write to egress_spec undid an earlier drop @ std.egress_spec ',
  ]);
});

test('a parser error that nothing reads, counted once for a packet and its clone', () => {
  expect(
    notices({ ingress: `${FORWARD} clone(CloneType.I2E, 1);` }, ['00', '0000'], 'mirroring_add 1 1'),
  ).toEqual([
    '1 the parser stopped with error.PacketTooShort and the packet went on, as nothing reads parser_error @ packet.extract(h',
  ]);
  expect(
    notices({ ingress: FORWARD, egress: 'if (std.parser_error != error.NoError) { exit; }' }, ['00']),
  ).toEqual([]);
});

test('a write to an invalid header', () => {
  const ingress = `${FORWARD} hdr.copy = hdr.x; hdr.stack.push_front(1);
    if (hdr.h.a == 1) { hdr.x.setValid(); }
    if (hdr.x.isValid()) { hdr.x.a = 1; if (hdr.h.b == 1) { hdr.x.setInvalid(); } }
    hdr.x.b = 2; hdr.x.a = 3;`;
  expect(notices({ headers: 'h_t x; h_t copy; h_t[2] stack;', ingress }, ['0000', '0100', '0101'])).toEqual([
    "2 'hdr.x' was written while it was invalid, so the write was lost @ hdr.x.b = 2; hdr",
  ]);
});

test('a mirror session or multicast group that was never set up', () => {
  const ingress = 'if (hdr.h.a == 0) { clone(CloneType.I2E, 5); } std.mcast_grp = (bit<16>) hdr.h.b;';
  const packets = ['0001', '0001', '0102', '0102', '0103', '0104', '0105', '0106', '0107'];
  expect(notices({ ingress }, packets, 'mc_mgrp_create 1')).toEqual([
    '2 mirror session 5 was never set up, so no clone was made @ clone(CloneType.',
    '2 multicast group 2 was never set up, so no copy was sent @ std.mcast_grp = ',
    ...[3, 4, 5].map(
      (group) => `1 multicast group ${group} was never set up, so no copy was sent @ std.mcast_grp = `,
    ),
    '2 a further multicast group was never set up, so no copy was sent @ std.mcast_grp = ',
  ]);
});

test('a register index out of range', () => {
  const parts = { locals: 'register<bit<8>>(4) r;', ingress: `${FORWARD} r.write((bit<32>) hdr.h.a, 1);` };
  expect(notices(parts, ['0300', '0400'])).toEqual([
    "1 an index of register 'I.r' was out of range (its size is 4), so the access did nothing @ r.write((bit<32>",
  ]);
});

const IPV4 = `bit<4> version; bit<4> ihl; bit<8> tos; bit<16> length; bit<16> id; bit<16> fragment;
  bit<8> ttl; bit<8> protocol; bit<16> sum; bit<32> from; bit<32> to;`;
const PACKET = '4500 0073 0000 4000 4011 b861 c0a8 0001 c0a8 00c7';
const update = (fields: string) =>
  `update_checksum(hdr.h.isValid(), { ${fields.replace(/\w+/g, 'hdr.h.$&')} }, hdr.h.sum, HashAlgorithm.csum16);`;

test('an IPv4 header that is changed and keeps its checksum', () => {
  const stale = ["1 IPv4 header 'hdr.h' was changed and left with a stale checksum @ hdr.h.ttl = hdr."];
  const parts = { fields: IPV4, ingress: `${FORWARD} hdr.h.ttl = hdr.h.ttl - 1;` };
  const most = 'version, ihl, tos, length, id, fragment, ttl, protocol, from';
  expect(notices(parts, [PACKET])).toEqual(stale);
  expect(notices({ ...parts, update: update(most) }, [PACKET])).toEqual(stale);
  expect(notices({ ...parts, update: update(`${most}, to`) }, [PACKET])).toEqual([]);
  // An incremental update is right, even if the checksum came in wrong.
  const incremental = { ...parts, egress: 'hdr.h.sum = hdr.h.sum + 0x100;' };
  expect(notices(incremental, [PACKET, PACKET.replace('b861', '1234')])).toEqual([]);
});
