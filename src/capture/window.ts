import { PacketBuffer } from '../engine/machine.js';

/** Where the bytes of a capture come from. */
export interface ByteSource {
  /** Puts the next bytes into `room` and returns how many: 0 at the end. */
  read(room: Uint8Array): Promise<number>;
  /** Set at the end if the source itself knows that more should have come. */
  readonly cutOff?: boolean;
}

/** The part of a capture that is in memory. The bytes from `at` to `end` are still to be decoded. */
export class ByteWindow {
  at = 0;
  /** Where in the capture the buffer starts. */
  #base = 0;

  private constructor(
    public buffer: PacketBuffer,
    public end: number,
    public ended: boolean,
    readonly source: ByteSource,
  ) {}

  static whole(bytes: Uint8Array, cutOff = false): ByteWindow {
    return new ByteWindow(new PacketBuffer(bytes), bytes.length, true, { read: async () => 0, cutOff });
  }

  static over(source: ByteSource, size: number): ByteWindow {
    return new ByteWindow(PacketBuffer.ofSize(size), 0, false, source);
  }

  /** How many bytes of the capture lie before `at`. */
  get position(): number {
    return this.#base + this.at;
  }

  get unread(): Uint8Array {
    return this.buffer.bytes.subarray(this.at, this.end);
  }

  /** Gives up what is decoded and reads on. A record that fills the whole window makes it grow. */
  async refill(): Promise<void> {
    const { unread } = this;
    if (unread.length === this.buffer.bytes.length) {
      this.buffer = PacketBuffer.ofSize(2 * unread.length);
      this.buffer.bytes.set(unread);
    } else if (this.at > 0) {
      this.buffer.bytes.copyWithin(0, this.at, this.end);
    }
    this.#base += this.at;
    this.at = 0;
    const count = await this.source.read(this.buffer.bytes.subarray(unread.length));
    this.end = unread.length + count;
    this.ended = count === 0;
  }

  /** Reads until the window holds `count` bytes, or all that there are. */
  async gather(count: number): Promise<void> {
    while (!this.ended && this.end - this.at < count) await this.refill();
  }
}

/** A source that copies from chunks as they come. */
export function sourceOfChunks(chunks: AsyncIterator<Uint8Array>): ByteSource {
  let chunk: Uint8Array = new Uint8Array(0);
  return {
    async read(room) {
      while (chunk.length === 0) {
        const next = await chunks.next();
        if (next.done) return 0;
        chunk = next.value;
      }
      const count = Math.min(room.length, chunk.length);
      room.set(chunk.subarray(0, count));
      chunk = chunk.subarray(count);
      return count;
    },
  };
}
