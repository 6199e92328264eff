/** Section 4: stages on Tofino, and table 4. */
import { checkTarget, type Program } from '../../../src/index.js';
import type { Section } from '../../common/sections.js';
import type { Result } from '../../experiment.js';

const TABLE_4 = [
  { name: 'Virtex 7', target: 'xcvh580t', luts: 26_234, registers: 29_944, bramKb: 396 },
  { name: 'Virtex US+', target: 'xcvu7p', luts: 26_221, registers: 30_520, bramKb: 684 },
  { name: 'Stratix 10', target: '1sg280hu', luts: 21_917, registers: 45_907, bramKb: 301 },
];
const PARTS = ['luts', 'registers', 'bramKb'] as const;
const PAPER_STAGES = 2;

export async function hardware(program: Program): Promise<Section> {
  const tofino = await checkTarget(program, 'tofino1');
  const fpgas = await Promise.all(
    TABLE_4.map(async (paper) => ({ paper, ...(await checkTarget(program, paper.target)) })),
  );
  const fitting = [tofino, ...fpgas].filter(({ fits }) => fits).length;
  const shares = fpgas.flatMap(({ resources }) =>
    PARTS.map((part) => resources[part].used / resources[part].available),
  );
  const results: Result[] = [
    {
      name: 'fits Tofino 1 and the three FPGAs',
      paper: 'the FPGAs',
      measured: `${fitting} of ${fpgas.length + 1}`,
      holds: fitting === fpgas.length + 1,
      required: true,
    },
    {
      name: 'pipeline stages',
      paper: PAPER_STAGES,
      measured: tofino.stages,
      holds: tofino.stages <= PAPER_STAGES,
      note: "The paper's program ran on bmv2 and FPGAs. On Tofino 1 each dependent step takes a stage: reading the id, its CRC, the offset, the mask, the comparison, the threshold and the report.",
    },
    {
      name: 'largest share of an FPGA',
      paper: '< 8%',
      measured: `${(100 * Math.max(...shares)).toFixed(1)}%`,
      holds: Math.max(...shares) < 0.08,
      note: "An estimate, from a model that was fitted on the paper's table 4, so agreement is no independent check. The paper's program only detects; ours also routes, adds and removes its header, and collects members.",
    },
  ];
  return {
    results,
    tables: [
      {
        title: "Table 4: estimated FPGA resources, each followed by the paper's",
        columns: ['FPGA', 'LUTs', 'paper', 'registers', 'paper', 'BRAM Kb', 'paper'],
        rows: fpgas.map(({ paper, resources }) => [
          paper.name,
          ...PARTS.flatMap((part) => [resources[part].used, paper[part]]),
        ]),
      },
    ],
  };
}
