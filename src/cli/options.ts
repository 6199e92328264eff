/** The flags that several commands share, so that they agree. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { CompileOptions } from '../api/program.js';
import type { EngineName, SwitchOptions } from '../api/switch.js';

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text) || !Number.isSafeInteger(Number(text)))
    throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function countFromOne(text: string): number {
  if (wholeNumber(text) === 0) throw new InvalidArgumentError('It must be 1 or more.');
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

export interface SwitchFlags {
  entries?: string[];
  priorityQueues: number;
  engine: EngineName;
  seed: number;
}

/** For the commands that run one switch. */
export const withSwitchFlags = (command: Command): Command =>
  command
    .option('--entries <file>', 'table entries: simple_switch_CLI text or runtime JSON', collect)
    .option('--priority-queues <n>', 'how many queues each port has', wholeNumber, 1)
    .addOption(engineOption())
    .addOption(seedOption());

export const switchOptionsOf = ({ engine, seed, priorityQueues }: SwitchFlags): SwitchOptions => ({
  engine,
  seed,
  priorityQueues,
});

export const withExample = (command: Command, ...lines: string[]): Command =>
  command.addHelpText('after', `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`);
