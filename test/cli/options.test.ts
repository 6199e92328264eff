import { expect, test } from 'vitest';
import { pcap } from '../capture/support.js';
import { v1 } from '../support.js';
import { p4emu, workspace } from './support.js';

test.each([
  ['run', '-i', 'in.pcap'],
  ['bench', '-i', 'in.pcap', '--passes', '1'],
  ['test', 'p.stf'],
])('%s takes --priority-queues', (command, ...flags) => {
  const { path } = workspace({
    'p.p4': v1({ ingress: 'std.priority = 1;' }),
    'in.pcap': pcap([{ hex: '0102' }]),
    'p.stf': 'packet 0 0102\nexpect 0 0102\n',
  });
  const sentWith = (queues: string) =>
    JSON.parse(p4emu([command, 'p.p4', ...flags, '--priority-queues', queues, '--json'], path('.')).stdout)
      .packets.out;
  expect([sentWith('1'), sentWith('2')]).toEqual([0, 1]);
});
