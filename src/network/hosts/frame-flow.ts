import type { Frame } from '../../capture/memory.js';
import type { Fabric } from '../fabric.js';
import type { NetworkNode, Packet } from '../packet.js';
import { MILLISECOND } from '../units.js';
import { Flow } from './flow.js';

/** Frames that are sent as they are. Each host that one reaches counts as receiving it, with all its bytes. */
class FrameFlow extends Flow {
  reached(packet: Packet, length: number, now: number): void {
    // A host's answer goes on as the same packet.
    let step = packet.previous;
    while (step?.previous && step.node.kind === 'switch') step = step.previous;
    if (!step?.previous) this.arrived(packet, length, now);
  }
}

/** `frames` are in the order of their times, which count from `start` and end by `duration`. */
export function startFrames(
  fabric: Fabric,
  sender: NetworkNode,
  send: (bytes: Uint8Array, packet: Packet) => void,
  frames: Iterator<Frame>,
  { start, duration, interval = 100 * MILLISECOND }: { start: number; duration: number; interval?: number },
): Flow {
  const flow = new FrameFlow(fabric.requireFuture(start), duration + interval, interval);
  const sendNext = (): void => {
    const next = frames.next();
    if (next.done) return;
    fabric.clock.at(start + next.value.time, () => {
      flow.sent++;
      send(next.value.bytes, fabric.newPacket(sender, flow));
      sendNext();
    });
  };
  sendNext();
  return flow;
}
