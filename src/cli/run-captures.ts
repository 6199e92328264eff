/** The middle of `run`: from capture files, through the switch, to port files. */
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Switch } from '../api/switch.js';
import { PcapSink, type PortStore } from '../capture/pcap-sink.js';
import { Replay } from '../capture/replay.js';
import { PacketBuffer } from '../engine/machine.js';
import { plural } from '../syntax/diagnostics.js';
import { CaptureInputs, type CaptureFlags } from './capture-inputs.js';
import type { Draft, OutputFiles } from './output-files.js';
import { ProgressLine } from './run-progress.js';
import { printAside } from './run-summary.js';
import { tuneForPackets } from './tuning.js';

export interface PlayFlags extends CaptureFlags {
  output?: string;
}

const PORT_FILE = /^port(0|[1-9]\d*)\.pcap$/;
const SLICE_MS = 20;
const [FIRST_BATCH, MAX_BATCH] = [16, 4096];

/** Leaves the port files as drafts, and returns warnings about the captures. */
export async function playCaptures(
  { device, program }: Switch,
  flags: PlayFlags,
  files: OutputFiles,
  { showProgress }: { showProgress: boolean },
): Promise<string[]> {
  const { chassis, state } = device;
  const inputs = new CaptureInputs(flags, chassis.replication);
  const progress = showProgress ? new ProgressLine(process.stderr) : undefined;
  state.listeners.log = (text) => {
    progress?.clear();
    printAside(text);
  };
  try {
    const readers = await inputs.open();
    const sink = new PcapSink(state.clock, program.build.portCount, portStore(files, flags.output));
    chassis.sink = sink;
    const replay = new Replay(readers, device, state.clock, sink);
    tuneForPackets();
    await playInSlices(replay, () =>
      progress?.update(chassis.received, inputs.bytesRead / inputs.totalBytes),
    );
    sink.flush();
    // An interrupt that came during the last slice must be heard before the files are committed.
    await setImmediate();
    return [
      ...readers.flatMap((reader) => reader.warnings()),
      ...inputs.warnings(),
      ...timeWarnings(replay, sink),
    ];
  } finally {
    progress?.clear();
    inputs.close();
  }
}

/** Keeps what each port sends as `folder/port<N>.pcap`, or nowhere if there is no folder. */
function portStore(files: OutputFiles, folder: string | undefined): PortStore {
  if (folder === undefined) return { append() {}, revise() {} };
  files.claimFolder(folder, PORT_FILE);
  const drafts = new Map<number, Draft>();
  return {
    append(port, bytes) {
      if (!drafts.has(port)) drafts.set(port, files.create(join(folder, `port${port}.pcap`)));
      drafts.get(port)!.append(bytes);
    },
    revise(edit) {
      for (const draft of drafts.values())
        draft.revise((part, position) => edit(new PacketBuffer(part), position));
    },
  };
}

/** Returns to the event loop now and then, however slow the program is, so that an interrupt is heard. */
async function playInSlices(replay: Replay, onSlice: () => void): Promise<void> {
  let batch = FIRST_BATCH;
  for (let sliceStart = performance.now(), batchStart = sliceStart; !replay.play(batch);) {
    const quick = performance.now() - batchStart < SLICE_MS;
    batch = quick ? Math.min(2 * batch, MAX_BATCH) : Math.ceil(batch / 4);
    await replay.hungry?.refill();
    batchStart = performance.now();
    if (batchStart - sliceStart < SLICE_MS) continue;
    onSlice();
    await setImmediate();
    sliceStart = batchStart = performance.now();
  }
}

function timeWarnings({ latecomers }: Replay, { timeWrapped }: PcapSink): string[] {
  const warnings = [];
  if (latecomers > 0)
    warnings.push(
      `timestamps run backwards at ${plural(latecomers, 'packet')}; the switch's clock stood still for them`,
    );
  if (timeWrapped)
    warnings.push(
      'some timestamps lie outside the years 1970 to 2106 that pcap can hold; their seconds wrap round',
    );
  return warnings;
}
