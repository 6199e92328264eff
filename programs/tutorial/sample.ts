import { MILLISECOND, udpFrame, type Frame } from '../../src/index.js';

/** The third packet has no route. */
export const samplePackets = (): Frame[] =>
  ['10.0.2.1', '10.0.3.1', '10.0.6.1', '10.0.2.7'].map((destination, index) => ({
    bytes: udpFrame({ source: '10.0.1.1', destination, payload: 18 }),
    time: index * MILLISECOND,
  }));
