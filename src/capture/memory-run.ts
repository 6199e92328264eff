import type { Device } from '../arch/device.js';
import { PcapSink } from './pcap-sink.js';
import type { CaptureReader } from './reader.js';
import { Replay } from './replay.js';

/** Plays captures that are in memory through a switch, into pcap files in memory, as often as it is asked. */
export class MemoryRun {
  readonly sink: PcapSink;
  /** In one play. */
  readonly packets: number = 0;
  readonly bytes: number = 0;

  constructor(
    private readonly device: Device,
    private readonly openReaders: () => CaptureReader[],
  ) {
    this.sink = device.chassis.sink = new PcapSink(device.state.clock, device.chassis.sent.length);
    for (const reader of openReaders()) {
      for (; reader.next(); this.packets++) this.bytes += reader.length;
    }
  }

  play(): void {
    this.sink.rewind();
    new Replay(this.openReaders(), this.device, this.device.state.clock, this.sink).playAll();
  }
}
