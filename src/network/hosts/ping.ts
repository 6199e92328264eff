import { Protocol, writeNumber } from '../frames.js';
import type { Drop, NetworkNode } from '../packet.js';
import { Echo, NOT_FOR_THIS_HOST, type IpStack } from './ip-stack.js';

/** Filled in as the network runs. */
export interface Ping {
  /** Of its packet. */
  readonly id: number;
  /** Nanoseconds. Undefined while there is no answer. */
  readonly roundTrip?: number;
  /** There and back. */
  readonly path?: readonly NetworkNode[];
  /** While there is no answer: where the request or the reply was lost. */
  readonly drop?: Drop;
}

/** The header and the 56 bytes that `ping` sends. */
const ECHO_BYTES = 64;

/** Of a flooded ping's many ends, the one that says most: a refusal by its addressee, or the farthest drop. */
function weightOf({ node, reason, packet }: Drop): number {
  if (reason === NOT_FOR_THIS_HOST) return packet.hops - 1.5;
  return node.kind === 'host' ? packet.hops + 0.5 : packet.hops;
}

export function sendPing(stack: IpStack, destination: number, onAnswer?: () => void): Ping {
  const { fabric, directory } = stack;
  const ping: { -readonly [K in keyof Ping]: Ping[K] } = { id: 0 };
  const lost = (drop: Drop): void => {
    if (!ping.path && (!ping.drop || weightOf(drop) > weightOf(ping.drop))) ping.drop = drop;
  };
  const owner = { lost };
  const request = fabric.newPacket(stack.node, owner);
  ping.id = request.id;
  const identifier = ++directory.conversations & 0xffff;
  directory.listen(owner, {
    protocol: Protocol.icmp,
    ports: [identifier, identifier],
    take({ packet, stack: receiver }) {
      if (receiver !== stack || ping.path) return;
      Object.assign(ping, {
        roundTrip: fabric.clock.now - request.sentAt,
        path: packet.path(),
        drop: undefined,
      });
      onAnswer?.();
    },
  });
  const message = Uint8Array.from({ length: ECHO_BYTES }, (_, index) => index);
  writeNumber(message, 4, 4, identifier * 0x10000 + 1);
  stack.sendEcho(Echo.request, message, destination, request);
  return ping;
}
