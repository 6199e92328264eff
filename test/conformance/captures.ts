/**
 * Passes real captures through a program that does nothing: tsx test/conformance/captures.ts FOLDER [OUT].
 * FOLDER/expected.tsv has the columns file, link_types, packets, captured_bytes, original_bytes and
 * first_timestamp. The port files stay in OUT, if that is given.
 */
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { OutputFiles } from '../../src/cli/output-files.js';
import { playCaptures } from '../../src/cli/run-captures.js';
import { compile, InputError, Switch } from '../../src/index.js';
import { MIRROR } from '../capture/support.js';

const [folder, kept] = process.argv.slice(2);
if (!folder) throw new Error('usage: captures.ts FOLDER [OUT]');
const out = kept ?? mkdtempSync(join(tmpdir(), 'p4emu-captures-'));
const program = compile(MIRROR);

/** Counts the output without the product's reader. */
async function passThrough(file: string, wrapEthernet: boolean) {
  const [path, output] = [join(folder, file), join(out, file)];
  const files = new OutputFiles([path]);
  try {
    await playCaptures(new Switch(program), { input: [{ port: 0, path }], output, wrapEthernet }, files, {
      showProgress: false,
    });
    files.commit();
  } catch (error) {
    files.discard();
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message };
  }
  const counts = { packets: 0, captured_bytes: 0, original_bytes: 0, first_timestamp: '-' };
  if (!existsSync(join(output, 'port0.pcap'))) return { counts };
  const bytes = readFileSync(join(output, 'port0.pcap'));
  const fraction = bytes.readUInt32LE(28) * (bytes.readUInt32LE(0) === 0xa1b2c3d4 ? 1000 : 1);
  counts.first_timestamp = `${bytes.readUInt32LE(24)}.${`${fraction}`.padStart(9, '0')}`;
  for (let at = 24; at < bytes.length; at += 16 + bytes.readUInt32LE(at + 8)) {
    counts.packets++;
    counts.captured_bytes += bytes.readUInt32LE(at + 8);
    counts.original_bytes += bytes.readUInt32LE(at + 12);
  }
  return { counts };
}

async function verdictOn(row: Record<string, string>): Promise<string> {
  const otherLinks = row.link_types
    .split(',')
    .map((link) => parseInt(link))
    .filter((link) => link !== 1 && link >= 0);
  const { counts, refusal } = await passThrough(row.file, false);
  if (counts) {
    // Simple packet blocks have no time, and pcap's seconds wrap in 2106.
    const first =
      row.first_timestamp === 'none'
        ? '0.000000000'
        : row.first_timestamp.replace(/^\d+/, (seconds) => `${Number(seconds) >>> 0}`);
    const same = Object.entries(counts).every(
      ([name, value]) => `${value}` === { ...row, first_timestamp: first }[name],
    );
    return same
      ? `${otherLinks.length === 0 ? 'Ethernet' : 'other'}: passes with the expected counts`
      : `WRONG ${row.file}: ${JSON.stringify(counts)}`;
  }
  if (!otherLinks.some((link) => refusal.includes(`link type ${link} (`)))
    return `WRONG ${row.file}: ${refusal}`;
  if (!refusal.includes('--wrap-ethernet')) return 'other: names its link type';
  const wrapped = await passThrough(row.file, true);
  return wrapped.counts?.packets === Number(row.packets)
    ? 'other: names its link type, and passes with --wrap-ethernet'
    : `WRONG ${row.file}: wrapped, ${JSON.stringify(wrapped)}`;
}

const [columns, ...lines] = readFileSync(join(folder, 'expected.tsv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split('\t'));
const tally = new Map<string, number>();
for (const line of lines) {
  const verdict = await verdictOn(Object.fromEntries(columns.map((name, index) => [name, line[index]])));
  tally.set(verdict, (tally.get(verdict) ?? 0) + 1);
}
if (!kept) rmSync(out, { recursive: true });
for (const [verdict, count] of [...tally].sort()) console.log(`${`${count}`.padStart(4)}  ${verdict}`);
process.exitCode =
  lines.length > 0 && ![...tally.keys()].some((verdict) => verdict.startsWith('WRONG')) ? 0 : 1;
