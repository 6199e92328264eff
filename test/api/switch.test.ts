import { expect, test } from 'vitest';
import { outputs } from '../support.js';

test('an entry decides the port and the bytes', () => {
  const locals = `action to(bit<9> port, bit<8> b) { std.egress_spec = port; hdr.h.b = b; }
    table t { key = { hdr.h.a: lpm; } actions = { to; } }`;
  const sent = outputs({ locals, ingress: 't.apply();' }, ['1200ff', '1f00', '2000'], (device) => {
    device.table('t').add({ match: ['0x10/4'], action: 'to', arguments: [1, 0xaa] });
    device
      .table('I.t')
      .add({ match: { 'hdr.h.a': '0x12/8' }, action: 'to', arguments: { port: 2, b: 0xbb } });
  });
  expect(sent).toEqual(['2 12bbff', '1 1faa', '0 2000']);
});
