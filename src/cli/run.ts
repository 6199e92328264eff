import type { Command } from 'commander';
import { compileFile } from '../api/program.js';
import { Switch, type EngineName } from '../api/switch.js';
import { diagnostic } from '../syntax/diagnostics.js';
import { withCaptureFlags } from './capture-inputs.js';
import { explain, withExplainFlags, type ExplainFlags } from './explain.js';
import {
  collect,
  compileOptionsOf,
  engineOption,
  jsonOption,
  seedOption,
  withExample,
  withPreprocessorFlags,
  type PreprocessorFlags,
} from './options.js';
import { OutputFiles } from './output-files.js';
import { print, printDiagnostics, printJson } from './output.js';
import { playCaptures, type PlayFlags } from './run-captures.js';
import { noticeLine, noticeRecord, printAside, summaryText } from './run-summary.js';

interface RunFlags extends PreprocessorFlags, PlayFlags, ExplainFlags {
  entries?: string[];
  engine: EngineName;
  seed: number;
  json?: boolean;
}

export function define(command: Command): void {
  withCaptureFlags(command.description('run a program on captures').argument('<program.p4>'))
    .option('-o, --output <dir>', 'write what each port sends to <dir>/port<N>.pcap')
    .option('--entries <file>', 'table entries: simple_switch_CLI text or runtime JSON', collect)
    .addOption(engineOption())
    .addOption(seedOption())
    .addOption(jsonOption());
  withExplainFlags(withPreprocessorFlags(command));
  withExample(
    command,
    'p4emu run router.p4 --entries routes.txt -i 1@left.pcap -i 2@right.pcap -o out',
  ).action(run);
}

async function run(path: string, flags: RunFlags): Promise<void> {
  const { entries = [] } = flags;
  const program = compileFile(path, compileOptionsOf(flags));
  printDiagnostics(program.warnings);
  const files = new OutputFiles([path, ...entries, ...flags.input.map((input) => input.path)]);
  const explanation = await explain(flags, program, files);
  const emulated = new Switch(explanation?.program ?? program, { engine: flags.engine, seed: flags.seed });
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
  const notices = emulated.device.state.notices.raised().map(noticeRecord);
  printDiagnostics(warnings.map((text) => diagnostic('warning', text)));
  notices.map(noticeLine).forEach(printAside);
  const statistics = emulated.statistics();
  if (flags.json) printJson({ ...statistics, notices, warnings, ...more?.json });
  else printText([summaryText(statistics), more?.text].filter(Boolean).join('\n\n'));
}
