/** Runs a load through a real simple_switch, in its file mode. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { writePcap } from '../src/index.js';
import { digestOf, here, type Load } from './commands.js';

const PORTS = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const POLL_MS = 20;
const QUIET_MS = 3000;

/** The switch waits a fixed time before it reads its inputs, and the entries must be in by then. */
const secondsToLoad = (commands: number): number => 10 + Math.ceil(commands / 1000);

export async function runBmv2(
  executable: string,
  scratch: string,
  load: Load,
): Promise<{ rate: number; digest: string }> {
  const folder = join(scratch, `bmv2-${load.name}`);
  mkdirSync(folder);
  for (const port of PORTS) writeFileSync(join(folder, `p${port}_in.pcap`), writePcap([]));
  copyFileSync(load.capture, join(folder, 'p0_in.pcap'));
  // With its usual queues, the switch would drop what it cannot keep up with.
  const commands = `set_queue_depth ${load.packets}\n${readFileSync(load.entries, 'utf8')}`;
  const wait = secondsToLoad(commands.split('\n').length);
  const interfaces = PORTS.flatMap((port) => ['-i', `${port}@p${port}`]);
  const child = spawn(
    executable,
    ['--use-files', String(wait), ...interfaces, here(`bmv2/${load.name}.json`)],
    { cwd: folder, stdio: 'ignore' },
  );
  await once(child, 'spawn');
  try {
    const deadline = performance.now() + 1000 * wait;
    await setTimeout(2000);
    const beside = join(dirname(executable), 'simple_switch_CLI');
    const cli = spawnSync(existsSync(beside) ? beside : 'simple_switch_CLI', {
      input: commands,
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    if (cli.status !== 0) throw new Error('simple_switch_CLI failed');
    if (performance.now() > deadline)
      throw new Error('bmv2 started on the packets before its entries were loaded');
    const seconds = await timeOfOutput(
      () => PORTS.reduce((sum, port) => sum + statSync(join(folder, `p${port}_out.pcap`)).size, 0),
      deadline,
    );
    return { rate: load.packets / seconds, digest: digestOf(folder, /^p(\d+)_out\.pcap$/) };
  } finally {
    child.kill();
    if (child.exitCode === null) await once(child, 'exit');
  }
}

/** Seconds from the first growth of the output to the last. */
async function timeOfOutput(size: () => number, expectedAt: number): Promise<number> {
  let first: number | undefined;
  let last = expectedAt + 10 * QUIET_MS;
  for (let before = size(); performance.now() < last + QUIET_MS; await setTimeout(POLL_MS)) {
    if (size() === before) continue;
    before = size();
    last = performance.now();
    first ??= last;
  }
  if (first === undefined) throw new Error('bmv2 sent nothing');
  return (last - first) / 1000;
}
