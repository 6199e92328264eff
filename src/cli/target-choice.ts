/** A target as the command line chose it. */
import type { CompileOptions, Program } from '../api/program.js';
import type { Chassis } from '../arch/chassis.js';
import { isFile, readSource } from '../files.js';
import { loopText, verdictOf, violationsText } from '../report/resources.js';
import { reportOn } from '../resources/check.js';
import type { TargetReport } from '../resources/findings.js';
import { LoopModel, type LoopReport } from '../resources/loops.js';
import { BUILT_IN, builtInTarget, definesOf, type Target } from '../resources/targets.js';
import { Exit, printJson } from './output.js';

interface Flags {
  force?: boolean;
  loopback?: number[];
  json?: boolean;
}

export class ChosenTarget {
  readonly #reports = new Map<Program, TargetReport>();

  /** `files` holds the profile's path, which no output may overwrite. */
  constructor(
    private readonly target: Target,
    readonly files: readonly string[],
    private readonly flags: Flags,
  ) {}

  /** Adds the macros that the target's compiler defines. */
  compileOptions(options: CompileOptions): CompileOptions {
    return { ...options, defines: { ...definesOf(this.target), ...options.defines } };
  }

  reportOn(program: Program): TargetReport {
    if (!this.#reports.has(program)) this.#reports.set(program, reportOn(program, this.target));
    return this.#reports.get(program)!;
  }

  /** Whether the program may run. If not, says why and sets the exit status. */
  admits(program: Program, path: string): boolean {
    const report = this.reportOn(program);
    if (report.fits) return true;
    const { force = false, json } = this.flags;
    const verdict = `${path} ${verdictOf(report)}`;
    const lines = force
      ? [`warning: ${verdict}, which 'p4emu check' lists`]
      : [...violationsText(report), `${verdict}; --force runs it all the same`];
    process.stderr.write(`${lines.join('\n')}\n`);
    if (!force) process.exitCode = Exit.no;
    if (!force && json) printJson(report);
    return force;
  }

  /** Gives a switch's recirculation and loopback ports the target's latency and bandwidth. */
  attach(program: Program, chassis: Chassis): LoopModel {
    return new LoopModel(chassis, this.target, this.reportOn(program).latencyNs, this.flags.loopback);
  }

  /** `subject` opens the first line. */
  describe(report: LoopReport, subject?: string): string {
    return loopText(report, subject);
  }
}

export async function choose(name: string, flags: Flags): Promise<ChosenTarget> {
  const isBuiltIn = BUILT_IN.some((target) => target.name === name.toLowerCase());
  if (isBuiltIn || !(/[./\\]/.test(name) || isFile(name)))
    return new ChosenTarget(builtInTarget(name), [], flags);
  const { readProfile } = await import('../resources/profile.js');
  return new ChosenTarget(readProfile(readSource(name)), [name], flags);
}
