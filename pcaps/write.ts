/** Writes pcaps/NAME.pcap from the `samplePackets()` of each programs/NAME/sample.ts. */
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { writePcap, type Frame } from '../src/capture/memory.js';
import { writeOutputFile } from '../src/cli/output-files.js';
import { plural } from '../src/syntax/diagnostics.js';

const programs = new URL('../programs/', import.meta.url);

for (const name of readdirSync(programs).sort()) {
  const sample = new URL(`${name}/sample.ts`, programs);
  if (!existsSync(sample)) continue;
  const { samplePackets }: { samplePackets(): Frame[] } = await import(sample.href);
  const packets = samplePackets();
  writeOutputFile(fileURLToPath(new URL(`${name}.pcap`, import.meta.url)), writePcap(packets), []);
  console.log(`pcaps/${name}.pcap: ${plural(packets.length, 'packet')}`);
}
