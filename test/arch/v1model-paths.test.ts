import { expect, test } from 'vitest';
import { compile, type Switch } from '../../src/index.js';
import { outputs, v1 } from '../support.js';

const mirror = (device: Switch) => device.setMirrorSession(1, { port: 7 });
const flood = (device: Switch) => device.setMulticastGroup(1, [1, 2]);
const LISTED = '@field_list(1) bit<8> kept; bit<8> lost;';
const FIELDS = 'bit<8> a; bit<8> kept; bit<8> lost; bit<8> type;';
const REPORT = 'hdr.h.kept = meta.kept; hdr.h.lost = meta.lost; hdr.h.type = (bit<8>) std.instance_type;';

test('an ingress clone is the packet as it came in, with no metadata but its field list', () => {
  const parser = 'state start { packet.extract(hdr.h); meta.lost = 5; transition accept; }';
  const ingress =
    'hdr.h.a = 0xff; meta.kept = 3; clone_preserving_field_list(CloneType.I2E, 1, 1); meta.kept = 4;';
  expect(
    outputs({ fields: FIELDS, meta: LISTED, parser, ingress, egress: REPORT }, ['aa000000'], mirror),
  ).toEqual(['7 aa040001', '0 ff040500']);
});

test('an egress clone has the headers that egress left, and outlives a drop', () => {
  const egress = `if (std.instance_type == 0) {
      hdr.h.a = 0xee; meta.kept = 3; meta.lost = 5; clone_preserving_field_list(CloneType.E2E, 1, 1); mark_to_drop(std);
    } else { ${REPORT} }`;
  expect(outputs({ fields: FIELDS, meta: LISTED, egress }, ['aa000000'], mirror)).toEqual(['7 ee030002']);
});

test('a resubmitted packet is the original, and a recirculated one is what the deparser made', () => {
  const change = 'hdr.h.a = 0xff; meta.kept = 3; meta.lost = 5;';
  const again = (call: string) =>
    `if (hdr.h.type == 0 && meta.kept == 0) { ${change} ${call}_preserving_field_list(1); }`;
  const parts = { fields: FIELDS, meta: LISTED };
  const ingress = `if (std.instance_type != 0) { ${REPORT} }`;
  expect(outputs({ ...parts, ingress: ingress + again('resubmit') }, ['aa000000'])).toEqual(['0 aa030006']);
  expect(outputs({ ...parts, ingress, egress: again('recirculate') }, ['aa000000'])).toEqual(['0 ff030004']);
});

test('a clone comes first, then resubmit, then multicast, then a drop', () => {
  const ingress = `if (std.instance_type == 0) { clone(CloneType.I2E, 1); resubmit_preserving_field_list(0); }
    std.egress_spec = 511; std.mcast_grp = 1;`;
  const sent = outputs({ ingress, egress: 'hdr.h.b = (bit<8>) std.instance_type;' }, ['0000'], (device) => {
    mirror(device);
    flood(device);
  });
  expect(sent).toEqual(['7 0001', '1 0005', '2 0005']);
});

test('egress starts with an egress_spec of 0, and cannot change the port', () => {
  const egress =
    'hdr.h.a = (bit<8>) std.egress_spec; hdr.h.b = (bit<8>) std.egress_port; std.egress_spec = 4;';
  expect(outputs({ ingress: 'std.egress_spec = 3;', egress }, ['ffff'])).toEqual(['3 0003']);
});

test("egress sees a packet_length that follows ingress's setValid and setInvalid", () => {
  const parts = {
    types: 'header tag_t { bit<24> id; }',
    headers: 'tag_t tag;',
    parser:
      'state start { packet.extract(hdr.h); transition select(hdr.h.a) { 1: tag; default: accept; } } state tag { packet.extract(hdr.tag); transition accept; }',
    ingress:
      'if (hdr.tag.isValid()) { hdr.tag.setInvalid(); } else { hdr.tag.setValid(); hdr.tag.setValid(); } hdr.h.a = (bit<8>) std.packet_length;',
    egress: 'hdr.h.b = (bit<8>) std.packet_length;',
  };
  expect(outputs(parts, ['0000', '0100aabbcc'])).toEqual(['0 0205000000', '0 0502']);
});

test('the shortest truncation wins, and copies and recirculations are whole', () => {
  expect(outputs({ ingress: 'truncate(3); truncate(4);' }, ['0102030405', '0102'])).toEqual([
    '0 010203',
    '0 0102',
  ]);
  expect(outputs({ ingress: 'truncate(1); std.mcast_grp = 1;' }, ['010203'], flood)).toEqual([
    '1 010203',
    '2 010203',
  ]);
  const egress = 'if (hdr.h.a == 1) { hdr.h.a = 2; truncate(2); recirculate_preserving_field_list(0); }';
  expect(outputs({ egress }, ['010203'])).toEqual(['0 020203']);
});

test('a parser error leaves the rest as payload, and checksums are still verified', () => {
  const parts = {
    types: 'header t_t { bit<16> sum; }',
    headers: 't_t t;',
    parser:
      'state start { packet.extract(hdr.h); packet.extract(hdr.t); verify(false, error.NoMatch); transition accept; }',
    verify: 'verify_checksum(true, { hdr.h.a, hdr.h.b }, hdr.t.sum, HashAlgorithm.csum16);',
    ingress: 'std.egress_spec = (bit<9>) std.checksum_error + (std.parser_error == error.NoMatch ? 9w2 : 0);',
  };
  // A checksum whose header is invalid is not verified.
  expect(outputs(parts, ['0102fefd', '0102fefe', '0102ff'])).toEqual([
    '2 0102fefd',
    '3 0102fefe',
    '0 0102ff',
  ]);
});

test('an endless loop ends in a drop', () => {
  const devices: Switch[] = [];
  expect(
    outputs({ ingress: 'resubmit_preserving_field_list(0);' }, ['0000'], (each) => devices.push(each)),
  ).toEqual([]);
  expect(devices[0].statistics().drops).toEqual({ 'loop limit': 1 });
});

test('the older externs take the fields themselves, with a warning', () => {
  const ingress = `if (std.instance_type == 0) { meta.kept = 3; meta.lost = 5; clone3(CloneType.I2E, 1, { meta.kept }); resubmit(meta); }
    else if (meta.lost != 5) { mark_to_drop(); }`;
  const source = v1({ fields: FIELDS, meta: 'bit<8> kept; bit<8> lost;', ingress, egress: REPORT });
  expect(outputs(source, ['aa000000'], mirror)).toEqual(['7 aa030001', '0 aa030500']);
  expect(compile(source).warnings.map((each) => each.message)).toMatchInlineSnapshot(`
    [
      "this form of 'clone3' is deprecated",
      "this form of 'resubmit' is deprecated",
      "this form of 'mark_to_drop' is deprecated",
    ]
  `);
});
