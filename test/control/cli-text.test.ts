import { expect, test } from 'vitest';
import { bytes } from '../support.js';
import { loaded } from './support.js';

test('entries are added, modified and deleted by handle, and the lowest free handle is reused', () => {
  const { device, send } = loaded(`table_add exact to 1 => 1
    table_add I.exact I.to 0x2 => 2   # a comment
    // another
    table_add exact drop 0b11 =>
    table_set_default exact to 9`);
  expect(send('000100', '000200', '000300', '000400')).toEqual(['1 000100', '2 000200', '9 000400']);
  device.load(
    'table_delete exact 0\ntable_delete exact 1\ntable_add exact to 4 => 4\ntable_modify exact to 16777216 => 5',
  );
  device.load('table_modify exact to 2 3\ntable_reset_default exact');
  expect(send('000100', '000300', '000400')).toEqual(['0 000100', '3 000300', '5 000400']);
  expect(device.load('table_clear exact\ntable_num_entries exact').output).toBe('0\n');
});

test('the lowest priority wins, and among equals the lowest handle', () => {
  const { send } = loaded(`table_add acl to 0&&&0 0->255 => 1 20
    table_add acl to 0x1f&&&0xf0 5->9 => 2 10
    table_add acl to 0x10&&&0x10 9->10 => 3 10`);
  expect(send('011204', '011209', '01120a')).toEqual(['1 011204', '2 011209', '3 01120a']);
});

test('addresses are read, and a dump has the layout of simple_switch_CLI', () => {
  const { output } = loaded(`table_add routes wide 10.1.0.0/16 => 0:1:2:a:b:FF 2001:db8::1.2.3.4
    table_add acl to 1&&&1 2->3 => 4 7
    table_dump routes
    table_dump_entry_from_key acl 1&&&1 2->3 7`);
  expect(output).toMatchInlineSnapshot(`
    "==========
    TABLE ENTRIES
    **********
    Dumping entry 0x0
    Match key:
    * meta.v4             : LPM       0a010000/16
    Action entry: I.wide - 0001020a0bff, 20010db8000000000000000001020304
    ==========
    Dumping default entry
    Action entry: NoAction - 
    ==========
    Dumping entry 0x0
    Match key:
    * hdr.h.a             : TERNARY   01 &&& 01
    * hdr.h.b             : RANGE     02 -> 03
    Priority: 7
    Action entry: I.to - 0004
    "
  `);
});

test('a selector picks by hash among the members of a group, in order of handle', () => {
  const { device, send } = loaded(`act_prof_create_member paths to 1
    act_prof_create_member paths to 2
    table_indirect_create_member ecmp to 3
    act_prof_create_group paths
    act_prof_add_member_to_group paths 2 0
    act_prof_add_member_to_group paths 1 0
    table_indirect_add ecmp 1 => 0
    table_indirect_add_with_group ecmp 2 => 0`);
  expect(send('020100', '020200', '020201', '020300')).toEqual([
    '1 020100',
    '2 020200',
    '3 020201',
    '0 020300',
  ]);
  device.load(`act_prof_modify_member paths to 0 => 7
    act_prof_remove_member_from_group paths 1 0
    act_prof_delete_member paths 1
    table_indirect_set_default ecmp 0`);
  expect(send('020100', '020200', '020300')).toEqual(['7 020100', '3 020200', '7 020300']);
  expect(device.load('act_prof_dump paths').output).toMatchInlineSnapshot(`
    "==========
    MEMBERS
    **********
    Dumping member 0
    Action entry: I.to - 0007
    **********
    Dumping member 2
    Action entry: I.to - 0003
    ==========
    GROUPS
    **********
    Dumping group 0
    Members: [2]
    "
  `);
});

test('multicast copies go node by node, ports in rising order and then one port of each LAG', () => {
  const { device, send } = loaded(`mc_mgrp_create 1
    mc_node_create 7 3 1 | 0
    mc_node_create 8 1
    mc_node_associate 1 1
    mc_node_associate 1 0
    mc_set_lag_membership 0 5 4`);
  expect(send('030100')).toEqual(['1 030108', '1 030107', '3 030107', '5 030107']);
  expect(device.load('mc_node_destroy 1\nmc_node_update 0 2\nmc_dump').output).toMatchInlineSnapshot(`
    "==========
    MC ENTRIES
    **********
    mgrp(1)
      -> (L1h=0, rid=7) -> (ports=[2], lags=[])
    ==========
    LAGS
    lag(0) -> ports=[4, 5]
    ==========
    "
  `);
  expect(send('030100')).toEqual(['2 030107']);
  device.load('mc_node_dissociate 1 0');
  expect(send('030100')).toEqual([]);
});

test('mirror sessions lead to a port or a group', () => {
  const { device, send } = loaded(
    'mirroring_add 1 4\nmirroring_add_mc 2 1\nmc_mgrp_create 1\nmc_node_create 9 2 3\nmc_node_associate 1 0',
  );
  expect(send('040100', '040200')).toEqual(['4 040100', '2 040209', '3 040209']);
  expect(device.load('mirroring_delete 1\nmirroring_get 2').output).toBe(
    'MirroringSessionConfig(port=None, mgid=1)\n',
  );
  expect(send('040100')).toEqual([]);
});

test('registers and counters are written, read and reset', () => {
  const { device, send } = loaded(
    'register_write cells 1 -2\ncounter_write seen 1 10 100\ntable_add exact to 1 => 1',
  );
  expect(send('050100', '00010000')).toEqual(['0 0501fe', '1 00010000']);
  const reads = 'register_read cells 1\nregister_read cells\ncounter_read seen 1\ncounter_read hits 0';
  expect(device.load(reads).output).toBe(
    'cells[1]= 254\ncells= 0, 254, 0\nseen[1]= (103 bytes, 11 packets)\nhits[0]= (4 bytes, 1 packets)\n',
  );
  expect(
    device.load(
      'reset_state\nregister_read cells\ncounter_read seen 1\ntable_num_entries exact\ntable_num_entries fixed',
    ).output,
  ).toBe('cells= 0, 0, 0\nseen[1]= (0 bytes, 0 packets)\n0\n1\n');
});

test('meter rates are per microsecond of virtual time', () => {
  const { device, output } = loaded('meter_set_rates rate 1 0.001:1 0.002:2\nmeter_get_rates rate 1');
  expect(output).toBe('0: info rate = 0.001, burst size = 1\n1: info rate = 0.002, burst size = 2\n');
  const colours = [0, 0, 0, 500, 1000].map(
    (time) => device.send(0, bytes('060100'), 1000 * time)[0].bytes[2],
  );
  expect(colours).toEqual([0, 1, 2, 1, 0]);
  expect(device.send(0, bytes('060000'))[0].bytes[2]).toBe(0);
});

test('a value set takes all the fields of its type as one number', () => {
  const { device, send, output } = loaded(
    'pvs_add pairs 0x12\npvs_add pairs 0x12\npvs_add pairs 3\npvs_get pairs',
  );
  expect(output).toBe('12\n03\n');
  expect(send('091200', '092100')).toEqual(['0 091255', '0 092100']);
  device.load('pvs_remove pairs 0x12\npvs_remove pairs 0x44');
  expect(send('091200', '090300')).toEqual(['0 091200', '0 090355']);
});

test('a queue has a rate and a depth, and the highest priority leaves first', () => {
  const { device } = loaded('set_queue_rate 1000 0\nset_queue_depth 1', { priorityQueues: 2 });
  const early = ['070001', '070002', '070003', '070104', '070105', '070206'].flatMap((each) =>
    device.send(0, bytes(each), 0),
  );
  const sent = [...early, ...device.flush()].map((each) => `${each.bytes[2]} at ${each.time}`);
  expect(sent).toEqual(['1 at 0', '4 at 0', '5 at 1000000', '2 at 1000000']);
  expect(device.statistics().drops).toEqual({ 'queue full': 1, 'no such queue': 1 });
});

test('a byte-order mark, CRLF, tabs and blank lines change nothing', () => {
  expect(loaded('\ufefftable_add\texact  to 1 => 1\r\n\r\n\r\n').send('000100')).toEqual(['1 000100']);
});
