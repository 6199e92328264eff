import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { describeSystemError } from '../files.js';
import { fail } from '../syntax/diagnostics.js';
import { withExample } from './options.js';
import { print } from './output.js';

const FOLDERS = ['programs', 'pcaps'];

export function define(command: Command): void {
  command.description('copy the shipped programs and captures into a folder').argument('<dir>');
  withExample(command, 'p4emu examples .').action((target: string) => {
    const taken = FOLDERS.map((folder) => join(target, folder)).find(existsSync);
    if (taken) fail(`'${taken}' is already there`, undefined, 'name another folder');
    for (const folder of FOLDERS) {
      const source = fileURLToPath(new URL(`../${folder}`, import.meta.url));
      try {
        cpSync(source, join(target, folder), { recursive: true, filter: (path) => !path.endsWith('.ts') });
      } catch (error) {
        fail(`cannot write '${join(target, folder)}': ${describeSystemError(error)}`);
      }
      print(join(target, folder));
    }
  });
}
