/** Finds the parsers, controls and deparsers of a program among its routines. */
import type { Pipeline, Statement, Variable } from '../ir/ir.js';
import type { Resource } from '../ir/resources.js';
import { forEachStatement, readsOf, rewrite, writesOf } from '../ir/walk.js';
import type { PlacedTable } from './findings.js';

type Body = readonly Statement[];
export type Gress = PlacedTable['gress'];

export interface Thread {
  readonly gress: Gress;
  readonly parser: Body;
  readonly control: Body;
  readonly deparser: Body;
  /** Code that runs before and after it on the same variables, beyond its parser and deparser. */
  readonly before: Body;
  readonly after: Body;
}

/** One list of threads for each pipe that has a program of its own. */
export function pipesOf({ routines }: Pipeline): Thread[][] {
  // The checks only watch for traps while a program is emulated.
  const bodyOf = (name: string): Body =>
    rewrite(routines.find((routine) => routine.name === name)?.body ?? [], (statement) =>
      statement.kind === 'block' && statement.callee?.kind === 'check' ? [] : [statement],
    );
  if (routines.some((routine) => routine.name === 'parser')) {
    // v1model's one parser and deparser run in both halves, and metadata is carried between them.
    const [parser, ingress, egress, deparser] = ['parser', 'ingress', 'egress', 'deparser'].map(bodyOf);
    return [
      [
        { gress: 'ingress', parser, control: ingress, deparser, before: [], after: egress },
        { gress: 'egress', parser, control: egress, deparser, before: ingress, after: [] },
      ],
    ];
  }
  const prefixes = routines.flatMap(({ name }) => /^(.*\.|)ingress$/.exec(name)?.[1] ?? []);
  return prefixes.map((prefix) =>
    (['ingress', 'egress', 'ghost'] as const).map((gress) => ({
      gress,
      parser: bodyOf(`${prefix}${gress} parser`),
      control: bodyOf(prefix + gress),
      deparser: bodyOf(`${prefix}${gress} deparser`),
      before: [],
      after: [],
    })),
  );
}

/** `RegisterAction.execute` and `Ingress.step`, for the block of a call of that extern. */
export function externCalledBy(statement: Statement): { method: string; instance: string } | undefined {
  if (statement.kind !== 'block' || statement.callee?.kind !== 'extern') return undefined;
  const [method, instance = ''] = statement.callee.name.split(' ');
  return { method, instance };
}

/** A figure that an architecture has noted about a resource, such as a selector's `groups`. */
export function detailOf(resource: Resource, name: string): number | undefined {
  const value = (resource as { details?: Record<string, unknown> }).details?.[name];
  return typeof value === 'number' ? value : undefined;
}

export function statementsIn<K extends Statement['kind']>(
  body: Body,
  kind: K,
): Extract<Statement, { kind: K }>[] {
  const found: Statement[] = [];
  forEachStatement(body, (statement) => statement.kind === kind && found.push(statement));
  return found as Extract<Statement, { kind: K }>[];
}

export function variablesRead(...bodies: Body[]): Set<Variable> {
  const found = new Set<Variable>();
  forEachStatement(bodies.flat(), (statement) => {
    for (const variable of readsOf(statement)) found.add(variable);
  });
  return found;
}

/** Those that may get a value other than zero. */
export function variablesSet(...bodies: Body[]): Set<Variable> {
  const found = new Set<Variable>();
  forEachStatement(bodies.flat(), (statement) => {
    const zeroes =
      statement.kind === 'assign' && statement.value.kind === 'constant' && !statement.value.value;
    if (statement.kind !== 'clear' && !zeroes)
      for (const variable of writesOf(statement)) found.add(variable);
  });
  return found;
}
