/** The sample: what one switch, with empty registers, hears from its neighbour on port 1. */
import { MICROSECOND, udpFrame, type Frame } from '../../src/index.js';
import { commandsFor, DEFAULT_SETTINGS, type SwitchPlan } from './controller.js';
import { advertFrame, Cause, Kind, messageFrame } from './protocol.js';

const [CUSTOMER, X] = ['10.2.0.0/16', '10.7.0.0/16'];

export const SAMPLE_PLAN: SwitchPlan = {
  id: 2,
  prefixes: [CUSTOMER, X],
  inside: [
    { port: 1, cost: 3 },
    { port: 2, cost: 1 },
  ],
  outside: [{ port: 3, relation: 'peer', mac: '08:00:00:00:00:04', routes: { [X]: 3 } }],
};

/** entries.txt. A switch has one queue on each port unless it is given more. */
export const sampleEntries = (): string =>
  '# Switch 2: ports 1 and 2 lead to other switches, and port 3 to a peer that offers 10.7.0.0/16.\n' +
  '# Written by sampleEntries() in sample.ts.\n' +
  commandsFor(SAMPLE_PLAN, { ...DEFAULT_SETTINGS, controlPriority: 0 });

/** As another switch would pass it on, with the mark of where it entered the network. */
export const frameForX = (from: 'customer' | 'peer'): Uint8Array =>
  udpFrame({
    source: from === 'peer' ? '10.1.0.1' : '10.2.0.1',
    destination: '10.7.0.1',
    sourceMac: `08:00:00:00:00:0${Number(from === 'peer')}`,
    payload: 18,
  });

export function samplePackets(): Frame[] {
  const notice = messageFrame({ kind: Kind.notice, cause: Cause.linkDown, origin: 4, sequence: 1 });
  const frames = [
    frameForX('customer'),
    advertFrame([{ relation: 'customer', asPathLength: 1, distance: 0, exit: 3, path: [3] }]),
    frameForX('customer'),
    frameForX('peer'),
    messageFrame({ kind: Kind.probe, destination: SAMPLE_PLAN.prefixes.indexOf(X) }),
    notice,
    notice,
  ];
  return frames.map((bytes, index) => ({ bytes, time: index * 10 * MICROSECOND }));
}
