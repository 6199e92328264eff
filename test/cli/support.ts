import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, onTestFinished } from 'vitest';
import { MIRROR } from '../capture/support.js';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** Runs the bundled command, without colours. */
export const p4emu = (words: string[], cwd?: string) =>
  spawnSync(process.execPath, [CLI, ...words], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1' },
  });

/** An empty folder that lasts for the tests of one file. */
export function scratchFolder() {
  const folder = fs.mkdtempSync(join(tmpdir(), 'p4emu-'));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  return folder;
}

/** A folder with these files and p.p4, in which `p4emu run p.p4` can be run. */
export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'p4emu run é '));
  onTestFinished(() => fs.rmSync(cwd, { recursive: true }));
  const path = (name: string) => join(cwd, name);
  for (const [name, content] of Object.entries({ 'p.p4': MIRROR, ...files })) {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    fs.writeFileSync(path(name), content);
  }
  const options = {
    cwd,
    timeout: 60_000,
    env: { ...process.env, NO_COLOR: '1', NODE: process.execPath, CLI },
  };
  const argv = (flags: string) => [CLI, 'run', 'p.p4', ...flags.split(' ')];
  const outcome = ({ status, stdout, stderr }) => ({ status, stdout: `${stdout}`, stderr: `${stderr}` });
  return {
    path,
    read: (name: string) => fs.readFileSync(path(name)),
    list: (name: string) => fs.readdirSync(path(name)).sort(),
    run: (flags: string, input?: Uint8Array) =>
      outcome(spawnSync(process.execPath, argv(flags), { ...options, input })),
    start: (flags: string) => spawn(process.execPath, argv(flags), options),
    /** In the script, `run` stands for the command. */
    shell: (script: string) =>
      outcome(spawnSync('sh', ['-c', `run() { "$NODE" "$CLI" run p.p4 "$@"; }; ${script}`], options)),
  };
}
