/** The receiving end of a TCP flow. It acknowledges every segment, selectively (RFC 2018). */
import { readNumber, TcpFlag, tcpFrame, writeNumber } from '../frames.js';
import type { Flow } from './flow.js';
import type { Datagram } from './ip-stack.js';

export const TcpOption = {
  end: 0,
  none: 1,
  segmentSize: 2,
  windowScale: 3,
  sackPermitted: 4,
  sack: 5,
} as const;
const WINDOW_SCALE = 7;
export const WINDOW_BYTES = 0xffff << WINDOW_SCALE;
const MAX_SACK_BLOCKS = 3;

export const handshakeOptions = (segmentBytes: number): Uint8Array =>
  Uint8Array.from(
    [
      [TcpOption.segmentSize, 4, segmentBytes >> 8, segmentBytes],
      [TcpOption.sackPermitted, 2],
      [TcpOption.windowScale, 3, WINDOW_SCALE],
    ].flat(),
  );

/** Both ends start at sequence number 0, so byte `offset` of the stream has number `offset + 1`. */
export const offsetOf = (sequence: number, near: number): number => near + ((sequence - 1 - near) | 0);

interface Block {
  start: number;
  end: number;
}

export class TcpReceiver {
  /** Bytes that have arrived in order. */
  #expected = 0;
  /** What has arrived beyond them, the latest first. */
  #blocks: Block[] = [];

  constructor(
    private readonly flow: Flow,
    private readonly segmentBytes: number,
    private readonly tos: number,
  ) {}

  receive(datagram: Datagram): void {
    const { frame, start, end, packet, stack } = datagram;
    const flags = frame[start + 13];
    const length = end - start - 4 * (frame[start + 12] >> 4);
    if (flags & TcpFlag.syn) return this.#answer(datagram, TcpFlag.syn, handshakeOptions(this.segmentBytes));
    if (flags & TcpFlag.fin) return this.#answer(datagram, TcpFlag.fin);
    if (length <= 0) return;
    const offset = offsetOf(readNumber(frame, start + 4, 4), this.#expected);
    const isNew = this.#store({ start: offset, end: offset + length });
    this.flow.arrived(packet, isNew ? length : 0, stack.fabric.clock.now);
    this.#answer(datagram, 0, this.#sackOption());
  }

  #store(block: Block): boolean {
    const blocks = this.#blocks;
    if (block.end <= this.#expected || blocks.some((old) => old.start <= block.start && block.end <= old.end))
      return false;
    const touching = blocks.filter((old) => old.start <= block.end && block.start <= old.end);
    for (const old of touching) {
      block.start = Math.min(block.start, old.start);
      block.end = Math.max(block.end, old.end);
    }
    this.#blocks = blocks.filter((old) => !touching.includes(old));
    if (block.start <= this.#expected) this.#expected = block.end;
    else this.#blocks.unshift(block);
    return true;
  }

  #sackOption(): Uint8Array | undefined {
    if (this.#blocks.length === 0) return undefined;
    const edges = this.#blocks.slice(0, MAX_SACK_BLOCKS).flatMap(({ start, end }) => [start, end]);
    const option = new Uint8Array(4 + 4 * edges.length);
    option.set([TcpOption.none, TcpOption.none, TcpOption.sack, option.length - 2]);
    edges.forEach((edge, index) => writeNumber(option, 4 + 4 * index, 4, edge + 1));
    return option;
  }

  #answer({ stack, source, frame, start }: Datagram, flags: number, tcpOptions?: Uint8Array): void {
    const answer = tcpFrame({
      source: stack.ip,
      destination: source,
      sourcePort: readNumber(frame, start + 2, 2),
      destinationPort: readNumber(frame, start, 2),
      tos: this.tos,
      sequence: flags === TcpFlag.syn ? 0 : 1,
      acknowledgement: this.#expected + (flags === TcpFlag.fin ? 2 : 1),
      flags: flags | TcpFlag.ack,
      tcpOptions,
    });
    stack.send(answer, stack.fabric.newPacket(stack.node, this.flow));
  }
}
