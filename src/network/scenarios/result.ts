/** What a run gives. These are the fields of `p4emu net --json`; times are in nanoseconds. */

export interface LostPing {
  from: string;
  to: string;
  /** Where the request or its answer ended. Absent if it was still under way, or a controller took it. */
  node?: string;
  port?: number;
  reason: string;
  /** The statement that decided it, where a switch dropped the ping. */
  cause?: string;
  /** The nodes that it passed, up to 64. */
  path: string[];
}

export interface TrafficResult {
  name: string;
  type: string;
  from?: string;
  to?: string;
  sent: number;
  received: number;
  /** One way; for pings, there and back. */
  latency?: { min: number; mean: number; max: number };
  /** The most used first. */
  paths: { path: string[]; packets: number }[];
  /** By place and reason. */
  drops: Record<string, number>;
  bytesReceived?: number;
  retransmitted?: number;
  bitsPerSecond?: number;
  throughput?: { time: number; bitsPerSecond: number }[];
}

export interface Verdict {
  /** Such as `received of 'probe' is 10`. */
  expected: string;
  measured: string;
  holds: boolean;
  /** Of the scenario file. */
  line: number;
}

export interface Layout {
  switches: { name: string; label?: string; program?: string; cpuPort?: number }[];
  hosts: { name: string; ip: string; mac: string; gateway?: string }[];
  links: {
    nodes: readonly [string, string];
    ports: readonly [number, number];
    latency?: number;
    bandwidth?: number;
    /** What arrived from each end. */
    packets?: number[];
    isUp?: boolean;
  }[];
}

export interface RunResult {
  passed: boolean;
  pings: { sent: number; received: number; lost: LostPing[] };
  traffic: TrafficResult[];
  events: { time: number; text: string }[];
  expectations: Verdict[];
  hops: number;
  drops: Record<string, number>;
  recirculations: number;
  /** Loops and storms. */
  warnings: string[];
  /** What commands such as `register_read` printed. */
  output: string;
  topology: Layout;
}
