/** The sample: switch 3, on the path 1 and then the loop 6, 3, 2, 7, with hashed ids and resets at powers of 4. */
import { ethernetFrame, MILLISECOND, udpFrame, type Frame } from '../../src/index.js';
import { DEFAULTS, registerValues, type Settings } from './controller.js';

export const SAMPLE_SETTINGS: Settings = { ...DEFAULTS, schedule: 'powers', hashed: true };
const [ETHERTYPE_UNROLLER, ETHERNET_BYTES] = [0x88b6, 14];
/** The CRC-32 of their ids, plus 883. */
const [SWITCH_1, SWITCH_3] = [1_447_293_693, 3_092_091_417];

/** entries.txt. */
export const sampleEntries = (): string =>
  [
    '# Switch 3, with b = 4, z = 32 and c = H = Th = 1. Port 2 leads to switch 2, and port 3 to a host.',
    '# Written by sampleEntries() in sample.ts. Registers start at zero.',
    ...Object.entries(registerValues(3, SAMPLE_SETTINGS)).flatMap(([name, values]) =>
      values.flatMap((value, index) =>
        value === 0 && values.length > 1 ? [] : `register_write ${name} ${index} ${value}`,
      ),
    ),
    'table_add routes to_switch 10.0.2.0/24 => 2',
    'table_add routes to_host 10.0.3.0/24 => 3',
    '',
  ].join('\n');

const ordinary = (destination: string): Uint8Array =>
  udpFrame({ source: '10.0.1.1', destination, payload: 18 });

function underWay(destination: string, hops: number, identifier: number): Uint8Array {
  const header = new DataView(new ArrayBuffer(6));
  header.setUint16(0, hops);
  header.setUint32(2, identifier);
  const payload = [...new Uint8Array(header.buffer), ...ordinary(destination).subarray(ETHERNET_BYTES)];
  return ethernetFrame({ etherType: ETHERTYPE_UNROLLER, payload: Uint8Array.from(payload) });
}

export function samplePackets(): Frame[] {
  const frames = [
    ordinary('10.0.2.1'), // gets the header
    ordinary('10.0.3.1'), // passes untouched
    underWay('10.0.3.1', 1, SWITCH_1), // loses the header
    underWay('10.0.2.1', 1, SWITCH_1), // goes on
    underWay('10.0.2.1', 10, SWITCH_3), // has been here before: reported and dropped
  ];
  return frames.map((bytes, index) => ({ bytes, time: index * MILLISECOND }));
}
