import { diagnostic, InputError, type Diagnostic } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';

export interface LoadResult {
  /** What commands such as `register_read` and `table_dump` print. */
  output: string;
  warnings: Diagnostic[];
}

const MAX_ERRORS = 10;
const MAX_WARNINGS = 10;

/** Gives a position to the errors that have none: the control plane's own checks know of no file. */
function placed(error: unknown, at: Position): Diagnostic[] {
  if (!(error instanceof InputError)) throw error;
  return error.diagnostics.map((each) =>
    each.file === undefined ? diagnostic(each.severity, each.message, at, each.hint) : each,
  );
}

/** What comes of reading one file of entries. A reader goes on after an error, so that one run shows several. */
export class Reading {
  readonly #lines: string[] = [];
  readonly #errors: Diagnostic[] = [];
  readonly #warnings: Diagnostic[] = [];
  #unshown = 0;

  print(line: string): void {
    this.#lines.push(`${line}\n`);
  }

  warn(message: string, at: () => Position, hint?: string): void {
    if (this.#warnings.length < MAX_WARNINGS) this.#warnings.push(diagnostic('warning', message, at(), hint));
    else this.#unshown++;
  }

  /** Records an `InputError` that was caught, and throws any other error again. */
  refuse(error: unknown, at: Position): void {
    if (this.#errors.push(...placed(error, at)) >= MAX_ERRORS) this.finish();
  }

  finish(): LoadResult {
    if (this.#errors.length > 0) throw new InputError([...this.#errors, ...this.#warnings]);
    const more = this.#unshown > 0 ? [diagnostic('warning', `${this.#unshown} more like these`)] : [];
    return { output: this.#lines.join(''), warnings: [...this.#warnings, ...more] };
  }
}
