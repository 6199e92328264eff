import type { Build } from '../arch/architecture.js';
import { architectureOf } from '../arch/architectures.js';
import { Machine } from '../engine/machine.js';
import { includeFrom, readSource } from '../files.js';
import { CheckedProgram } from '../semantics/program.js';
import { normalizeText } from '../syntax/decode.js';
import type { Diagnostic } from '../syntax/diagnostics.js';
import { SourceText } from '../syntax/source.js';

export interface CompileOptions {
  /** Folders to search for `#include`, as `-I` gives them. */
  include?: readonly string[];
  /** Macros, as `-D` gives them. */
  defines?: Readonly<Record<string, string | number>>;
}

/** A program that is ready to run. Any number of switches can share one. */
export class Program {
  /** Such as `v1model`. */
  readonly architecture: string;
  readonly warnings: readonly Diagnostic[];
  /** @internal */
  readonly build: Build;
  /** @internal */
  readonly machine: Machine;

  /** @internal */
  constructor(checked: CheckedProgram) {
    const architecture = architectureOf(checked);
    this.architecture = architecture.name;
    this.build = architecture.build(checked, checked.main!);
    this.machine = new Machine(this.build.pipeline);
    this.warnings = checked.warnings;
  }
}

/** @internal The front end alone, for any architecture or none. */
export const checkSource = (source: SourceText, { include = [], defines }: CompileOptions): CheckedProgram =>
  new CheckedProgram(source, { defines, include: includeFrom(include) });

/** Compiles P4_16 text. Throws an `InputError` that lists its errors. */
export function compile(source: string, options: CompileOptions & { fileName?: string } = {}): Program {
  return new Program(
    checkSource(new SourceText(options.fileName ?? 'program.p4', normalizeText(source)), options),
  );
}

export function compileFile(path: string, options: CompileOptions = {}): Program {
  return new Program(checkSource(readSource(path), options));
}
