import { EventEmitter } from 'node:events';
import pcapParser, { type Packet } from 'pcap-parser';
import { readFileHeader, type PcapVariant } from './pcap.js';
import { CaptureReader, type ReaderOptions } from './reader.js';
import type { ByteWindow } from './window.js';

/**
 * Classic microsecond pcap from a pipe, decoded by pcap-parser. That library trusts every length and does not
 * notice a capture that is cut off, so both are checked here.
 */
export class PipedPcapReader extends CaptureReader {
  readonly #feed = Object.assign(new EventEmitter(), { pause() {}, resume() {} });
  readonly #parser = pcapParser.parse(this.#feed);
  readonly #link: number;
  /** Decoded, and still in the window. */
  #packets: Packet[] = [];
  #taken = 0;
  #headers = 0;

  constructor(window: ByteWindow, options: ReaderOptions, variant: PcapVariant) {
    super(window, options);
    this.#link = readFileHeader(window, variant, options.name);
    this.port = this.portOf(0);
    this.#parser.on('packetHeader', (header) => this.checkLength(header.capturedLength, ++this.#headers));
    this.#parser.on('packet', (packet) => this.#packets.push(packet));
  }

  next(): boolean {
    if (this.#taken === this.#packets.length) this.#decodeWindow();
    if (this.#packets.length === 0) return false;
    const { header, data } = this.#packets[this.#taken++];
    this.stamp(header.timestampSeconds, header.timestampMicroseconds * 1000);
    const start = data.byteOffset - this.window.buffer.bytes.byteOffset;
    return this.present(this.#link, start, data.length, header.originalLength);
  }

  protected override get endsInRecord(): boolean {
    return super.endsInRecord || this.#headers > this.count;
  }

  #decodeWindow(): void {
    const { window } = this;
    const { buffer, byteOffset, length } = window.unread;
    this.#packets = [];
    this.#taken = 0;
    this.#feed.emit('data', Buffer.from(buffer, byteOffset, length));
    // The window keeps what is left over. The library would join it to the next chunk with `new Buffer`,
    // which copies both and makes Node.js print a warning.
    window.at = window.end - this.#parser.buffer!.length;
    this.#parser.buffer = null;
  }
}
