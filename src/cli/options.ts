/** The flags that several commands share, so that they agree. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { CompileOptions } from '../api/program.js';

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text) || !Number.isSafeInteger(Number(text)))
    throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export interface PreprocessorFlags {
  I?: string[];
  D?: string[];
}

export const withPreprocessorFlags = (command: Command): Command =>
  command
    .option('-I <dir>', 'also search this folder for #include files', collect)
    .option('-D <name[=value]>', 'define a macro', collect);

export function compileOptionsOf({ I = [], D = [] }: PreprocessorFlags): CompileOptions {
  const split = (text: string): [string, string] =>
    text.includes('=') ? [text.slice(0, text.indexOf('=')), text.slice(text.indexOf('=') + 1)] : [text, '1'];
  return { include: I, defines: Object.fromEntries(D.map(split)) };
}

export const engineOption = (): Option =>
  new Option('--engine <name>', 'how to run the program')
    .choices(['compiled', 'interpreter'])
    .default('compiled');

export const seedOption = (): Option =>
  new Option('--seed <n>', 'seed for random numbers').argParser(wholeNumber).default(0);

export const jsonOption = (): Option => new Option('--json', 'print the result as JSON');

export const withExample = (command: Command, ...lines: string[]): Command =>
  command.addHelpText('after', `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`);
