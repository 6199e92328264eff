/** Runs the front end on p4c's test programs: the samples must pass, and the errors must not. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkSource } from '../../src/api/program.js';
import { readSource } from '../../src/files.js';
import { InputError, type Diagnostic } from '../../src/syntax/diagnostics.js';

interface Verdict {
  name: string;
  errors: readonly Diagnostic[];
  crash?: Error;
}

function checkFolder(p4c: string, folder: string): Verdict[] {
  const root = join(p4c, 'testdata', folder);
  const options = { include: [join(p4c, 'p4include')] };
  return readdirSync(root)
    .filter((name) => name.endsWith('.p4'))
    .map((name) => {
      try {
        checkSource(readSource(join(root, name)), options);
        return { name, errors: [] };
      } catch (error) {
        return error instanceof InputError
          ? { name, errors: error.diagnostics }
          : { name, errors: [], crash: error as Error };
      }
    });
}

/** The "FILE:LINE" places that p4c names in its errors, without those of its warnings. */
function placesOfP4c(p4c: string, name: string): Set<string> {
  const path = join(p4c, 'testdata/p4_16_errors_outputs', `${name}-stderr`);
  const places = new Set<string>();
  let inWarning = false;
  for (const line of existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []) {
    if (/warning:|error/.test(line)) inWarning = line.includes('warning:');
    const [, file, number] = /([\w.+-]+\.p4)\((\d+)\)/.exec(line) ?? [];
    if (file && !inWarning) places.add(`${file}:${number}`);
  }
  return places;
}

const share = (part: number, whole: number): string =>
  `${part} of ${whole} (${((100 * part) / whole).toFixed(1)} %)`;

/** Prints the figures, and with `verbose` each case that falls short. Returns whether the goals are met. */
export function sweepFrontEnd(p4c: string, verbose = false): boolean {
  const samples = checkFolder(p4c, 'p4_16_samples');
  const faulty = checkFolder(p4c, 'p4_16_errors');
  const crashed = [...samples, ...faulty].filter((each) => each.crash);
  const accepted = samples.filter((each) => !each.crash && each.errors.length === 0);
  const rejected = faulty.filter((each) => each.errors.some((error) => error.line !== undefined));
  // p4c gives no line when it stops at something else, such as a test's lack of core.p4.
  const comparable = rejected.filter(({ name }) => placesOfP4c(p4c, name).size > 0);
  const agreeing = comparable.filter(({ name, errors }) => {
    const places = placesOfP4c(p4c, name);
    return errors.some(({ file = '', line }) => places.has(`${basename(file)}:${line}`));
  });

  const list = (title: string, all: Verdict[], good: Verdict[]): void => {
    for (const { name, errors, crash } of all.filter((each) => !good.includes(each))) {
      console.log(`${title} ${name}: ${crash?.stack ?? errors[0]?.text ?? ''}`);
    }
  };
  list('crashed on', crashed, []);
  if (verbose) {
    list('rejected', samples, accepted);
    list('accepted', faulty, rejected);
    list('other line in', comparable, agreeing);
  }
  console.log(`p4_16_samples accepted:          ${share(accepted.length, samples.length)}`);
  console.log(`p4_16_errors rejected:           ${share(rejected.length, faulty.length)}`);
  console.log(`  on a line that p4c names too:  ${share(agreeing.length, faulty.length)}`);
  console.log(`  on another line:               ${comparable.length - agreeing.length}`);
  console.log(`  where p4c names no line:       ${rejected.length - comparable.length}`);
  console.log(`stack traces:                    ${crashed.length}`);
  return (
    crashed.length === 0 && accepted.length >= 0.95 * samples.length && agreeing.length >= 0.8 * faulty.length
  );
}
