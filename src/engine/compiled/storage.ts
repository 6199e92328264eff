/** Where the compiled code keeps each variable: in the frame, or in locals of the one function that uses it. */
import type { FrameLayout } from '../../ir/frame.js';
import type { Statement, Variable } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import { bodiesOf, forEachStatement, readsOf, writesOf } from '../../ir/walk.js';
import type { Usage } from './usage.js';

const MAX_LOCAL_LANES = 4;
const FRAME = Symbol('frame');

const variablesOf = (statement: Statement): Variable[] => [
  ...readsOf(statement),
  ...writesOf(statement),
  ...('header' in statement ? [statement.header.origin] : []),
];

/** The storage for one routine. */
export class Storage {
  /** The outlined block that a local belongs to, or the routine's body. */
  readonly #homes = new Map<Variable, object | typeof FRAME>();
  readonly #locals = new Map<object, string[]>();

  constructor(
    private readonly layout: FrameLayout,
    private readonly usage: Usage,
    body: readonly Statement[],
    outlined: ReadonlySet<Statement>,
  ) {
    // A variable that this routine only clears matters only if it is carried to another.
    const mentioned = new Set<Variable>();
    forEachStatement(body, (statement) => {
      if (statement.kind !== 'clear') for (const variable of variablesOf(statement)) mentioned.add(variable);
    });
    const visit = (statements: readonly Statement[], home: object | typeof FRAME, repeats: boolean): void => {
      for (const statement of statements) {
        for (const variable of statement.kind === 'clear'
          ? usage.clearedBy(statement)
          : variablesOf(statement))
          if (mentioned.has(variable)) this.#use(variable, home);
        // The locals of a function that is called again and again would forget their values.
        const inner = outlined.has(statement) ? (repeats ? FRAME : statement) : home;
        for (const each of bodiesOf(statement))
          visit(each, inner, repeats || statement.kind === 'loop' || statement.kind === 'machine');
      }
    };
    visit(body, body, false);
    for (const [variable, home] of this.#homes) {
      if (home === FRAME) continue;
      if (!this.#locals.has(home)) this.#locals.set(home, []);
      this.#locals.get(home)!.push(...this.lanesOf(variable));
    }
  }

  #use(variable: Variable, home: object | typeof FRAME): void {
    if (!this.usage.needed.has(variable)) return;
    const isVarbit = variable.header?.fields.some((field) => field.length && field.variable === variable);
    const fitsLocals = !this.isCarried(variable) && laneCount(variable.width) <= MAX_LOCAL_LANES && !isVarbit;
    this.#homes.set(variable, fitsLocals && (this.#homes.get(variable) ?? home) === home ? home : FRAME);
  }

  /** Whether a write to the variable can have any effect. */
  keeps(variable: Variable): boolean {
    return this.usage.needed.has(variable) && (this.#homes.has(variable) || this.isCarried(variable));
  }

  isCarried(variable: Variable): boolean {
    return this.offsetOf(variable) < this.layout.carried;
  }

  offsetOf(variable: Variable): number {
    return this.layout.offsets.get(variable)!;
  }

  /** The assignable JavaScript for each lane. */
  lanesOf(variable: Variable): string[] {
    const offset = this.offsetOf(variable);
    const inFrame = (this.#homes.get(variable) ?? FRAME) === FRAME;
    return Array.from({ length: laneCount(variable.width) }, (_, lane) =>
      inFrame ? `f[${offset + lane}]` : `v${offset + lane}`,
    );
  }

  localsOf(home: object): readonly string[] {
    return this.#locals.get(home) ?? [];
  }

  /** The frame's lanes that the routine uses and that must be zero when it starts. */
  scratchLanes(): string[] {
    return [...this.#homes].flatMap(([variable, home]) =>
      home === FRAME && !this.isCarried(variable) ? this.lanesOf(variable) : [],
    );
  }
}
