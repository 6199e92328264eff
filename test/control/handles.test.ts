import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loaded } from './support.js';

test('a table holds what was added and not deleted, each under the lowest free handle', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(40), { maxLength: 300, size: 'max' }), (keys) => {
      const table = loaded().device.table('routes6');
      const model: (number | undefined)[] = [];
      const match = (key: number) => ({ 'meta.v6': { value: BigInt(key) << 100n, prefixLength: 28 } });
      for (const key of keys) {
        if (model.includes(key)) {
          table.delete({ match: match(key) });
          model[model.indexOf(key)] = undefined;
        } else {
          const handle = [...model, undefined].indexOf(undefined);
          expect(table.add({ match: match(key), action: 'to', arguments: [key] })).toBe(handle);
          model[handle] = key;
        }
      }
      expect(table.entries()).toEqual(
        model.flatMap((key, handle) =>
          key === undefined
            ? []
            : { handle, match: match(key), action: 'I.to', arguments: { port: BigInt(key) } },
        ),
      );
    }),
    { seed: 1, numRuns: 30 },
  );
});

test('entries that are read back can be added to another switch', () => {
  const first = loaded('table_add acl to 1&&&1 2->3 => 4 7\ntable_add acl to 0&&&0 0->9 => 5 8');
  const second = loaded();
  for (const entry of first.device.table('acl').entries()) second.device.table('acl').add(entry);
  expect(second.send('010102', '010002')).toEqual(['4 010102', '5 010002']);
});

test('members and groups change under the entries that use them', () => {
  const { device, send } = loaded();
  const paths = device.actionProfile('paths');
  const members = [1, 2, 3].map((port) => paths.addMember({ action: 'to', arguments: { port } }));
  const group = paths.addGroup(members.slice(0, 2));
  const entry = device.table('ecmp').add({ match: [1], group });
  expect(send('020100', '020101')).toEqual(['1 020100', '2 020101']);
  paths.modifyGroup(group, members.slice(1));
  paths.modifyMember(members[1], { action: 'to', arguments: [9] });
  expect(send('020100', '020101')).toEqual(['9 020100', '3 020101']);
  expect(() => paths.deleteGroup(group)).toThrow("a table entry still uses group 0 of 'I.paths'");
  device.table('ecmp').delete(entry);
  paths.deleteGroup(group);
});

test('a direct counter starts afresh with each entry', () => {
  const { device, send } = loaded('table_add exact to 1 => 1');
  send('000100');
  expect(device.counter('hits').read(0)).toEqual({ packets: 1, bytes: 3 });
  device.load('table_delete exact 0\ntable_add exact to 2 => 1');
  expect(device.counter('hits').read(0)).toEqual({ packets: 0, bytes: 0 });
});
