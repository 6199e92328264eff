/** Holds v1model to bmv2: p4c's STF tests, and cases recorded from the real switch. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { runStf } from '../../src/api/stf-test.js';
import { readSource } from '../../src/files.js';
import { compileFile, InputError, Switch, type EngineName, type Program } from '../../src/index.js';

const ENGINES: EngineName[] = ['compiled', 'interpreter'];

interface Case {
  program: string;
  /** Says what is wrong, if anything. */
  run(program: Program, engine: EngineName): string | undefined;
}

interface Suite {
  title: string;
  cases: Case[];
  /** How many cases may fail. */
  allowance: number;
}

/** Every sample that has a test and is written for v1model. */
export function stfSuite(p4c: string): Suite {
  const folder = join(p4c, 'testdata/p4_16_samples');
  const isV1model = (path: string): boolean => {
    const text = readFileSync(path, 'utf8');
    const included = [...text.matchAll(/^#include "(.+)"/gm)].map(([, name]) => join(dirname(path), name));
    return /\bV1Switch\b/.test(text) || included.some((each) => existsSync(each) && isV1model(each));
  };
  const cases = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.stf'))
    .map((name) => ({ stf: join(folder, name), program: join(folder, name.replace(/stf$/, 'p4')) }))
    .filter(({ program }) => existsSync(program) && isV1model(program))
    .map(({ stf, program }): Case => ({
      program,
      run: (compiled, engine) =>
        runStf(() => new Switch(compiled, { engine }), readSource(stf)).failures[0]?.text,
    }));
  return { title: 'STF tests', cases, allowance: 2 };
}

interface Recording {
  repo: string;
  program: string;
  entries: string[];
  packets: { in: [number, string]; out: [number, string][] }[];
}

function replay({ entries, packets }: Recording, device: Switch): string | undefined {
  device.load(entries.join('\n'));
  for (const [index, packet] of packets.entries()) {
    const sent = device.send(packet.in[0], Buffer.from(packet.in[1], 'hex'), index * 1e6);
    const ours = sent
      .map(({ port, bytes }) => `${port} ${Buffer.from(bytes).toString('hex')}`)
      .sort()
      .join();
    const theirs = packet.out
      .map((each) => each.join(' '))
      .sort()
      .join();
    if (ours !== theirs) return `packet ${index}: ${packet.in.join(' ')}\nbmv2:  ${theirs}\np4emu: ${ours}`;
  }
  return undefined;
}

/** A recording names its repository, whose checkout lies beside p4c's. */
export function recordedSuite(file: string, p4c: string): Suite {
  const lines = readFileSync(file, 'utf8').trim().split('\n');
  const cases = lines.map((line): Case => {
    const recording = JSON.parse(line) as Recording;
    const repository = basename(recording.repo);
    return {
      program: resolve(p4c, repository === 'p4c' ? '.' : `../${repository}`, recording.program),
      run: (program, engine) => replay(recording, new Switch(program, { engine })),
    };
  });
  return { title: basename(file), cases, allowance: Math.floor(cases.length / 100) };
}

function attempt(run: () => string | undefined): string | undefined {
  try {
    return run();
  } catch (error) {
    return error instanceof InputError ? error.message : (error as Error).stack;
  }
}

/** Prints each failure and the figures. Returns whether the goal is met. */
export function runSuite({ title, cases, allowance }: Suite, only?: RegExp): boolean {
  const chosen = cases.filter((each) => only?.test(each.program) ?? true);
  const passes = ENGINES.map(() => 0);
  for (const { program: path, run } of chosen) {
    let program: Program | undefined;
    const problems = ENGINES.map((engine) => attempt(() => run((program ??= compileFile(path)), engine)));
    problems.forEach((problem, index) => {
      if (problem === undefined) passes[index]++;
      else if (problems.indexOf(problem) === index) {
        const engines = ENGINES.filter((_, other) => problems[other] === problem);
        console.log(`${basename(path)} (${engines.join(', ')})\n${problem.replace(/^/gm, '    ')}`);
      }
    });
  }
  ENGINES.forEach((engine, index) =>
    console.log(`${`${title}, ${engine}:`.padEnd(32)} ${passes[index]} of ${chosen.length}`),
  );
  return cases.length > 0 && passes.every((count) => count >= chosen.length - allowance);
}
