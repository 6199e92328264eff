import { join } from 'node:path';
import type { PortStore } from '../capture/pcap-sink.js';
import { PacketBuffer } from '../engine/machine.js';
import type { Draft, OutputFiles } from './output-files.js';

const PORT_FILE = /^port(0|[1-9]\d*)\.pcap$/;

/** Keeps what each port sends as `folder/port<N>.pcap`, or nowhere if there is no folder. */
export function portStore(files: OutputFiles, folder: string | undefined): PortStore {
  if (folder === undefined) return { append() {}, revise() {} };
  files.claimFolder(folder, PORT_FILE);
  const drafts = new Map<number, Draft>();
  return {
    append(port, bytes) {
      if (!drafts.has(port)) drafts.set(port, files.create(join(folder, `port${port}.pcap`)));
      drafts.get(port)!.append(bytes);
    },
    revise: (edit) =>
      drafts.forEach((draft) => draft.revise((part, position) => edit(new PacketBuffer(part), position))),
  };
}
