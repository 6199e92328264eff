/** Holds the allocator against results recorded from the Tofino compiler. */
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { compileFile } from '../../src/api/program.js';
import { checkTarget } from '../../src/resources/check.js';
import type { TofinoReport } from '../../src/resources/findings.js';
import { builtInTarget, definesOf } from '../../src/resources/targets.js';

interface Row {
  /** Without it, `program` lies beside the results. */
  repo?: string;
  program: string;
  include?: string[];
  target: string;
  fits: boolean;
  stages?: number;
  sram?: number;
  tcam?: number;
  tables?: Record<string, number[]>;
}

export const readRows = (file: string): Row[] =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

export async function answerTo(
  { repo, program, include = [], target }: Row,
  file: string,
  checkouts = '',
): Promise<TofinoReport> {
  const root = repo ? join(checkouts, basename(repo)) : dirname(file);
  const options = {
    include: include.map((folder) => join(root, folder)),
    defines: definesOf(builtInTarget(target)),
  };
  return (await checkTarget(compileFile(join(root, program), options), target)) as TofinoReport;
}

const near = (ours: number, theirs = 0) => Math.abs(ours - theirs) <= Math.max(2, 0.15 * theirs);

/** All but the first are taken on the programs that fit. */
export const MEASURES: Record<string, (ours: TofinoReport, theirs: Row) => boolean> = {
  'same verdict': (ours, { fits }) => ours.fits === fits,
  'same number of stages': (ours, { stages }) => ours.stages === stages,
  'stages within one': (ours, { stages = 0 }) => Math.abs(ours.stages - stages) <= 1,
  'SRAM and TCAM within 15 %': ({ resources }, { sram, tcam }) =>
    near(resources.sram.used, sram) && near(resources.tcam.used, tcam),
  'SRAM and TCAM to the block': ({ resources }, { sram, tcam }) =>
    resources.sram.used === sram && resources.tcam.used === tcam,
  'every declared table in the same stages': (ours, { tables = {} }) =>
    ours.tables.every(({ name, stages }) => {
      const theirs = tables[name] ?? tables[name.replace(/^\w+\./, '')];
      return !theirs || theirs.at(-1) === stages.at(-1);
    }),
};

export const measuresFor = (row: Row) => Object.entries(MEASURES).slice(0, row.fits ? undefined : 1);
