import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { p4emu, scratchFolder } from './cli/support.js';

const root = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const scratch = scratchFolder();

/** The commands of a page's `console` blocks, each with a pattern for the output that follows it. */
function stepsOf(page: string) {
  const blocks = [...readFileSync(root(page), 'utf8').matchAll(/```console\r?\n([^]*?)```/g)];
  return blocks
    .flatMap(([, block]) => block.replaceAll('\r', '').split(/^\$ /m).slice(1))
    .map((step) => {
      const [, command, output] = /^(.*)\n([^]*)$/.exec(step)!;
      const pattern = output
        .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
        .replace(/^…\n/gm, '[^]*')
        .replaceAll('…', '.+');
      return { command, output: new RegExp(`^${pattern}$`) };
    });
}

function run(command: string, cwd: string) {
  const [name, ...words] = command.match(/'[^']*'|\S+/g)!.map((word) => word.replaceAll("'", ''));
  expect(name).toBe('p4emu');
  return p4emu(words, cwd);
}

function follow(page: string, folder: string) {
  const steps = stepsOf(page);
  expect(steps.length).toBeGreaterThan(1);
  let cwd = folder;
  for (const { command, output } of steps) {
    if (command.startsWith('cd ')) {
      cwd = join(cwd, command.slice(3));
      continue;
    }
    const { stdout, stderr, status } = run(command, cwd);
    expect(stdout, command).toMatch(output);
    expect({ stderr, status }, command).toEqual({
      stderr: '',
      status: stdout.includes('does not fit') ? 1 : 0,
    });
  }
}

test('the README prints what it says', () => follow('README.md', root('')));

test('the tutorial prints what it says', () => {
  follow('docs/tutorial.md', scratch);
  expect(run('p4emu examples .', scratch)).toMatchObject({
    status: 2,
    stderr: "error: 'programs' is already there\n  name another folder\n",
  });
});
