/** Estimates what a program takes of an FPGA. */
import type { Expression, Pipeline, Statement, Variable } from '../../ir/ir.js';
import type { Resource, Table } from '../../ir/resources.js';
import { expressionsOf, forEachStatement, operandsOf, writesOf } from '../../ir/walk.js';
import { Violations, type FpgaReport } from '../findings.js';
import { bitsFor, most, sum } from '../../numbers.js';
import { headersIn, heaviestPath } from '../parse-graph.js';
import { builtInTarget, type Chip, type Fpga } from '../targets.js';
import { pipesOf, statementsIn, type Thread } from '../threads.js';
import { controlOf } from '../tofino/control.js';
import { DEFAULT_ENTRIES, isTernary } from '../tofino/demand.js';
import { buildGraph } from '../tofino/graph.js';
import { Phv } from '../tofino/phv.js';
import { earliestStages } from '../tofino/placement.js';
import { ERROR_BAND, partsOf, totalOf, type Design, type TableDesign } from './cost.js';

type Body = readonly Statement[];

const LOOKUP_CYCLES = 3;
const SHORTEST_PACKET_BITS = 512;
/** A counter's packets or bytes, and a meter's two buckets with their rates. */
const CELL_BITS = { counter: 64, meter: 128 };

const NOT_MODELLED = [
  'timing closure: the clock is that of one small published design on this device',
  'registers that a packet uses more than once, or that a long computation feeds back into, which lower the rate',
  'DSP blocks, external memory, packet buffers and routing',
  "other compilers than P4-to-VHDL: without its optimisations, even that one's parser is twice the size",
];

function tableDesign({ name, keys, actions, size, entries, constantEntries }: Table): TableDesign {
  const kinds = keys.map((key) => key.matchKind).filter(isTernary);
  const keyBits = sum(keys, (key) => key.width);
  const wanted = size ?? (constantEntries ? entries.length : DEFAULT_ENTRIES);
  return {
    name,
    kind: kinds.length === 0 ? 'exact' : kinds.every((kind) => kind === 'lpm') ? 'prefix' : 'ternary',
    keyBits,
    dataBits:
      bitsFor(actions.length) +
      most(actions, (action) => sum(action.parameters, (parameter) => parameter.width)),
    entries: kinds.length === 0 ? Math.min(wanted, 2 ** keyBits) : wanted,
  };
}

function logicBits(value: Expression): number {
  const operator = 'operator' in value ? value.operator : '++';
  const [left, right] = operandsOf(value);
  const isWiring = operator === '++' || (['<<', '>>'].includes(operator) && right.kind === 'constant');
  const factor = isWiring
    ? 0
    : ['*', '/', '%'].includes(operator)
      ? left.width
      : ['<<', '>>'].includes(operator)
        ? bitsFor(left.width)
        : 1;
  return (factor && factor * left.width) + sum(operandsOf(value), logicBits);
}

/** The bits of an extern's memory. A direct one has a cell for each entry of its table. */
function memoryBits(resource: Resource, rows = 0): number {
  if (resource.kind === 'register') return resource.size * resource.width;
  if (resource.kind !== 'counter' && resource.kind !== 'meter') return 0;
  return (resource.size ?? rows) * CELL_BITS[resource.kind] * (resource.unit === 'both' ? 2 : 1);
}

/** v1model's parser and deparser are built once, though both of its threads name them. */
const partsNamed = (threads: readonly Thread[], part: 'parser' | 'control' | 'deparser'): Body[] => [
  ...new Set(threads.map((thread) => thread[part])),
];

function designOf(threads: readonly Thread[]): Design {
  const controls = partsNamed(threads, 'control').flat();
  const tables = [...new Set(statementsIn(controls, 'apply').map(({ table }) => table))];
  const arrays = new Map(
    tables.flatMap((table) =>
      table.attached.map((each) => [each, memoryBits(each, tableDesign(table).entries)]),
    ),
  );
  const written = new Set<Variable>();
  let logic = 0;
  forEachStatement(controls, (statement) => {
    if (statement.kind === 'assign')
      for (const target of writesOf(statement)) if (!target.temporary) written.add(target);
    logic += sum(expressionsOf(statement), logicBits);
    const resource =
      'register' in statement
        ? statement.register
        : statement.kind === 'extern' && statement.operation.resource;
    if (resource && memoryBits(resource) > 0 && !arrays.has(resource))
      arrays.set(resource, memoryBits(resource));
  });
  const everything = [
    ...controls,
    ...partsNamed(threads, 'parser').flat(),
    ...partsNamed(threads, 'deparser').flat(),
  ];
  const hashed = sum(statementsIn(everything, 'hash'), ({ inputs }) =>
    sum(inputs, ({ value }) => value.width),
  );
  return {
    parsedHeaders: sum(partsNamed(threads, 'parser'), (body) => headersIn(body, 'extract').length),
    emittedHeaders: sum(partsNamed(threads, 'deparser'), (body) => headersIn(body, 'emit').length),
    tables: tables.map(tableDesign),
    writtenBits: sum(written, ({ width }) => width),
    logicBits: logic + hashed,
    arrays: [...arrays].map(([{ name }, bits]) => ({ name, bits })),
  };
}

/** The longest chain of tables and statements that each need the one before. It is the same on any hardware. */
function depthOf(thread: Thread, { pinned }: Pipeline, isV1model: boolean): number {
  const chip = builtInTarget('tofino2') as Chip;
  const violations = new Violations();
  const steps = controlOf(thread, pinned, isV1model, chip, violations).steps.filter((step) => !step.last);
  const units = buildGraph(steps, { chip, gress: thread.gress, phv: new Phv(thread.gress, []), violations });
  return most(earliestStages(units, new Map())?.values() ?? [], (stage) => stage + 1);
}

export function estimateFpga(pipeline: Pipeline, architecture: string, fpga: Fpga): FpgaReport {
  const threads = pipesOf(pipeline).flat();
  const parts = partsOf(designOf(threads), fpga);
  const total = totalOf(parts);
  const resources = {
    luts: { used: total.luts, available: fpga.luts },
    registers: { used: total.registers, available: fpga.registers },
    bramKb: { used: total.bramKb, available: fpga.bramKb + fpga.ultraRamKb },
  };
  const violations = new Violations();
  const controls = threads.flatMap((thread) => thread.control);
  for (const [name, rule, words] of [
    ['luts', 'luts', 'LUTs'],
    ['registers', 'registers', 'registers'],
    ['bramKb', 'block-ram', 'Kb of block RAM'],
  ] as const) {
    const { used, available } = resources[name];
    if (used <= available) continue;
    const largest = parts.reduce((a, b) => (b[name] > a[name] ? b : a));
    const { at } = pipeline.resources.find((resource) => resource.name === largest.name) ?? controls[0];
    const [needed, had, share] = [used, available, largest[name]].map((count) =>
      count.toLocaleString('en-US'),
    );
    violations.add(
      rule,
      at,
      `the program needs about ${needed} ${words}, and ${fpga.name} has ${had}`,
      `the largest part is '${largest.name}', with ${share}`,
    );
  }

  const stages = sum(threads, (thread) => depthOf(thread, pipeline, architecture === 'v1model'));
  // A parser takes a cycle for each header on its longest path and one more; a deparser is given as many.
  const parsing = sum(
    partsNamed(threads, 'parser'),
    (body) => heaviestPath(body, ({ kind }) => Number(kind === 'extract')) + Number(body.length > 0),
  );
  return {
    target: fpga.name,
    kind: 'fpga',
    fits: violations.list.length === 0,
    stages,
    latencyNs: Math.round((1000 * (2 * parsing + LOOKUP_CYCLES * stages)) / fpga.clockMhz),
    resources,
    violations: violations.list,
    errorBand: ERROR_BAND,
    clockMhz: fpga.clockMhz,
    packetsPerSecond: Math.round((1e6 * fpga.clockMhz) / Math.ceil(SHORTEST_PACKET_BITS / fpga.busBits)),
    parts,
    notModelled: NOT_MODELLED,
  };
}
