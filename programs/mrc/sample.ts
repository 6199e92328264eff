/** The sample: what host 1 sends to switch 1 of the paper's six-node network. */
import { MILLISECOND, udpFrame, type Frame } from '../../src/index.js';

/** To each other host, in each of the three configurations. */
export function samplePackets(): Frame[] {
  const frames = [6, 5, 4, 3, 2].flatMap((host) =>
    [0, 4, 8].map((tos) => udpFrame({ source: '10.0.1.1', destination: `10.0.${host}.1`, tos, payload: 18 })),
  );
  return frames.map((bytes, index) => ({ bytes, time: index * MILLISECOND }));
}
