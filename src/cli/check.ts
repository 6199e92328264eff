import type { Command } from 'commander';
import { checkSource } from '../api/program.js';
import { readSource } from '../files.js';
import { compileOptionsOf, withExample, withPreprocessorFlags, type PreprocessorFlags } from './options.js';
import { print, printDiagnostics } from './output.js';

export function define(command: Command): void {
  withPreprocessorFlags(command.description('check a program for errors').argument('<program.p4>'));
  withExample(command, 'p4emu check router.p4').action((path: string, flags: PreprocessorFlags) => {
    printDiagnostics(checkSource(readSource(path), compileOptionsOf(flags)).warnings);
    print(`${path}: no errors`);
  });
}
