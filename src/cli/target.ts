/** The `--target` flags. What they need is loaded only when they are given. */
import type { Command } from 'commander';
import { fail } from '../syntax/diagnostics.js';
import { wholeNumber } from './options.js';
import type { ChosenTarget } from './target-choice.js';

export interface TargetFlags {
  target?: string;
  force?: boolean;
  loopback?: number[];
}

export const withTargetFlag = (command: Command, purpose: string): Command =>
  command.option('--target <name>', `${purpose}: tofino1, tofino2, xcvh580t, xcvu7p, 1sg280hu or FILE.json`);

/** For the commands that run packets. */
export const withTargetFlags = (command: Command): Command =>
  withTargetFlag(command, 'run only if the program fits, with the timing of its loops')
    .option('--force', 'with --target: run a program that does not fit')
    .option(
      '--loopback <port>',
      'with --target: what this port sends comes back in',
      (text, earlier: number[] = []) => [...earlier, wholeNumber(text)],
    );

export async function chooseTarget(flags: TargetFlags): Promise<ChosenTarget | undefined> {
  if (flags.target !== undefined) return (await import('./target-choice.js')).choose(flags.target, flags);
  if (flags.force || flags.loopback) fail(`--${flags.force ? 'force' : 'loopback'} needs --target`);
  return undefined;
}
