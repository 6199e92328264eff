/** Which program each switch runs. */
import { basename, resolve } from 'node:path';
import { compileFile, type CompileOptions, type Program } from '../api/program.js';
import { isFile } from '../files.js';
import { causedAt, type NamedFile, type Topology } from '../network/topologies/topology.js';
import { fail, suggest } from '../syntax/diagnostics.js';

/** A flag's value, `[SWITCH=]FILE`. */
interface Assignment {
  readonly only?: string;
  readonly path: string;
}

export function toAssignment(text: string, { switches }: Topology): Assignment {
  const [, only, path] = (!isFile(text) && /^([^=/\\]+)=(.+)$/.exec(text)) || [];
  if (only === undefined) return { path: text };
  const names = switches.map(({ name }) => name);
  return names.includes(only)
    ? { only, path }
    : fail(`no switch named '${only}'`, undefined, suggest(only, names));
}

/**
 * A given program takes the place of the topology's program of the same file name, so that a solution replaces
 * its skeleton. One that replaces none is for every switch that has no program of its own.
 */
export function choosePrograms(topology: Topology, given: readonly Assignment[]): (NamedFile | undefined)[] {
  const replaces = ({ path }: Assignment, program?: NamedFile): boolean =>
    program !== undefined && basename(path) === basename(program.path);
  const general = given.filter(({ only }) => only === undefined);
  const defaults = general.filter(
    (each) => !topology.switches.some(({ program }) => replaces(each, program)),
  );
  if (defaults.length > 1)
    fail('more than one --program is for all the switches', undefined, 'write --program SWITCH=FILE');
  const chosen = topology.switches.map(({ name, program }) => {
    const wanted =
      given.findLast(({ only }) => only === name) ?? general.findLast((each) => replaces(each, program));
    return wanted ?? (program?.isOwn ? program : (defaults[0] ?? program ?? general[0]));
  });
  const unused = given.find((each) => !chosen.includes(each));
  if (unused)
    fail(`no switch would run '${unused.path}'`, undefined, `write --program SWITCH=${unused.path}`);
  return chosen;
}

/** One for each file, each compiled once. */
export function compileAll(files: readonly NamedFile[], options: CompileOptions): Program[] {
  const programs = new Map<string, Program>();
  return files.map(({ path, at }) => {
    const key = resolve(path);
    if (at && !programs.has(key) && !isFile(path))
      fail(`there is no file '${path}'`, at, 'name the source with --program');
    if (!programs.has(key))
      programs.set(
        key,
        causedAt(at, () => compileFile(path, options)),
      );
    return programs.get(key)!;
  });
}
