import type { Command } from 'commander';
import { compileFile } from '../api/program.js';
import { Switch } from '../api/switch.js';
import { diagnostic } from '../syntax/diagnostics.js';
import { withCaptureFlags } from './capture-inputs.js';
import { explain, withExplainFlags, type ExplainFlags } from './explain.js';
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
import { OutputFiles } from './output-files.js';
import { print, printDiagnostics, printJson } from './output.js';
import { playCaptures, type PlayFlags } from './run-captures.js';
import { noticeLine, printAside, summaryText } from './run-summary.js';
import { chooseTarget, withTargetFlags, type TargetFlags } from './target.js';

interface RunFlags extends PreprocessorFlags, SwitchFlags, PlayFlags, ExplainFlags, TargetFlags {
  json?: boolean;
}

export function define(command: Command): void {
  withCaptureFlags(command.description('run a program on captures').argument('<program.p4>')).option(
    '-o, --output <dir>',
    'write what each port sends to <dir>/port<N>.pcap',
  );
  withSwitchFlags(command).addOption(jsonOption());
  withExplainFlags(withTargetFlags(withPreprocessorFlags(command)));
  withExample(
    command,
    'p4emu run router.p4 --entries routes.txt -i 1@left.pcap -i 2@right.pcap -o out',
  ).action(run);
}

async function run(path: string, flags: RunFlags): Promise<void> {
  const { entries = [] } = flags;
  const target = await chooseTarget(flags);
  const options = compileOptionsOf(flags);
  const program = compileFile(path, target?.compileOptions(options) ?? options);
  printDiagnostics(program.warnings);
  if (target && !target.admits(program, path)) return;

  const files = new OutputFiles([
    path,
    ...entries,
    ...(target?.files ?? []),
    ...flags.input.map((input) => input.path),
  ]);
  const explanation = await explain(flags, program, files);
  const emulated = new Switch(explanation?.program ?? program, switchOptionsOf(flags));
  const looping = target?.attach(program, emulated.device.chassis);
  const printText = flags.json || explanation?.takesOutput ? printAside : print;
  for (const file of entries) {
    const { output, warnings } = emulated.loadFile(file);
    printDiagnostics(warnings);
    if (output !== '') printText(output.trimEnd());
  }

  explanation?.watch(emulated, path);
  const warnings = await playCaptures(emulated, flags, files, { showProgress: !explanation?.printsTrace });
  const more = explanation?.finish();
  files.commit();

  warnings.push(...(more?.warnings ?? []));
  const notices = emulated.notices();
  printDiagnostics(warnings.map((text) => diagnostic('warning', text)));
  notices.map(noticeLine).forEach(printAside);
  const statistics = emulated.statistics();
  const loops = looping?.report();
  if (flags.json) printJson({ ...statistics, notices, warnings, loops, ...more?.json });
  else
    printText(
      [summaryText(statistics), loops && target?.describe(loops), more?.text].filter(Boolean).join('\n\n'),
    );
}
