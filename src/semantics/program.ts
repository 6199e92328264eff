/** The front end's two steps: checking a source, and lowering its parsers and controls for an architecture. */
import type { Builder } from '../ir/builder.js';
import type { Variable } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail, InputError, isStackOverflow, type Diagnostic } from '../syntax/diagnostics.js';
import type { PreprocessorOptions } from '../syntax/preprocessor.js';
import { readProgram } from '../syntax/read-program.js';
import type { Position, SourceText } from '../syntax/source.js';
import { controlPlaneName } from './annotations.js';
import { writeBlock } from './blocks.js';
import { Context, MeteredBuilder, Session } from './context.js';
import { evaluateNumber } from './conversions.js';
import { declare } from './declarations.js';
import { evaluate } from './expressions.js';
import { specialise } from './generics.js';
import type { ExternLibrary } from './library.js';
import { Scope } from './scope.js';
import { execute } from './statements.js';
import type { BlockType, EnumType, Parameter } from './types.js';
import { knownNumber, type Instance, type Value } from './values.js';

/** The limits on nesting leave room on Node's usual stack; this covers a caller that has used most of it. */
function withinStack<T>(at: Position, walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    if (isStackOverflow(error)) fail('this declaration nests too deeply', at);
    throw error;
  }
}

function checkAll(declarations: readonly Ast.Declaration[], hasOnDemandFields = false): Context {
  const session = new Session({ evaluate, execute, declare }, hasOnDemandFields);
  const escape = { label: session.code.label('exit'), error: session.code.temporary(32) };
  const top = new Context(session, { scope: new Scope(), region: 'top', prefix: '', escape });
  for (const declaration of declarations) withinStack(declaration.at, () => top.declare(declaration));
  return session.wantsOnDemandFields ? checkAll(declarations, true) : top;
}

export class CheckedProgram {
  /** The instance named `main`, if there is one. */
  readonly main?: Instance;
  readonly declarations: readonly Ast.Declaration[];
  readonly #top: Context;
  readonly #preprocessorWarnings: Diagnostic[] = [];

  /** Throws an `InputError` with every error that it finds. */
  constructor(
    readonly source: SourceText,
    options: PreprocessorOptions,
  ) {
    const declarations = (this.declarations = readProgram(source, options, this.#preprocessorWarnings));
    const top = (this.#top = checkAll(declarations));
    const { session } = top;
    if (session.errors.size > 0) throw new InputError([...session.errors.values()]);

    const [main] = top.scope.lookUp('main');
    this.main = main?.kind === 'value' ? main.value.instance : undefined;
    const named = declarations.find((each) => 'name' in each && each.name.text === 'main');
    if (
      named &&
      this.main?.type.kind !== 'package' &&
      (named.kind === 'instance' || named.kind === 'extern')
    ) {
      fail("'main' must be an instance of a package", named.name.at);
    }
    // What checking wrote is of no further use.
    session.code = new MeteredBuilder();
  }

  get warnings(): Diagnostic[] {
    return [...this.#preprocessorWarnings, ...this.#top.session.warnings.values()];
  }

  /** Where lowered code goes. */
  get code(): Builder {
    return this.#top.code;
  }

  get errorType(): EnumType {
    return this.#top.session.errorType;
  }

  warn(message: string, at: Position, hint?: string): void {
    this.#top.session.warn(message, at, hint);
  }

  /** The value of a top-level constant. */
  constant(name: string): bigint | undefined {
    const [symbol] = this.#top.scope.lookUp(name);
    return symbol?.kind === 'value' ? knownNumber(symbol.value) : undefined;
  }

  /** The numbers in all the annotations of one name, such as `@field_list(1, Lists.mirror)`. */
  annotationNumbers(annotations: readonly Ast.Annotation[] | undefined, name: string): bigint[] {
    const named = annotations?.filter((annotation) => annotation.name === name) ?? [];
    return named
      .flatMap((each) => each.arguments ?? [])
      .map(({ value }) => evaluateNumber(this.#top, value, `an argument of @${name}`));
  }

  /** The parameters of a parser or control. */
  parametersOf({ type }: Instance): readonly Parameter[] {
    return specialise((type as BlockType).definition.apply!, type).parameters;
  }

  /** Starts lowering: from here on, calls of externs go to `library`. */
  useLibrary(library: ExternLibrary): void {
    const { session } = this.#top;
    session.library = library;
    for (const instance of session.globalExterns) library.declare(instance);
  }

  /** Emits a parser or control whose parameters are `values` themselves. A parser error goes to `error`. */
  invoke(
    block: Instance,
    values: readonly Value[],
    error: Variable = this.code.temporary(32),
    prefix = '',
  ): void {
    const { code } = this;
    const type = block.type as BlockType;
    const { declaration } = this.#top.session.blocks.get(type.definition)!;
    const label = code.label(type.kind === 'parser' ? 'reject' : 'exit');
    const cx = this.#top.inner({ escape: { label, error } });
    // p4c ignores @name on a parser or control that is given to a package.
    const name = controlPlaneName(prefix, { name: declaration.name, annotations: [] });
    const body = withinStack(declaration.name.at, () =>
      code.body(() => writeBlock(cx, type, block, name, values)),
    );
    code.emit({ kind: 'block', label, body, at: declaration.name.at });
  }
}
