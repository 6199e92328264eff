/** Starts a scenario's traffic. */
import { readCapture, type Frame } from '../../capture/memory.js';
import { readBytes } from '../../files.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Flow } from '../hosts/flow.js';
import { startFrames } from '../hosts/frame-flow.js';
import type { Host } from '../hosts/host.js';
import type { Network } from '../network.js';
import type { Packet } from '../packet.js';
import { PingSeries } from './pings.js';
import type { TrafficResult } from './result.js';
import type { Traffic } from './schema.js';

export interface Stage {
  readonly network: Network;
  /** The step of throughput over time. */
  readonly interval: number;
  /** When the run stops, whatever is still to be sent. */
  readonly end: number;
  /** Places the errors of `work` at a key of the item that is being set up. */
  under<T>(key: string, work: () => T): T;
  /** The path of a file that the scenario names. */
  input(path: string): string;
  warn(message: string): void;
  onPing(id: number): void;
}

function* repeated(bytes: Uint8Array, count: number, every: number): Generator<Frame> {
  for (let round = 0; round < count; round++) yield { bytes, time: round * every };
}

function startRawFrames({ network, under, interval, end }: Stage, item: Traffic & { type: 'frames' }): Flow {
  const { count, every, at: start } = item;
  const sender = under('from', () => network.node(item.from));
  const port = sender.kind === 'host' ? 0 : (item.port ?? sender.cpuPort);
  under('port', () => {
    if (sender.kind === 'switch') sender.device.chassis.replication.requirePort(port);
    else if (item.port !== undefined) fail("only a switch takes a 'port'");
  });
  const send = (bytes: Uint8Array, packet: Packet): void =>
    sender.kind === 'host' ? sender.enqueue(bytes, packet) : sender.admit(port, bytes, packet);
  const frames = repeated(Buffer.from(item.hex, 'hex'), count, every);
  return startFrames(network.fabric, sender, send, frames, {
    start,
    duration: Math.max(0, Math.min((count - 1) * every, end - start)),
    interval,
  });
}

export function startTraffic(stage: Stage, item: Traffic): Flow | PingSeries {
  const { network, under, interval } = stage;
  if (item.at >= stage.end) under('at', () => fail("this is not before the scenario's 'duration' ends"));
  if (item.type === 'frames') return startRawFrames(stage, item);
  const pings = new PingSeries(network, stage.onPing);
  if (item.type === 'pingall') {
    pings.sendToAll(item.at);
    return pings;
  }
  const from = under('from', () => network.host(item.from));
  if (item.type === 'replay') {
    const path = stage.input(item.file);
    const { packets, warnings } = under('file', () => readCapture(readBytes(path), { fileName: path }));
    warnings.forEach(stage.warn);
    return from.replay(packets, { start: item.at, interval });
  }
  const to = under('to', (): Host | string => {
    const target = /^[\d.]+$/.test(item.to) ? item.to : network.host(item.to);
    from.addressOf(target);
    return target;
  });
  if (item.type !== 'ping') {
    const timing = { start: item.at, duration: Math.min(item.duration, stage.end - item.at), interval };
    return item.type === 'udp' ? from.udp(to, { ...item, ...timing }) : from.tcp(to, { ...item, ...timing });
  }
  const sendRound = (round: number): void =>
    network.at(item.at + round * item.every, () => {
      pings.send(from, to);
      if (round + 1 < item.count) sendRound(round + 1);
    });
  sendRound(0);
  return pings;
}

export function summarise(item: Traffic, name: string, running: Flow | PingSeries): TrafficResult {
  const { type } = item;
  const head = {
    name,
    type,
    from: 'from' in item ? item.from : undefined,
    to: 'to' in item ? item.to : undefined,
  };
  if (running instanceof PingSeries) return { ...head, ...running.summary(type === 'ping') };
  const { sent, received, latency, bytesReceived, retransmitted, bitsPerSecond } = running;
  const paths = Array.from(running.paths, ([path, packets]) => ({ path: path.split(' '), packets }));
  return {
    ...head,
    sent,
    received,
    latency,
    paths: paths.sort((a, b) => b.packets - a.packets),
    drops: Object.fromEntries(running.drops),
    bytesReceived,
    retransmitted: type === 'tcp' ? retransmitted : undefined,
    bitsPerSecond,
    throughput: running.throughput(),
  };
}
