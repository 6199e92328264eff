/**
 * One walk over the AST both checks it and writes IR. Each declaration is first walked alone, with unknown
 * arguments, and that IR is thrown away. When an architecture builds its pipeline, the same walk inlines
 * each call with its real types and values.
 */
import { Builder } from '../ir/builder.js';
import type { Label, Statement, Variable } from '../ir/ir.js';
import type { Table } from '../ir/resources.js';
import { LIMITS } from '../limits.js';
import type * as Ast from '../syntax/ast.js';
import { diagnostic, fail, InputError, plural, suggest, type Diagnostic } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { ExternLibrary } from './library.js';
import { Scope } from './scope.js';
import type { EnumType, Parameter, Signature, Type } from './types.js';
import type { Instance, Value } from './values.js';

/** An action, a function or an extern function. */
export interface Callable {
  readonly kind: 'callable';
  readonly declaration: Ast.Callable;
  readonly signature: Signature;
  /** Where it was declared. */
  readonly home: Context;
}

/** An item of a table's `actions`. */
export interface ListedAction {
  readonly callable: Callable;
  readonly call: Ast.ExpressionOf<'call'>;
}

export interface TableSymbol {
  readonly kind: 'table';
  readonly table: Table;
  readonly keys: readonly Ast.KeyElement[];
  readonly actions: readonly ListedAction[];
  readonly actionRun: EnumType;
  readonly home: Context;
}

type Symbol =
  | Callable
  | TableSymbol
  /** `methods` are an instance's implementations of abstract methods. */
  | {
      readonly kind: 'value';
      readonly value: Value;
      readonly isParameter?: boolean;
      readonly methods?: ReadonlyMap<string, Callable>;
    }
  | { readonly kind: 'type'; readonly type: Type }
  | { readonly kind: 'valueSet'; readonly table: Table; readonly type: Type }
  /** Its declaration had an error, which has been reported. */
  | { readonly kind: 'broken' };

/** The mutually recursive parts of the walk, which reach each other through the context. */
interface Rules {
  evaluate(cx: Context, expression: Ast.Expression): Value;
  execute(cx: Context, statement: Ast.Statement): void;
  declare(cx: Context, declaration: Ast.Declaration): void;
}

/** Counts the work that goes into a program, which calls and nested types can multiply without end. */
export class MeteredBuilder extends Builder {
  steps = 0;

  override emit(statement: Statement): void {
    this.steps += 3;
    super.emit(statement);
  }

  override variable(name: string, width: number, traits?: Partial<Variable>): Variable {
    this.steps += 2;
    return super.variable(name, width, traits);
  }
}

/** What is shared by the whole walk over one program. */
export class Session {
  code = new MeteredBuilder();
  /** Set once checking is over and calls are inlined. */
  library?: ExternLibrary;
  readonly errorType: EnumType = { kind: 'enum', name: 'error', members: new Map() };
  /** The instances of externs outside any parser or control. */
  readonly globalExterns: Instance[] = [];
  /** The bodies of parsers and controls, by the definition of their type. */
  readonly blocks = new Map<object, { declaration: Ast.Parser | Ast.Control; home: Context }>();
  /** The values of default arguments. */
  readonly defaults = new Map<Parameter['initializer'], Value>();
  readonly tableResults = new WeakMap<Type, TableSymbol>();
  /** What p4c takes for a compile-time value although it is not: action data and the results of pure externs. */
  readonly steady = new WeakSet<Variable>();
  /** While checking, all the parameters of one type share their variables. */
  readonly placeholders = new WeakMap<Type, Value>();
  /** The actions by control-plane name. */
  readonly actionNames = new Map<string, Ast.Callable>();
  /** The names of the declarations that are being checked, outermost first. */
  readonly declaring: string[] = [];
  /** By their text, as a body is walked once for each call. */
  readonly errors = new Map<string, Diagnostic>();
  readonly warnings = new Map<string, Diagnostic>();
  /** The steps that inlining each action, function, parser and control takes, as checking it showed. */
  readonly #costs = new WeakMap<object, number>();
  /** The costs of the calls so far in the body that is being checked. */
  #calls = 0;
  #depth = 0;
  #exhausted = false;

  /** The program uses an on-demand field, so it must be checked again with them. */
  wantsOnDemandFields = false;

  constructor(
    readonly rules: Rules,
    readonly hasOnDemandFields: boolean,
  ) {}

  warn(message: string, at: Position, hint?: string): void {
    if (this.warnings.size >= LIMITS.diagnostics) return;
    const warning = diagnostic('warning', message, at, hint);
    this.warnings.set(warning.text, warning);
  }

  /** While checking, records an error in `step` and goes on. Returns whether there was none. */
  attempt(step: () => void): boolean {
    if (this.#exhausted || this.errors.size >= LIMITS.diagnostics) return false;
    const depth = this.#depth;
    try {
      step();
      return true;
    } catch (error) {
      if (!(error instanceof InputError) || this.library) throw error;
      this.#depth = depth;
      for (const each of error.diagnostics) this.errors.set(each.text, each);
      return false;
    }
  }

  /** Goes into a statement or expression. */
  enter(at: Position): void {
    if (++this.#depth > LIMITS.inlinedNesting) {
      fail(
        `this nests more than ${LIMITS.inlinedNesting} deep${this.library ? ' once its calls are inlined' : ''}`,
        at,
      );
    }
    this.spend(1, at);
  }

  spend(steps: number, at: Position): void {
    this.#exhausted = (this.code.steps += steps) + this.#calls > LIMITS.steps;
    if (this.#exhausted)
      fail(
        `the program takes more than ${plural(LIMITS.steps, 'step')} to compile`,
        at,
        'every call is inlined, and every field is a variable',
      );
  }

  /** Notes what a body costs, so that calls that would multiply past the limit are refused before any is inlined. */
  measure(callee: object, check: () => void): void {
    const [steps, calls] = [this.code.steps, this.#calls];
    this.#calls = 0;
    try {
      check();
      this.#costs.set(callee, this.code.steps - steps + this.#calls);
    } finally {
      this.#calls = calls;
    }
  }

  countCall(callee: object, at: Position): void {
    if (this.library) return;
    this.#calls += this.#costs.get(callee) ?? 0;
    this.spend(0, at);
  }

  leave(): void {
    this.#depth--;
  }
}

interface Surroundings {
  scope: Scope<Symbol>;
  /** The innermost construct around the code. */
  region: 'top' | 'parser' | 'control' | 'action' | 'function';
  /** The parser or control instance that is being inlined. */
  owner?: Instance;
  /** What control-plane names start with. */
  prefix: string;
  /** The control-plane name for an instance that an expression makes. */
  instanceName?: string;
  /** Where `exit` or a parser error goes, and the variable that receives the error. */
  escape: { label: Label; error: Variable };
  returnTo?: { label: Label; result?: Value };
  /** Set in a keyset, where nothing with an effect may be called. */
  inKeyset?: boolean;
  loop?: { breakTo: Label; continueTo: Label };
}

export class Context {
  constructor(
    readonly session: Session,
    readonly here: Readonly<Surroundings>,
  ) {}

  get code(): Builder {
    return this.session.code;
  }

  get scope(): Scope<Symbol> {
    return this.here.scope;
  }

  /** A context with a new inner scope. */
  inner(changes: Partial<Surroundings> = {}): Context {
    return new Context(this.session, { ...this.here, scope: new Scope(this.scope), ...changes });
  }

  evaluate(expression: Ast.Expression): Value {
    this.session.enter(expression.at);
    const value = this.session.rules.evaluate(this, expression);
    this.session.leave();
    return value;
  }

  execute(statement: Ast.Statement): void {
    const { session } = this;
    session.attempt(() => {
      session.enter(statement.at);
      session.rules.execute(this, statement);
      session.leave();
    });
  }

  declare(declaration: Ast.Declaration): void {
    const { session } = this;
    const name = 'name' in declaration ? declaration.name : undefined;
    session.declaring.push(name?.text ?? '');
    const succeeded = session.attempt(() => session.rules.declare(this, declaration));
    session.declaring.pop();
    if (!succeeded && name) this.scope.declare(name, { kind: 'broken' }, () => true);
  }

  /** Every overload of a name; at least one. */
  lookUp(name: Ast.Name, global = false): Symbol[] {
    const symbols = this.scope.lookUp(name.text, global);
    if (symbols.length === 0) {
      if (this.session.declaring.includes(name.text)) {
        fail(`'${name.text}' cannot be used inside its own declaration`, name.at);
      }
      const near = suggest(name.text, this.scope.names());
      fail(`'${name.text}' is not declared`, name.at, near?.startsWith('did') ? near : undefined);
    }
    if (symbols.some((symbol) => symbol.kind === 'broken')) throw new InputError([]);
    return symbols;
  }

  /** What an expression means if it is a plain name. */
  symbolOf(expression: Ast.Expression): Symbol | undefined {
    return expression.kind === 'name' ? this.lookUp(expression.name, expression.global)[0] : undefined;
  }

  /** Puts what `write` emits, if anything, in a block that tells the resource model where it came from. */
  marked<T>(kind: string, name: string, at: Position, write: () => T): T {
    const { code } = this;
    const { body, result } = code.capture(write);
    if (body.length > 0)
      code.emit({ kind: 'block', label: code.label('return'), callee: { kind, name }, body, at });
    return result;
  }

  /** Makes something once for each instance of the enclosing parser or control. */
  once<T>(node: Ast.Node, make: () => T): T {
    const members = this.here.owner?.members;
    if (!members) return make();
    if (!members.has(node)) members.set(node, make());
    return members.get(node) as T;
  }
}
