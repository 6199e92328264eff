/** IR statements as the body of a JavaScript function. */
import type { Label, Statement, StatementOf, Variable } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import { variablesIn } from '../../ir/walk.js';
import { LIMITS } from '../../limits.js';
import { KeyLayout } from '../../tables/key-layout.js';
import { endlessLoop } from '../machine.js';
import { mapLanes } from './bits.js';
import { conditionOf, lanesOf, wordOf } from './expressions.js';
import { writeHash } from './hashes.js';
import { writeEmit, writeExtract, writePeek, writeSetValid } from './headers.js';
import { lookupCode } from './lookups.js';
import { forwardOrder } from './state-order.js';
import type { Storage } from './storage.js';
import { Writer, type Module } from './writer.js';

type Body = readonly Statement[];
type Jump = StatementOf<'leave' | 'goto'>;

export class FunctionWriter {
  readonly #w: Writer;
  readonly #open = new Set<Label>();
  /** The jumps that go out of this function. It returns one more than the index of the one that it took. */
  readonly #escapes: Jump[] = [];
  #gotoCode?: (state: number) => string;
  #nextName = 0;

  constructor(
    module: Module,
    storage: Storage,
    private readonly outlined: ReadonlySet<Statement>,
  ) {
    this.#w = new Writer(module, storage);
  }

  /** Returns the function's name. `home` is what `Storage` knows its locals by. */
  define(body: Body, home: object, prologue = ''): string {
    const w = this.#w;
    w.line(prologue);
    this.#body(body);
    w.line('return 0;');
    return w.module.define(w.finish(w.storage.localsOf(home)));
  }

  #body(body: Body): void {
    for (const statement of body) {
      this.#w.endStatement();
      this.#statement(statement);
    }
  }

  #statement(statement: Statement): void {
    const w = this.#w;
    switch (statement.kind) {
      case 'assign': {
        const { target, value } = statement;
        const lanes = lanesOf(w, value);
        const overlaps = lanes.length > 1 && variablesIn([value]).has(target);
        return w.store(target, overlaps ? lanes.map((lane) => w.compute(lane)) : lanes);
      }
      case 'clear':
        return w.module.usage.clearedBy(statement).forEach((target) => w.zero(target));
      case 'branch':
        return this.#branch(statement);
      case 'block':
        return this.outlined.has(statement) ? this.#call(statement) : this.#block(statement);
      case 'leave':
      case 'goto':
        return w.line(this.#jump(statement));
      case 'loop':
        w.line(`${this.#boundedLoop(statement)} {`);
        this.#body(statement.body);
        return w.line('}');
      case 'machine':
        return this.#machine(statement);
      case 'setValid':
        return writeSetValid(w, statement);
      case 'extract':
        return writeExtract(w, statement);
      case 'peek':
        return writePeek(w, statement);
      case 'advance':
        return w.line(`m.cursor += ${wordOf(w, statement.bytes)};`);
      case 'emit':
        return writeEmit(w, statement.header);
      case 'apply':
        return this.#apply(statement);
      case 'load':
      case 'store':
        return this.#register(statement);
      case 'hash':
        return writeHash(w, statement);
      case 'extern':
        statement.arguments
          .flatMap((each) => lanesOf(w, each))
          .forEach((lane, index) => w.line(`lanes[${index}] = ${lane};`));
        w.line(`s.operations[${statement.operation.id}](lanes);`);
        return this.#unpack(statement.results, (lane) => `lanes[${lane}]`);
    }
  }

  #unpack(targets: readonly Variable[], cell: (lane: number) => string): void {
    let first = 0;
    for (const target of targets) {
      this.#w.store(
        target,
        mapLanes(target.width, (lane) => cell(first + lane)),
      );
      first += laneCount(target.width);
    }
  }

  #register(statement: StatementOf<'load' | 'store'>): void {
    const w = this.#w;
    const { id, width } = statement.register;
    const value = statement.kind === 'store' ? lanesOf(w, statement.value) : [];
    w.line(
      `{ const cells = s.resources[${id}].cells, at = ${wordOf(w, statement.index)} * ${laneCount(width)};`,
    );
    if (statement.kind === 'load') this.#unpack([statement.target], (lane) => `cells[at + ${lane}]`);
    value.forEach((lane, index) => w.line(`cells[at + ${index}] = ${lane};`));
    w.line('}');
  }

  /** A flat run of tests, as a long chain of `else if` would nest. */
  #branch({ arms, otherwise }: StatementOf<'branch'>): void {
    const w = this.#w;
    const end = `b${this.#nextName++}`;
    w.line(`${end}: {`);
    for (const { condition, body } of arms) {
      w.endStatement();
      w.line(`if (${conditionOf(w, condition)}) {`);
      this.#body(body);
      w.line(`break ${end}; }`);
    }
    this.#body(otherwise);
    w.line('}');
  }

  #block({ label, body }: StatementOf<'block'>): void {
    this.#w.line(`l${label.id}: {`);
    this.#open.add(label);
    this.#body(body);
    this.#open.delete(label);
    this.#w.line('}');
  }

  #jump(jump: Jump): string {
    if (jump.kind === 'leave' && this.#open.has(jump.label)) return `break l${jump.label.id};`;
    if (jump.kind === 'goto' && this.#gotoCode) return this.#gotoCode(jump.state);
    const targetOf = (each: Jump): Label | number => (each.kind === 'leave' ? each.label : each.state);
    const known = this.#escapes.findIndex((each) => targetOf(each) === targetOf(jump));
    return `return ${known < 0 ? this.#escapes.push(jump) : known + 1};`;
  }

  #call(block: StatementOf<'block'>): void {
    const w = this.#w;
    const callee = new FunctionWriter(w.module, w.storage, this.outlined);
    const name = callee.define(block.body, block);
    w.line(
      `switch (${name}(s)) { ${callee.#escapes.map((jump, index) => `case ${index + 1}: ${this.#jump(jump)}`).join(' ')} }`,
    );
  }

  #boundedLoop({ at }: Statement): string {
    const giveUp = this.#w.module.constant(() => endlessLoop(at));
    return `for (let round = 0; round < ${LIMITS.iterations} || ${giveUp}(); round++)`;
  }

  #machine(machine: StatementOf<'machine'>): void {
    const w = this.#w;
    const { states } = machine;
    const name = `p${this.#nextName++}`;
    const outer = this.#gotoCode;
    const order = forwardOrder(states);
    if (order) {
      // Each state follows a block that holds all the earlier ones, so a transition is a plain break.
      this.#gotoCode = (state) => `break ${name}_${state};`;
      w.line(
        order
          .map((state) => `${name}_${state}: {`)
          .reverse()
          .join(' '),
      );
      for (const state of order) {
        w.line('}');
        this.#body(states[state].body);
      }
    } else {
      this.#gotoCode = (state) => `${name} = ${state}; continue ${name}_next;`;
      w.line(`{ let ${name} = 0; ${name}_next: ${this.#boundedLoop(machine)} switch (${name}) {`);
      states.forEach(({ body }, state) => {
        w.line(`case ${state}:`);
        this.#body(body);
      });
      w.line('} }');
    }
    this.#gotoCode = outer;
  }

  #apply({ table, keys, selector, prelude, actions }: StatementOf<'apply'>): void {
    const w = this.#w;
    const layout = new KeyLayout(table);
    const key = layout.parts(keys).flatMap((part) => lanesOf(w, part));
    const hash = selector ? wordOf(w, selector) : '0';
    w.line(`{ ${lookupCode(w.module, table, layout, key, hash)}`);
    w.store(table.row, ['row']);
    w.store(table.actionRun, ['data[base]']);
    this.#body(prelude);
    w.line('switch (data[base]) {');
    actions.forEach(({ parameters, body }, index) => {
      w.line(`case ${index}:`);
      this.#unpack(parameters, (lane) => `data[base + ${lane + 1}]`);
      this.#body(body);
      w.line('break;');
    });
    w.line('} }');
  }
}
