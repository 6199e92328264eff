/** From the IR of one gress to the steps that have to be placed. */
import { read } from '../../ir/expressions.js';
import type { Expression, Statement, Variable } from '../../ir/ir.js';
import type { Table, TableAction, TableKey } from '../../ir/resources.js';
import { bodiesOf, variablesIn } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import type { Violations } from '../findings.js';
import { bitsFor } from '../../numbers.js';
import type { Chip } from '../targets.js';
import { variablesRead, variablesSet, type Thread } from '../threads.js';
import { withoutArgumentCopies } from './arguments.js';
import { numberNoted } from './demand.js';
import { Evaluator, NO_EFFECT, type Effect } from './effects.js';
import { CHECKSUM_VALIDITY, isValidity } from './phv.js';
import { StepBuilder, stepOf, type Step } from './steps.js';
import { Structurer } from './structure.js';
import { dropZeroing, gatherStatements, withoutDeadCode } from './tidy.js';
import { cut, scratch, signal, whole } from './values.js';

/** Intrinsic fields that count only once they are assigned, even if it is zero. */
const STARTS_INVALID = /\.(ucast_egress_port|egress_spec|mcast_grp(_[ab])?|(digest|resubmit|mirror)_type)$/;

/** A table of the compiler's own, whose one action sets `target` from its entry. */
function addedTable(
  model: Partial<Table>,
  name: string,
  at: Position,
  keys: readonly Expression[],
  target: Variable,
): Step {
  const action: TableAction = { name, parameters: [], use: 'any', at };
  const table: Table = {
    kind: 'table',
    id: -1,
    name,
    at,
    isValueSet: false,
    keys: keys.map(({ width }) => ({ name, width, matchKind: 'exact', at })),
    actions: [action],
    defaultCall: { action: 0, arguments: [] },
    constantDefault: false,
    entries: [],
    constantEntries: false,
    annotations: new Map([['use_hash_action', [0n]]]),
    row: scratch(name, 32),
    actionRun: scratch(name, 32),
    attached: [],
    ...model,
  };
  const write = { target: whole(target), value: read(signal('data', name, target.width)), at };
  const effect: Effect = { ...NO_EFFECT, writes: [write] };
  return stepOf('table', name, at, [effect], { table, keys });
}

/** What a partition keeps of the key: a window of the prefix, or all but the top bits that the program excludes. */
function storedKeys(table: Table, values: readonly Expression[]): { key: TableKey; value: Expression }[] {
  const window = numberNoted(table, 'atcam_subset_width');
  const excluded = table.annotations.get('alpm_atcam_exclude_field_msbs') ?? [];
  return table.keys.flatMap((key, index) => {
    const place = excluded.indexOf(key.name);
    const top =
      place < 0 ? 0 : typeof excluded[place + 1] === 'bigint' ? Number(excluded[place + 1]) : key.width;
    const width = !window ? key.width - top : key.matchKind === 'lpm' ? Math.min(window, key.width) : 0;
    return width > 0 ? [{ key, value: cut(values[index], 0, width) }] : [];
  });
}

/** An algorithmic LPM is a small TCAM that picks a partition, and then a search of that partition in SRAM. */
function splitAlgorithmic(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => {
    for (const branch of step.branches) branch.body = splitAlgorithmic(branch.body);
    const { table, name, at, keys } = step;
    const noted = (...names: string[]): number | undefined =>
      names.map((each) => numberNoted(table!, each)).find(Boolean);
    if (
      !table?.keys.some((key) => key.matchKind === 'lpm') ||
      !noted('alpm', 'subtrees_per_partition', 'number_partitions')
    )
      return [step];
    const partitions = noted('alpm_partitions', 'number_partitions') ?? 1024;
    const size = partitions * (noted('alpm_subtrees_per_partition', 'subtrees_per_partition') ?? 2);
    const index = scratch(`the partition of ${name}`, bitsFor(partitions));
    const stored = storedKeys(table, keys);
    const searched: Table = {
      ...table,
      keys: [
        ...stored.map(({ key }) => key),
        { name: index.name, width: index.width, matchKind: 'atcam_partition_index', at },
      ],
      // The driver keeps one entry of each partition free.
      size: (table.size ?? 512) + partitions,
      annotations: new Map([...table.annotations, ['number_partitions', [BigInt(partitions)]]]),
    };
    return [
      addedTable({ keys: table.keys, size }, `${name} (preclassifier)`, at, keys, index),
      {
        ...step,
        table: searched,
        keys: [...stored.map(({ value }) => value), read(index)],
        stage: undefined,
      },
    ];
  });
}

/** A deparser only sees validity bits, so a table turns any other condition of a checksum into those. */
function checksumTables(body: readonly Statement[], conditions: readonly Variable[] = []): Step[] {
  return body.flatMap((statement) => {
    if (statement.kind === 'hash' && !conditions.every(isValidity)) {
      const name = `condition of ${statement.unit.name}`;
      return [
        {
          ...addedTable({}, name, statement.at, conditions.map(read), scratch(CHECKSUM_VALIDITY, 2)),
          last: true,
        },
      ];
    }
    const tested = statement.kind === 'branch' ? variablesIn(statement.arms.map((arm) => arm.condition)) : [];
    return bodiesOf(statement).flatMap((inner) => checksumTables(inner, [...conditions, ...tested]));
  });
}

interface Control {
  readonly steps: Step[];
  /** What is still needed when the control ends. */
  readonly results: ReadonlySet<Variable>;
}

export function controlOf(
  thread: Thread,
  pinned: readonly Variable[],
  isV1model: boolean,
  chip: Chip,
  violations: Violations,
): Control {
  const structurer = new Structurer(chip.generation === 1, violations);
  const evaluator = new Evaluator();
  const written = new StepBuilder(evaluator, !isV1model).build(
    structurer.lower(withoutArgumentCopies(thread.control)).body,
  );
  const intrinsic = [...pinned, structurer.drop, evaluator.digestType];
  const results = new Set([
    ...intrinsic,
    ...evaluator.digested,
    ...variablesRead(thread.deparser, thread.after),
  ]);
  const tidy = (steps: readonly Step[]): Step[] => withoutDeadCode(steps, new Set(results), results);

  const live = tidy(written);
  dropZeroing(
    live,
    new Set([
      ...[...results].filter(({ name }) => STARTS_INVALID.test(name)),
      ...variablesSet(thread.parser, thread.before),
    ]),
  );
  const steps = splitAlgorithmic(tidy(gatherStatements(tidy(live))));
  const updatesChecksums = !isV1model || thread.gress === 'egress';
  const closing = updatesChecksums ? checksumTables(thread.deparser) : [];
  return { steps: [...steps, ...closing], results };
}
