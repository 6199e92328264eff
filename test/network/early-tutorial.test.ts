import { expect, test } from 'vitest';
import { withAddressesAndPorts } from '../../src/network/topologies/early-tutorial.js';
import { JsonFile } from '../../src/syntax/json-file.js';
import { SourceText } from '../../src/syntax/source.js';

const read = (links: unknown[][]) =>
  withAddressesAndPorts(new JsonFile(new SourceText('t.json', JSON.stringify({ hosts: ['h1'], links }))));

test('hosts take the first ports, in the order of their names as text, and addresses follow from names', () => {
  expect(
    read([
      ['s2', 's1', 5],
      ['s1', 'h2'],
      ['h11', 's1'],
      ['h3', 's2'],
    ]),
  ).toMatchObject({
    links: [
      ['s1-p3', 's2-p2', 5],
      ['h2', 's1-p2'],
      ['h11', 's1-p1'],
      ['h3', 's2-p1'],
    ],
    hosts: {
      h11: {
        ip: '10.0.1.11/24',
        mac: '00:00:00:00:01:0b',
        commands: ['arp -s 10.0.11.254 00:00:00:00:01:0b', 'route add default gw 10.0.11.254'],
      },
    },
  });
});

test('a host needs a number', () => {
  expect(() => read([['host', 's1']])).toThrow('t.json:1:26: error: no address follows from these names');
});
