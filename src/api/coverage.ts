/** Counts which tables, entries and actions are used. It adds to the IR, so either engine runs it at its own speed. */
import type { Build } from '../arch/architecture.js';
import { describeEntry } from '../engine/interpreter/nearest.js';
import { lineAt } from '../engine/interpreter/spelling.js';
import type { SourceLine, TraceEntry } from '../engine/interpreter/trace.js';
import { Machine } from '../engine/machine.js';
import type { Implementation } from '../externs/operations.js';
import type { SwitchState } from '../externs/switch-state.js';
import { read } from '../ir/expressions.js';
import type { Expression, Statement } from '../ir/ir.js';
import type { Table } from '../ir/resources.js';
import { rewrite } from '../ir/walk.js';
import { totalOf } from '../numbers.js';
import type { Position } from '../syntax/source.js';
import { withRoom } from '../tables/lookup.js';
import type { Program } from './program.js';

export interface TableCoverage {
  readonly name: string;
  readonly at: SourceLine;
  readonly hits: number;
  readonly misses: number;
  readonly entries: number;
  readonly entriesHit: number;
  /** The first `MAX_LISTED` of them. */
  readonly neverHit: readonly TraceEntry[];
}

export interface CoverageReport {
  readonly tables: readonly TableCoverage[];
  readonly actions: readonly { readonly name: string; readonly at: SourceLine; readonly runs: number }[];
}

const MAX_LISTED = 100_000;

/** For one switch, which must run `program` in place of the original. */
export class Coverage {
  readonly program: Program;
  /** For each table, the lookups that ended at each row. Row 0 counts the misses. */
  readonly #lookups = new Map<Table, { rows: Float64Array }>();
  readonly #actions = new Map<string, { at: Position; runs: number }>();

  constructor(original: Program) {
    const { pipeline } = original.build;
    for (const table of pipeline.resources.filter((resource) => resource.kind === 'table')) {
      // A chip's own settings are tables too, but no part of the program.
      if (table.details?.fixed) continue;
      this.#lookups.set(table, { rows: new Float64Array(1) });
      for (const { name, at } of table.actions) this.#actions.set(name, { at, runs: 0 });
    }

    const operations = [...pipeline.operations];
    const probes = new Map<number, Implementation>();
    const probe = (at: Position, values: Expression[], count: Implementation): Statement => {
      const argumentWidths = values.map((value) => value.width);
      const operation = { id: operations.length, name: 'cover', argumentWidths, resultWidths: [], at };
      operations.push(operation);
      probes.set(operation.id, count);
      return { kind: 'extern', operation, arguments: values, results: [], at };
    };
    const withProbe = (statement: Statement): Statement => {
      const { at } = statement;
      if (statement.kind === 'apply') {
        const counts = this.#lookups.get(statement.table);
        if (!counts) return statement;
        const count = (lanes: Int32Array): void =>
          void (counts.rows = withRoom(counts.rows, lanes[0] + 1))[lanes[0]]++;
        return {
          ...statement,
          prelude: [probe(at, [read(statement.table.row)], count), ...statement.prelude],
        };
      }
      if (statement.kind !== 'block' || statement.callee?.kind !== 'action') return statement;
      const action = this.#actions.get(statement.callee.name) ?? { at, runs: 0 };
      this.#actions.set(statement.callee.name, Object.assign(action, { at }));
      return { ...statement, body: [probe(at, [], () => void action.runs++), ...statement.body] };
    };

    const routines = pipeline.routines.map((routine) => ({
      ...routine,
      body: rewrite(routine.body, (statement) => [withProbe(statement)]),
    }));
    const build: Build = {
      ...original.build,
      pipeline: { ...pipeline, routines, operations },
      operations: { ...original.build.operations, cover: ({ id }) => probes.get(id)! },
    };
    this.program = Object.assign(Object.create(original) as Program, {
      build,
      machine: new Machine(build.pipeline),
    });
  }

  report(state: SwitchState): CoverageReport {
    const tables = [...this.#lookups].map(([table, { rows }]): TableCoverage => {
      const entries = state.of(table).entries();
      const unused = entries.filter((entry) => !rows[entry.row]);
      return {
        name: table.name,
        at: lineAt(table.at),
        hits: totalOf(rows.subarray(1)),
        misses: rows[0],
        entries: entries.length,
        entriesHit: entries.length - unused.length,
        neverHit: unused.slice(0, MAX_LISTED).map((entry) => describeEntry(entry, table.keys)),
      };
    });
    // The language gives NoAction to any table without a default, so nobody wrote it to be run.
    const actions = [...this.#actions].filter(([name]) => name !== 'NoAction');
    return { tables, actions: actions.map(([name, { at, runs }]) => ({ name, at: lineAt(at), runs })) };
  }
}
