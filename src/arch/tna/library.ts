/** Hands each extern of one pipeline to its lowering, and ties externs to tables. */
import type { Builder } from '../../ir/builder.js';
import { resize } from '../../ir/expressions.js';
import type { Expression } from '../../ir/ir.js';
import type { Table } from '../../ir/resources.js';
import type { ExternCall, ExternLibrary } from '../../semantics/library.js';
import { describe } from '../../semantics/types.js';
import { knownNumber, type Instance, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import { attach, isDirect } from './cells.js';
import { CHECKSUMS } from './checksums.js';
import type { Chip } from './chip.js';
import { COUNTERS } from './counters.js';
import { DEPARSER_EXTERNS } from './deparser-externs.js';
import { cannotRun, widthOf, type Declarations, type Extern, type Lowering } from './extern.js';
import { FUNCTIONS } from './functions.js';
import type { Gress } from './gress.js';
import { HASHES, type SelectorExtern } from './hashes.js';
import { MATH_UNIT } from './math-unit.js';
import { PARSER_EXTERNS } from './parser-externs.js';
import { REGISTERS } from './registers.js';

const DECLARATIONS: Declarations = {
  ...CHECKSUMS,
  ...COUNTERS,
  ...DEPARSER_EXTERNS,
  ...HASHES,
  ...MATH_UNIT,
  ...PARSER_EXTERNS,
  ...REGISTERS,
};

/** The externs that each property of a table takes. */
const PROPERTIES: Readonly<Record<string, readonly string[]>> = {
  implementation: ['ActionProfile', 'ActionSelector', 'Alpm', 'Atcam'],
  counters: ['DirectCounter'],
  meters: ['DirectMeter'],
  registers: ['DirectRegister'],
  filters: ['DirectLpf', 'DirectWred', 'Lpf', 'Wred'],
};

const own = <T>(record: Readonly<Record<string, T>> | undefined, name: string): T | undefined =>
  record && Object.hasOwn(record, name) ? record[name] : undefined;

export class TnaLibrary implements ExternLibrary, Lowering {
  readonly strays: Lowering['strays'] = new Map();
  readonly #externs = new Map<Instance, Extern>();
  readonly #selectors = new Map<Table, SelectorExtern>();

  constructor(
    readonly code: Builder,
    readonly chip: Chip,
    public gress: Gress,
  ) {}

  readonly externOf = (value: Value | undefined): Extern | undefined =>
    value?.instance && this.#externs.get(value.instance);

  declare(instance: Instance): void {
    this.#externs.set(instance, own(DECLARATIONS, instance.type.name)?.(instance, this) ?? {});
  }

  call(call: ExternCall): Value | void {
    const { name, instance } = call;
    const extern = instance && this.#externs.get(instance);
    const lower = instance ? own(extern?.methods, name) : own(FUNCTIONS, name);
    const result = lower ? lower(call, this) : cannotRun(this.code, call, extern?.resource);
    return result ? { ...result, writable: false } : undefined;
  }

  configure(table: Table, properties: ReadonlyMap<string, { value: Value; at: Position }>): void {
    const details: Record<string, string | number> = {};
    for (const [property, { value, at }] of properties) {
      const { instance } = value;
      if (own(PROPERTIES, property)?.includes(instance?.type.name ?? '') === false)
        fail(`'${property}' cannot be a ${describe(value.type)}`, at);
      details[property] = instance?.type.name ?? Number(knownNumber(value) ?? 0);
      if (!instance) continue;
      if (instance.type.name === 'Hash')
        details[`${property}_width`] = widthOf(instance.type.typeArguments[0]);
      else if (this.externOf(value)?.resource) this.#attach(table, instance, at);
      else for (const [name, given] of instance.arguments) details[name] = Number(knownNumber(given) ?? 0);
    }
    Object.assign(table, { details });
  }

  #attach(table: Table, instance: Instance, at: Position): void {
    const extern = this.#externs.get(instance)!;
    const resource = extern.resource!;
    if (resource.kind === 'profile') {
      table.profile = resource;
      if ('hash' in extern) this.#selectors.set(table, extern as SelectorExtern);
      return;
    }
    if (isDirect(instance)) attach(extern, instance, table, at);
  }

  select(table: Table, keys: readonly Value[], at: Position): Expression | undefined {
    const selector = this.#selectors.get(table);
    if (keys.length > 0 && !selector)
      fail("a 'selector' key needs an ActionSelector as the table's implementation", table.at);
    return selector && resize(selector.hash.compute(keys, at), 32);
  }

  /** A direct extern runs where an action calls it. */
  afterLookup(): void {}
}
