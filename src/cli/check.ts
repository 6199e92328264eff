import { Option, type Command } from 'commander';
import { checkSource, compileFile, Program } from '../api/program.js';
import { readSource } from '../files.js';
import { fail, InputError, type Diagnostic } from '../syntax/diagnostics.js';
import {
  compileOptionsOf,
  jsonOption,
  withExample,
  withPreprocessorFlags,
  type PreprocessorFlags,
} from './options.js';
import { coloursFor, Exit, print, printDiagnostics, printJson } from './output.js';
import { chooseTarget, withTargetFlag } from './target.js';

interface CheckFlags extends PreprocessorFlags {
  target?: string;
  json?: boolean;
  html?: string;
  printAst?: boolean;
  printIr?: boolean;
}

export function define(command: Command): void {
  command.description('check a program for errors, and whether it fits a chip').argument('<program.p4>');
  withTargetFlag(command, 'say whether it fits')
    .addOption(jsonOption())
    .option('--html <file>', 'with --target: write a page with the stage map and the dependency graph')
    .addOption(new Option('--print-ast', 'print the syntax tree').conflicts(['json', 'target']))
    .addOption(new Option('--print-ir', 'print the IR that the engines run').conflicts(['json', 'target']));
  withExample(
    withPreprocessorFlags(command),
    'p4emu check router.p4',
    'p4emu check router.p4 --target tofino1 --html fit.html',
  ).action(check);
}

async function check(path: string, flags: CheckFlags): Promise<void> {
  try {
    await (flags.target === undefined ? checkAlone(path, flags) : checkAgainstTarget(path, flags));
  } catch (error) {
    if (flags.json && error instanceof InputError)
      printJson({ ...withoutFigures(false), errors: error.diagnostics, warnings: [] });
    throw error;
  }
}

/** The fields that every answer has. */
const withoutFigures = (fits: boolean): object => ({ fits, stages: 0, resources: {}, violations: [] });

async function checkAlone(path: string, flags: CheckFlags): Promise<void> {
  if (flags.html !== undefined) fail('--html needs --target');
  const checked = checkSource(readSource(path), compileOptionsOf(flags));
  if (flags.printAst || flags.printIr) {
    if (flags.printAst) print((await import('../syntax/print.js')).printAst(checked.declarations));
    if (flags.printIr) print((await import('../ir/print.js')).printIr(new Program(checked).build.pipeline));
    return printDiagnostics(checked.warnings);
  }
  let obstacles: Diagnostic[] = [];
  try {
    if (checked.main) new Program(checked);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The program is sound P4, but `run` would refuse it.
    obstacles = error.diagnostics.map((each) => ({
      ...each,
      severity: 'warning',
      text: each.text.replace('error:', 'warning:'),
    }));
  }
  const warnings = [...checked.warnings, ...obstacles];
  printDiagnostics(warnings);
  if (flags.json) printJson({ ...withoutFigures(true), errors: [], warnings });
  else print(`${path}: no errors${obstacles.length > 0 ? ', but p4emu cannot run it' : ''}`);
}

async function checkAgainstTarget(path: string, flags: CheckFlags): Promise<void> {
  const target = (await chooseTarget(flags))!;
  const program = compileFile(path, target.compileOptions(compileOptionsOf(flags)));
  const { warnings } = program;
  printDiagnostics(warnings);
  const report = target.reportOn(program);
  if (flags.html !== undefined) {
    const [{ resourcesPage }, { writeOutputFile }] = await Promise.all([
      import('../report/resources-page.js'),
      import('./output-files.js'),
    ]);
    writeOutputFile(flags.html, resourcesPage(report, path), [path, ...target.files]);
  }
  process.exitCode = report.fits ? Exit.yes : Exit.no;
  if (flags.json) return printJson({ ...report, errors: [], warnings });
  const { reportText, verdictOf } = await import('../report/resources.js');
  const { green, red } = coloursFor(process.stdout);
  print(reportText(report, (report.fits ? green : red)(`${path} ${verdictOf(report)}`)));
}
