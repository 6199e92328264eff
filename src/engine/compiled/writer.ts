import type { Expression, Variable } from '../../ir/ir.js';
import type { Machine } from '../machine.js';
import type { Storage } from './storage.js';
import type { Usage } from './usage.js';

/** JavaScript for the lanes of a value. Each gives a signed 32-bit integer with zeros above the value's top bit. */
export type Lanes = readonly string[];

/** What all the functions of one program share. Only numbers and generated names ever enter the source. */
export class Module {
  readonly #functions: string[] = [];
  /** The source reaches these as `c0`, `c1` and so on. */
  readonly #constants: unknown[] = [];
  readonly #names = new Map<unknown, string>();

  constructor(readonly usage: Usage) {}

  constant(value: unknown): string {
    if (!this.#names.has(value)) this.#names.set(value, `c${this.#constants.push(value) - 1}`);
    return this.#names.get(value)!;
  }

  /** `source` is a function's parameter list and body. Equal sources share one function. */
  define(source: string): string {
    if (!this.#names.has(source)) {
      this.#names.set(source, `g${this.#functions.length}`);
      this.#functions.push(`const g${this.#functions.length} = function ${source};`);
    }
    return this.#names.get(source)!;
  }

  /** The functions of these names, bound to a machine. */
  instantiate<F>(machine: Machine, names: readonly string[]): F[] {
    // V8 folds what a function reads from constants of its closure, if there is only one such closure.
    const source = [
      "'use strict';",
      'const m = machine, f = m.frame, lanes = m.lanes;',
      ...this.#constants.map((_, index) => `const c${index} = constants[${index}];`),
      ...this.#functions,
      `return [${names.join(', ')}];`,
    ];
    return new Function('machine', 'constants', source.join('\n'))(machine, this.#constants);
  }
}

const isAtom = (code: string): boolean => /^(\(-\d+\)|\w+|f\[\d+\])$/.test(code);

/**
 * Writes the body of one function. In it `s` is the switch's state, `m` the machine and `f` its frame.
 * An expression may need steps that come before it; they wait in `#pending` until its line is written.
 */
export class Writer {
  /** Lanes that are already computed, until the next line. */
  readonly known = new Map<Expression, Lanes>();
  readonly #lines: string[] = [];
  readonly #pending: string[] = [];
  #temporaries = 0;
  #mostTemporaries = 0;

  constructor(
    readonly module: Module,
    readonly storage: Storage,
  ) {}

  /** A name for the value of `code`, which lasts until `endStatement`. */
  compute(code: string): string {
    const name = `t${this.#temporaries++}`;
    this.#mostTemporaries = Math.max(this.#mostTemporaries, this.#temporaries);
    this.#pending.push(`${name} = ${code}`);
    return name;
  }

  /** Code that is cheap to repeat. */
  atom(code: string): string {
    return isAtom(code) ? code : this.compute(code);
  }

  step(code: string): void {
    this.#pending.push(code);
  }

  line(code: string): void {
    for (const step of this.#pending.splice(0)) this.#lines.push(`${step};`);
    this.#lines.push(code);
    this.known.clear();
  }

  endStatement(): void {
    this.#temporaries = 0;
  }

  /** Does nothing for a variable that is never needed. */
  store(target: Variable, lanes: Lanes): void {
    if (this.storage.keeps(target))
      this.storage.lanesOf(target).forEach((lane, index) => this.line(`${lane} = ${lanes[index] ?? 0};`));
  }

  zero(target: Variable): void {
    this.store(target, []);
  }

  finish(locals: readonly string[], parameters = 's'): string {
    const names = [...locals, ...Array.from({ length: this.#mostTemporaries }, (_, index) => `t${index}`)];
    const declaration = names.length > 0 ? `let ${names.map((name) => `${name} = 0`).join(', ')};\n` : '';
    return `(${parameters}) {\n${declaration}${this.#lines.join('\n')}\n}`;
  }
}
