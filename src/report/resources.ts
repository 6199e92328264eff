/** The answer of a check as text, and the tables that its page shares. */
import {
  shortName,
  type FpgaReport,
  type TargetReport,
  type TofinoReport,
  type Usage,
} from '../resources/findings.js';
import type { LoopReport } from '../resources/loops.js';
import { RESOURCE_NAMES } from '../resources/tofino/budget.js';
import { plural } from '../syntax/diagnostics.js';
import { formatNumber, textTable, type Table } from './table.js';

const LABELS: Record<string, string | undefined> = {
  ...RESOURCE_NAMES,
  phvBits: 'PHV bits',
  phvContainers: 'PHV containers',
  validityBits: 'header validity bits',
  selectBits: 'bits of the widest select',
  parserRows: 'parser rows',
  ingressParserBytes: 'ingress parser depth, bytes',
  egressParserBytes: 'egress parser depth, bytes',
  luts: 'LUTs',
  bramKb: 'block RAM, Kb',
};

/** The columns of the stage table. */
export const HEADINGS: Record<string, string> = {
  logicalTables: 'tables',
  gateways: 'gateways',
  sram: 'SRAM',
  tcam: 'TCAM',
  mapRam: 'map RAM',
  exactCrossbar: 'exact B',
  ternaryCrossbar: 'ternary B',
  hashWays: 'ways',
  hashSlices: 'hash',
  meterAlus: 'meter ALU',
  statisticsAlus: 'stats ALU',
};

export const labelOf = (name: string): string =>
  LABELS[name] ?? name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

export const percent = (share: number): string =>
  `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;

export const shareOf = ({ used, available }: Usage): number =>
  available > 0 ? used / available : Number(used > 0);

export const totalsTable = ({ resources }: TargetReport): Table => ({
  columns: ['resource', 'used', 'available', 'share'],
  rows: Object.entries(resources)
    .filter(([, { used }]) => used > 0)
    .map(([name, usage]) => [labelOf(name), usage.used, usage.available, percent(shareOf(usage))]),
});

export const partsTable = ({ parts }: FpgaReport): Table => ({
  columns: ['part', 'LUTs', 'registers', 'block RAM, Kb'],
  rows: parts.map(({ name, luts, registers, bramKb }) => [name, luts, registers, bramKb]),
});

export const chainTable = ({ chain, tables }: TofinoReport): Table => ({
  columns: ['stage', 'table', 'where', 'why it is no earlier'],
  rows: chain.map(({ table, stage, reason }) => {
    const { name, file, line } = tables[table];
    return [stage, shortName(name), `${file.replace(/^.*[\\/]/, '')}:${line}`, reason];
  }),
});

const MOST_ROWS = 40;
const MOST_NAMES = 3;

function stageTable({ perStage, tables }: TofinoReport): Table {
  const shown = Object.keys(HEADINGS).filter((name) => perStage.some((stage) => stage[name].used > 0));
  const namesIn = (stage: number): string => {
    const here = tables.filter(({ stages, kind }) => stages.includes(stage) && kind !== 'condition');
    const names = here
      .sort((a, b) => Number(b.kind === 'table') - Number(a.kind === 'table'))
      .map(({ name }) => name.replace(/^.*\.(?=\w)/, ''));
    return (
      names.slice(0, MOST_NAMES).join(', ') +
      (names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '')
    );
  };
  const rows = perStage
    .slice(0, MOST_ROWS)
    .map((usage, stage) => [stage, ...shown.map((name) => usage[name].used || '-'), namesIn(stage)]);
  return {
    columns: ['stage', ...shown.map((name) => HEADINGS[name]), ''],
    rows: [...rows, ['limit', ...shown.map((name) => perStage[0][name].available), '']],
  };
}

export function verdictOf(report: TargetReport): string {
  const { fits, target, violations, stages, resources } = report;
  if (!fits) return `does not fit ${target}: ${plural(violations.length, 'violation')}`;
  if (report.kind === 'tofino')
    return `fits ${target} in ${stages} of ${plural(resources.stages.available, 'stage')}`;
  const close = Object.values(resources).some((usage) => shareOf(usage) * (1 + report.errorBand) > 1);
  return `${close ? 'may just fit' : 'fits'} ${target}, by an estimate`;
}

export const estimateOf = ({ errorBand, latencyNs, clockMhz, packetsPerSecond }: FpgaReport): string =>
  `This is an estimate: LUTs and registers may be off by ${percent(errorBand)} either way. At ${clockMhz} MHz it takes ` +
  `about ${latencyNs} ns, and ${formatNumber(packetsPerSecond / 1e6)} million 64-byte packets a second.`;

/** Each violation, and the chain if there are too many stages. */
export function violationsText(report: TargetReport): string[] {
  const tooLong =
    report.kind === 'tofino' &&
    report.chain.length > 0 &&
    report.violations.some(({ rule }) => rule === 'stages');
  return [
    ...report.violations.map(({ text }) => text),
    ...(tooLong ? [textTable({ ...chainTable(report), title: 'The chain that forces it:' }, '  ')] : []),
  ];
}

/** The verdict comes last, where a long report leaves the eye. */
export function reportText(report: TargetReport, verdict: string): string {
  const details =
    report.kind === 'fpga'
      ? [textTable(partsTable(report))]
      : report.stages > 0
        ? [textTable(stageTable(report))]
        : [];
  return [
    ...details,
    textTable(totalsTable(report)),
    ...(report.kind === 'fpga' ? [estimateOf(report)] : []),
    ['Not modelled:', ...report.notModelled.map((line) => `  - ${line}`)].join('\n'),
    ...violationsText(report),
    verdict,
  ].join('\n\n');
}

export function loopText(
  { target, passesPerPacket, latencyNs, ports, lineRate }: LoopReport,
  subject = `on ${target}`,
): string {
  const { mean, most } = passesPerPacket;
  const rows = ports.map(({ port, packets, bytes, dropped, gbps, load }) => [
    String(port),
    packets,
    bytes,
    dropped,
    `${gbps} Gb/s`,
    percent(load),
  ]);
  return [
    `${subject}: ${formatNumber(mean)} passes per packet, at most ${most}${most > 1 ? `; a loop takes ${latencyNs} ns` : ''}`,
    ...(rows.length > 0
      ? [textTable({ columns: ['loop port', 'packets', 'bytes', 'dropped', 'speed', 'load'], rows }, '  ')]
      : []),
    `  line rate left: ${formatNumber(lineRate.gbps)} Gb/s a pipe (${percent(lineRate.share)}), set by ${lineRate.limit}`,
  ].join('\n');
}
