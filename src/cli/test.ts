import type { Command } from 'commander';
import { compileFile } from '../api/program.js';
import { runStf, type StfResult } from '../api/stf-test.js';
import { Switch } from '../api/switch.js';
import { readSource } from '../files.js';
import { plural } from '../syntax/diagnostics.js';
import {
  compileOptionsOf,
  jsonOption,
  switchOptionsOf,
  withExample,
  withPreprocessorFlags,
  withSwitchFlags,
  type PreprocessorFlags,
  type SwitchFlags,
} from './options.js';
import { coloursFor, Exit, print, printDiagnostics, printJson } from './output.js';
import { noticeLine, printAside } from './run-summary.js';

interface TestFlags extends PreprocessorFlags, SwitchFlags {
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description('run an STF test: send its packets, and compare what comes out')
    .argument('<program.p4>')
    .argument('[test.stf]', "the test; by default, the program's name with .stf");
  withSwitchFlags(command).addOption(jsonOption());
  withExample(withPreprocessorFlags(command), 'p4emu test router.p4 router.stf').action(test);
}

function test(path: string, given: string | undefined, flags: TestFlags): void {
  const program = compileFile(path, compileOptionsOf(flags));
  printDiagnostics(program.warnings);
  const source = readSource(given ?? `${path.replace(/\.p4$/i, '')}.stf`);
  let isFirst = true;
  const result = runStf(() => {
    const device = new Switch(program, switchOptionsOf(flags));
    const warnings = (flags.entries ?? []).flatMap((file) => device.loadFile(file).warnings);
    if (isFirst) printDiagnostics(warnings);
    isFirst = false;
    return device;
  }, source);

  const { failures, packets, drops, notices, output, warnings } = result;
  const passed = failures.length === 0;
  printDiagnostics(warnings);
  if (flags.json) printJson({ passed, packets, drops, failures, notices, output });
  else printText(source.name, result);
  process.exitCode = passed ? Exit.yes : Exit.no;
}

function printText(name: string, { failures, packets, drops, notices, output }: StfResult): void {
  const { red, green } = coloursFor(process.stdout);
  if (output !== '') print(output.trimEnd());
  for (const failure of failures) print(failure.text);
  // They often say why a test fails.
  if (failures.length > 0) notices.map(noticeLine).forEach(printAside);
  const counts = [
    `${plural(packets.in, 'packet')} in`,
    `${packets.out} out`,
    `${packets.expected} expected`,
    ...Object.entries(drops).map(([reason, count]) => `${count} dropped (${reason})`),
  ];
  print(`${failures.length > 0 ? red('FAIL') : green('PASS')} ${name}: ${counts.join(', ')}`);
}
