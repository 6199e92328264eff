import { Protocol, UDP_BYTES, udpFrame } from '../frames.js';
import { requirePositive, SECOND } from '../units.js';
import { Flow, flowSettings, type FlowOptions } from './flow.js';
import type { IpStack } from './ip-stack.js';

export interface UdpOptions extends FlowOptions {
  /** Bits of payload per second. */
  rate: number;
  /**
   * Each packet leaves late by a random share of the gap between packets, up to this one; 0 unless given. Flows
   * in perfect step share a full queue unevenly, and 1 prevents that.
   */
  jitter?: number;
}

export function startUdp(stack: IpStack, destination: number, options: UdpOptions): Flow {
  const { fabric, directory } = stack;
  const { clock } = fabric;
  const settings = flowSettings(stack, options, 1472);
  const { start, duration, payloadBytes: payload, sourcePort, destinationPort, tos } = settings;
  const gap = (payload * 8 * SECOND) / requirePositive(options.rate, 'a rate');
  const flow = new Flow(start, duration, settings.interval);
  directory.listen(flow, {
    protocol: Protocol.udp,
    ports: [sourcePort, destinationPort],
    take: ({ packet, start, end }) => flow.arrived(packet, end - start - UDP_BYTES, clock.now),
  });
  const fields = {
    source: stack.ip,
    destination,
    sourcePort,
    destinationPort,
    tos,
    payload,
    identification: 0,
  };
  const send = (): void => {
    fields.identification = flow.sent++;
    stack.send(udpFrame(fields), fabric.newPacket(stack.node, flow));
  };
  const { jitter = 0 } = options;
  const sendLate = (): void => clock.at(clock.now + fabric.random.fraction() * jitter * gap, send);
  fabric.every(gap, jitter > 0 ? sendLate : send, { start, stop: start + duration });
  return flow;
}
