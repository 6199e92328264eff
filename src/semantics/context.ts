/**
 * One walk over the AST both checks it and writes IR. Each declaration is first walked alone, with unknown
 * arguments, and that IR is thrown away. When an architecture builds its pipeline, the same walk inlines
 * each call with its real types and values.
 */
import { Builder } from '../ir/builder.js';
import type { Label, Variable } from '../ir/ir.js';
import type { Table } from '../ir/resources.js';
import type * as Ast from '../syntax/ast.js';
import { diagnostic, fail, InputError, suggest, type Diagnostic } from '../syntax/diagnostics.js';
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

export interface TableSymbol {
  readonly kind: 'table';
  readonly table: Table;
  readonly keys: readonly Ast.KeyElement[];
  readonly actions: readonly { callable: Callable; call: Ast.ExpressionOf<'call'> }[];
  readonly actionRun: EnumType;
  readonly home: Context;
}

export type Symbol =
  | Callable
  | TableSymbol
  /** `methods` are an instance's implementations of abstract methods. */
  | { readonly kind: 'value'; readonly value: Value; readonly methods?: ReadonlyMap<string, Callable> }
  | { readonly kind: 'type'; readonly type: Type }
  | { readonly kind: 'valueSet'; readonly table: Table; readonly type: Type }
  /** Its declaration had an error, which has been reported. */
  | { readonly kind: 'broken' };

/** The mutually recursive parts of the walk, which reach each other through the context. */
export interface Rules {
  evaluate(cx: Context, expression: Ast.Expression): Value;
  execute(cx: Context, statement: Ast.Statement): void;
  declare(cx: Context, declaration: Ast.Declaration): void;
}

const MAX_ERRORS = 50;

/** What is shared by the whole walk over one program. */
export class Session {
  code = new Builder();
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
  readonly #diagnostics = new Map<string, Diagnostic>();

  constructor(readonly rules: Rules) {}

  get diagnostics(): Diagnostic[] {
    return [...this.#diagnostics.values()];
  }

  warn(message: string, at: Position, hint?: string): void {
    const warning = diagnostic('warning', message, at, hint);
    this.#diagnostics.set(warning.text, warning);
  }

  /** While checking, records an error in `step` and goes on. Returns whether there was none. */
  attempt(step: () => void): boolean {
    try {
      step();
      return true;
    } catch (error) {
      if (!(error instanceof InputError) || this.library) throw error;
      for (const each of error.diagnostics)
        if (this.#diagnostics.size < MAX_ERRORS) this.#diagnostics.set(each.text, each);
      return false;
    }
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
    return this.session.rules.evaluate(this, expression);
  }

  execute(statement: Ast.Statement): void {
    this.session.attempt(() => this.session.rules.execute(this, statement));
  }

  declare(declaration: Ast.Declaration): void {
    const succeeded = this.session.attempt(() => this.session.rules.declare(this, declaration));
    if (!succeeded && 'name' in declaration)
      this.scope.declare(declaration.name, { kind: 'broken' }, () => true);
  }

  /** Every overload of a name; at least one. */
  lookUp(name: Ast.Name, global = false): Symbol[] {
    const symbols = this.scope.lookUp(name.text, global);
    if (symbols.length === 0) {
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

  /** Makes something once for each instance of the enclosing parser or control. */
  once<T>(node: Ast.Node, make: () => T): T {
    const members = this.here.owner?.members;
    if (!members) return make();
    if (!members.has(node)) members.set(node, make());
    return members.get(node) as T;
  }
}
