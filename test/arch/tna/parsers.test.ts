import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile, internetChecksum } from '../../../src/index.js';
import { hex } from '../../support.js';
import { expectOutputs, onBothEngines, send, tna } from './support.js';

const SELECTIVE = 'pkt.extract(hdr.h); transition select(hdr.h.a) { 0: accept; 1: reject; }';

test('a parser error drops the packet, but reject does not', () => {
  expectOutputs({ parser: SELECTIVE }, { '0000': '1 0000', '0100': '1 0100', '0200': [], '00': [] });
});

test('a control that reads parser_err gets short packets, though not unmatched ones', () => {
  const parts = { parser: SELECTIVE, ingress: 'tm.ucast_egress_port = (PortId_t) prsr.parser_err;' };
  expectOutputs(parts, { '0000': '0 0000', '07': '2 07', '0200': [] });
});

test('verify is ignored, with a warning', () => {
  const parts = { parser: 'pkt.extract(hdr.h); verify(hdr.h.a == 0, error.NoMatch); transition accept;' };
  expect(compile(tna(parts)).warnings.map((each) => each.message)).toEqual(["Tofino ignores 'verify'"]);
  expectOutputs(parts, { '0100': '1 0100' });
});

test('setValid keeps what was written before, and a @flexible header crosses to egress', () => {
  const parts = {
    types: '@flexible header bridge_t { bit<3> x; bit<8> y; }',
    headers: 'bridge_t bridge;',
    ingress: 'hdr.bridge.x = 5; hdr.bridge.y = hdr.h.a; hdr.bridge.setValid();',
    egressParser: 'pkt.extract(intr); pkt.extract(hdr.bridge); pkt.extract(hdr.h); transition accept;',
    egress: `hdr.h = { (bit<4>) sizeInBytes(hdr.bridge) ++ (bit<4>) hdr.bridge.x, hdr.bridge.y };
      hdr.bridge.setInvalid();`,
  };
  expectOutputs(parts, { '9900 cc': '1 2599 cc' });
});

test.each([
  [false, 3],
  [true, 15],
])('the parser counter loops over a length field (T2NA %s)', (t2na, mask) => {
  const parts = {
    t2na,
    parserLocals: 'ParserCounter() left;',
    parser: `pkt.extract(hdr.h); left.set(hdr.h.a, 0x7f, 4, ${mask}, 1); transition skip; }
      state skip { pkt.advance(8); left.decrement(1);
        transition select(left.is_zero()) { true: accept; false: skip; }`,
  };
  expectOutputs(parts, {
    '0f00 aabbcc': '1 0f00 bbcc',
    '1f00 aabbcc': '1 1f00 cc',
    '8000 00000000000000000000': [],
  });
});

test('Checksum.verify is true for a wrong sum, whatever the alignment of the parts', () => {
  const parts = {
    fields: 'bit<8> a; bit<24> b; bit<16> sum;',
    meta: 'bool wrong;',
    parserLocals: 'Checksum() check;',
    parser: `pkt.extract(hdr.h); check.add(hdr.h.a); check.add({ hdr.h.b, hdr.h.sum });
      meta.wrong = check.verify(); transition accept;`,
    ingress: 'if (meta.wrong) dprsr.drop_ctl = 1;',
  };
  expectOutputs(parts, { '1234 f000 fdca': '1 1234 f000 fdca', '1234 f000 fdcb': [] });
});

test('a residual keeps a checksum right over bytes that the deparser never sees', () => {
  const parts = {
    types: 'header first_t { bit<16> sum; bit<16> value; }',
    headers: 'first_t first;',
    meta: 'bit<16> residual;',
    parserLocals: 'Checksum() check;',
    parser: `pkt.extract(hdr.first); check.subtract(hdr.first); check.subtract_all_and_deposit(meta.residual);
      pkt.extract(hdr.h); transition accept;`,
    ingress: 'hdr.first.value = hdr.first.value + 0x1234; hdr.h.b = ~hdr.h.a;',
    deparserLocals: 'Checksum() check;',
    deparser: 'hdr.first.sum = check.update({ hdr.first.value, hdr.h, meta.residual }, true);',
  };
  onBothEngines(parts, (device) => {
    const keepsSum = fc.property(fc.uint8Array({ minLength: 4, maxLength: 12 }), (rest) => {
      const packet = Buffer.concat([Buffer.alloc(2), rest]);
      packet.writeUInt16BE(internetChecksum(packet));
      const [{ bytes }] = device.send(0, packet);
      expect(hex(bytes)).not.toBe(hex(packet));
      expect(internetChecksum(bytes)).toBe(0);
    });
    fc.assert(keepsSum, { seed: 1, numRuns: 50 });
  });
});

test('a deparser sums an invalid header as zeros, and may send zero as all ones', () => {
  const parts = {
    types: 'header extra_t { bit<16> x; }',
    headers: 'extra_t extra;',
    fields: 'bit<16> value; bit<16> sum;',
    ingress: 'hdr.extra.x = 0x1111;',
    deparserLocals: 'Checksum() check;',
    deparser: 'hdr.h.sum = check.update(data = { hdr.extra.x, hdr.h.value }, zeros_as_ones = true);',
  };
  onBothEngines(parts, (device) =>
    expect(['0001 0000', 'ffff 0000'].flatMap((each) => send(device, each))).toEqual([
      '1 0001fffe',
      '1 ffffffff',
    ]),
  );
});

test.each([
  [
    { types: 'struct big_t { bit<65> x; }', portMetadata: 'big_t big = port_metadata_unpack<big_t>(pkt);' },
    'holds 64 bits, not 65',
  ],
  [
    { fields: 'bit<72> x;', deparserLocals: 'Resubmit() again;', deparser: 'again.emit(hdr.h);' },
    'at most 8 bytes, not 9',
  ],
])('what the chip has no room for is an error', (parts, message) => {
  expect(() => compile(tna(parts))).toThrow(message);
});
