#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { describeSystemError } from '../files.js';
import { diagnostic, InputError } from '../syntax/diagnostics.js';
import { Exit, printDiagnostics } from './output.js';

/** Each command is loaded only when it is needed, which keeps the start quick. */
const COMMANDS: Record<string, () => Promise<{ define(command: Command): void }>> = {
  run: () => import('./run.js'),
  test: () => import('./test.js'),
  check: () => import('./check.js'),
  bench: () => import('./bench.js'),
  net: () => import('./net.js'),
  experiment: () => import('./experiment.js'),
  examples: () => import('./examples.js'),
};

async function main(): Promise<void> {
  const program = new Command('p4emu')
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride();
  const [wanted] = process.argv.slice(2);
  for (const name of Object.hasOwn(COMMANDS, wanted) ? [wanted] : Object.keys(COMMANDS)) {
    (await COMMANDS[name]()).define(program.command(name));
  }
  await program.parseAsync();
}

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(Exit.closedPipe);
    if (stream === process.stdout)
      printDiagnostics([diagnostic('error', `cannot write standard output: ${describeSystemError(error)}`)]);
    process.exit(Exit.badInput);
  });
}

try {
  await main();
} catch (error) {
  if (error instanceof InputError) printDiagnostics(error.diagnostics);
  if (error instanceof InputError || error instanceof CommanderError) {
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? Exit.yes : Exit.badInput;
  } else {
    process.stderr.write(`p4emu has a bug; please report this:\n${(error as Error).stack}\n`);
    process.exitCode = Exit.internalError;
  }
}
