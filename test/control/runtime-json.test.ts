import { expect, test } from 'vitest';
import { loaded } from './support.js';

const to = (port: number) => ({ action_name: 'I.to', action_params: { port } });

test('the highest priority wins, and a key that is left out matches anything', () => {
  const table_entries = [
    { table: 'I.acl', match: { 'hdr.h.b': [0, 9] }, priority: 1, ...to(1) },
    { table: 'I.acl', match: { 'hdr.h.a': [16, 240] }, priority: 2, ...to(2) },
    { table: 'acl', default_action: true, ...to(3) },
    { table: 'exact', match: { 'hdr.h.a': [-1] }, comment: 'any other name is ignored', ...to(4) },
  ];
  const { send } = loaded(JSON.stringify({ target: 'bmv2', table_entries }));
  expect(send('010000', '011100', '01000a', '00ff00')).toEqual([
    '1 010000',
    '2 011100',
    '3 01000a',
    '4 00ff00',
  ]);
});

test('a number keeps all its digits', () => {
  const { device } = loaded(`\ufeff// routes
    { "table_entries": [{ "table": "routes", "match": { "meta.v4": ["10.0.0.0", 8] }, "action_name": "wide",
      "action_params": { "mac": "08:00:00:00:01:11", "v6": 18446744073709551617 } }] }`);
  expect(device.table('routes').entries()).toEqual([
    {
      handle: 0,
      match: { 'meta.v4': { value: 0x0a000000n, prefixLength: 8 } },
      action: 'I.wide',
      arguments: { mac: 0x080000000111n, v6: 2n ** 64n + 1n },
    },
  ]);
});

test('groups and clone sessions have replicas, and a session may truncate', () => {
  const replicas = [
    { egress_port: 1, instance: 5 },
    { egress_port: 2, instance: 6 },
  ];
  const { send } = loaded(
    JSON.stringify({
      multicast_group_entries: [{ multicast_group_id: 1, replicas }],
      clone_session_entries: [{ clone_session_id: 1, replicas, packet_length_bytes: 4 }],
    }),
  );
  expect(send('030100aabb', '040100aabb')).toEqual([
    '1 030105aabb',
    '2 030106aabb',
    '1 040105aa',
    '2 040106aa',
  ]);
});
