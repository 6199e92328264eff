declare module 'pcap-parser' {
  export interface RecordHeader {
    timestampSeconds: number;
    timestampMicroseconds: number;
    capturedLength: number;
    originalLength: number;
  }

  export interface Packet {
    header: RecordHeader;
    data: Buffer;
  }

  export interface Parser {
    /** The bytes that it has not decoded yet. */
    buffer: Buffer | null;
    on(event: 'packetHeader', listener: (header: RecordHeader) => void): void;
    on(event: 'packet', listener: (packet: Packet) => void): void;
  }

  const pcapParser: { parse(stream: { on: unknown; pause(): void; resume(): void }): Parser };
  export default pcapParser;
}
