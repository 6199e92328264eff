import { join } from 'node:path';
import { PcapSink } from '../capture/pcap-sink.js';
import type { Network } from '../network/network.js';
import type { Draft, OutputFiles } from './output-files.js';

export const CAPTURE_CHOICES = ['all', 'hosts', 'links', 'none'] as const;
export type CaptureChoice = (typeof CAPTURE_CHOICES)[number];

/** The files of `p4emu net -o`. */
export const OUTPUT_NAME = /^((host|link)-[\w%.-]+\.pcap|results\.json|report\.html)$/;

/** Whatever a node is called, its file stays in the folder and is its own. */
const safe = (name: string): string =>
  name.replace(/\W/gu, (character) => Buffer.from(character).toString('hex').replace(/../g, '%$&'));

/** Writes what each host receives, and what each link carries both ways. Returns what writes the last of it. */
export function captureInto(
  folder: string,
  files: OutputFiles,
  network: Network,
  choice: CaptureChoice,
): () => void {
  const { hosts, links } = network;
  const names = [
    ...hosts.map(({ name }) => `host-${safe(name)}`),
    ...links.map(
      ({ nodes, ports }) => `link-${nodes.map(({ name }, end) => `${safe(name)}.${ports[end]}`).join('-')}`,
    ),
  ];
  const drafts: Draft[] = [];
  const sink = new PcapSink(network.fabric.clock, names.length, {
    append: (file, bytes) =>
      (drafts[file] ??= files.create(join(folder, `${names[file]}.pcap`))).append(bytes),
    revise() {},
  });
  const write = (file: number, bytes: Uint8Array): void => {
    const { buffer, at } = sink.open(file, bytes.length);
    buffer.bytes.set(bytes, at);
    sink.close(file, bytes.length);
  };
  const fileOfLink = new Map(links.map((link, index) => [link, hosts.length + index]));
  if (choice === 'all' || choice === 'hosts')
    network.onDelivery(({ node, bytes }) => write(node.index, bytes));
  if (choice === 'all' || choice === 'links')
    network.onHop(({ node, port, bytes }) =>
      write(fileOfLink.get(network.node(node.name).links.get(port)!)!, bytes),
    );
  return () => sink.flush();
}
