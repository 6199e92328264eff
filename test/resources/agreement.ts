/** Usage: npx tsx test/resources/agreement.ts RESULTS.jsonl CHECKOUTS */
import { answerTo, MEASURES, measuresFor, readRows } from './recorded.js';

const [file, checkouts] = process.argv.slice(2);
if (!checkouts) {
  console.error('usage: npx tsx test/resources/agreement.ts RESULTS.jsonl CHECKOUTS');
  process.exit(2);
}
const counts = new Map(Object.keys(MEASURES).map((name) => [name, { held: 0, total: 0 }]));
for (const row of readRows(file)) {
  const ours = await answerTo(row, file, checkouts).catch((error: Error) => void console.log(error.message));
  const missed = measuresFor(row).filter(([name, holds]) => {
    const held = !!ours && holds(ours, row);
    counts.get(name)!.total++;
    counts.get(name)!.held += Number(held);
    return !held;
  });
  if (missed.length === 0 || !ours) continue;
  const figures = [ours.fits, ours.stages, ours.resources.sram.used, ours.resources.tcam.used];
  console.log(
    `${row.program} ${row.target}: ours ${figures.join()}; compiler ${[row.fits, row.stages, row.sram, row.tcam].join()}`,
  );
}
for (const [name, { held, total }] of counts) console.log(`${name}: ${held} of ${total}`);
