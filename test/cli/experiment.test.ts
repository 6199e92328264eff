import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import type { Experiment, ExperimentOptions } from '../../programs/experiment.js';
import { findTopologies } from '../../src/cli/experiment-topologies.js';
import { define } from '../../src/cli/experiment.js';
import { FINDINGS } from '../report/findings.js';
import { scratchFolder } from './support.js';

const folder = scratchFolder();

async function run(experiment: Experiment, ...flags: string[]) {
  const command = new Command().exitOverride();
  define(command, { demo: { about: 'a demonstration', load: async () => ({ experiment }) } });
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  vi.stubEnv('NO_COLOR', '1');
  try {
    await command.parseAsync(['demo', ...flags], { from: 'user' });
    return { output: write.mock.calls.join(''), status: process.exitCode ?? 0 };
  } finally {
    write.mockRestore();
    vi.unstubAllEnvs();
    process.exitCode = undefined;
  }
}

test("the paper's figure stands beside ours, and a difference is no failure", async () => {
  const { output, status } = await run(() => FINDINGS);
  expect(status).toBe(0);
  expect(`\n${output}`).toMatchInlineSnapshot(`
    "
    Demo: a system that does not exist

    Times
      graph          nodes  time
      ring              12   1.5
      </script>\${x}  1,200  2.25

    claim                paper  measured    verdict
    every loop is found  all    609 of 609  holds
    mean time            2.02   2.346       differs [1]

    [1] Our loops are longer.
    Built-in graphs only.

    1 of 2 claims hold
    "
  `);
});

test('a required claim that does not hold gives status 1, and the page is still written', async () => {
  const results = [
    { name: 'every loop is found', paper: 'all', measured: '9 of 10', holds: false, required: true },
  ];
  const html = join(folder, 'page.html');
  const { output, status } = await run(() => ({ ...FINDINGS, results }), '--html', html);
  expect(status).toBe(1);
  expect(output).toContain('9 of 10   FAILS');
  expect(readFileSync(html, 'utf8').match(/<figure/g)).toHaveLength(FINDINGS.plots!.length);
});

test('the experiment gets the flags, and --json prints all that it found', async () => {
  let given: ExperimentOptions | undefined;
  const { output } = await run(
    async (options) => ((given = options), FINDINGS),
    '--json',
    '--full',
    '--seed',
    '7',
  );
  expect(given).toMatchObject({
    full: true,
    seed: 7,
    topologies: [],
    folder: expect.stringMatching(/programs.demo$/),
  });
  expect(JSON.parse(output)).toEqual({ experiment: 'demo', full: true, seed: 7, ...FINDINGS });
});

test('graph files are found at any depth, each once, and read only when asked for', () => {
  const root = join(folder, 'graphs');
  const names = [
    'zoo/a/Net.gml',
    'zoo/b/Net.graphml',
    'zoo/a/Old.gml',
    '1221/weights.intra',
    '7.bb.new',
    'notes.txt',
    'LICENSE',
  ];
  for (const name of names) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), name === '7.bb.new' ? '1 2\n2 3\n' : 'junk');
  }
  const found = findTopologies(root);
  expect(found.map(({ name, collection }) => `${collection} ${name}`)).toEqual([
    'rocketfuel 1221/weights',
    'rocketfuel 7',
    'other notes',
    'zoo Old',
    'zoo Net',
  ]);
  expect(found[1].graph().size).toBe(3);
  expect(found[2].graph).toThrow('expected a link');
});

test('a folder that is missing or holds no graphs is refused', () => {
  expect(() => findTopologies(join(folder, 'missing'))).toThrow(
    /cannot read the folder .*: no such file or directory/,
  );
  expect(() => findTopologies(mkdtempSync(join(folder, 'empty')))).toThrow('there are no graph files under');
});
