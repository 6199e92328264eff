/** The topology.json of the P4 tutorials, as their run_exercise.py reads it. */
import { basename, dirname, isAbsolute, join } from 'node:path';
import { findNodeAtLocation } from 'jsonc-parser/lib/esm/main.js';
import { z } from 'zod';
import { isFile, readSource } from '../../files.js';
import { diagnostic, fail, suggest, type Diagnostic } from '../../syntax/diagnostics.js';
import type { JsonFile, JsonPath } from '../../syntax/json-file.js';
import { parseJson } from '../../syntax/json.js';
import { macSchema, prefixSchema, rateSchema, timeSchema } from '../quantities.js';
import { MICROSECOND, MILLISECOND } from '../units.js';
import { withAddressesAndPorts } from './early-tutorial.js';
import { applyHostCommand } from './host-commands.js';
import { causedAt, type HostPlan, type LinkPlan, type SwitchPlan, type Topology } from './topology.js';

/** The tutorials write these as strings too. */
const whole = z.union([z.int(), z.string().regex(/^\d+$/, 'expected a whole number').transform(Number)]);

const schema = z.object({
  hosts: z.record(
    z.string(),
    z.object({ ip: prefixSchema, mac: macSchema, commands: z.array(z.string()).default([]) }),
  ),
  switches: z.record(
    z.string(),
    z.object({
      program: z.string().optional(),
      runtime_json: z.string().optional(),
      cli_input: z.string().optional(),
      cpu_port: whole.optional(),
      priority_queues: whole.optional(),
    }),
  ),
  links: z.array(
    z.tuple([
      z.string(),
      z.string(),
      // A number is in milliseconds. A string goes to tc, whose bare numbers are microseconds.
      z
        .union([
          z.string().pipe(timeSchema(MICROSECOND) as z.ZodType<number, string>),
          timeSchema(MILLISECOND),
        ])
        .optional(),
      rateSchema(1e6).nullish(),
    ]),
  ),
});

type Tutorial = z.infer<typeof schema>;

const inFolder = (folder: string, path: string): string => (isAbsolute(path) ? path : join(folder, path));

/** The Makefile compiles NAME.p4 of the exercise folder to build/NAME.json; p4c alone puts it beside its source. */
function sourceOf(folder: string, compiled: string): string {
  if (!compiled.endsWith('.json')) return inFolder(folder, compiled);
  const beside = compiled.replace(/json$/, 'p4');
  const paths = [basename(beside), beside].map((path) => inFolder(folder, path));
  return paths.find(isFile) ?? paths[0];
}

/** Paths count from the exercise folder, which is the file's own, one above it, or the present one. */
function exerciseFolder(path: string, { switches }: Tutorial): string {
  const namedIn = (folder: string): string[] =>
    Object.values(switches).flatMap(({ runtime_json, cli_input, program }) => [
      ...[runtime_json, cli_input].flatMap((file) => (file ? inFolder(folder, file) : [])),
      ...(program ? [sourceOf(folder, program)] : []),
    ]);
  const folders = ['.', '..', '../..'].map((up) => join(dirname(path), up)).concat('.');
  const found = folders.map((folder) => namedIn(folder).filter(isFile).length);
  return folders[found.indexOf(Math.max(...found))];
}

function switchesOf(file: JsonFile, tutorial: Tutorial): SwitchPlan[] {
  const folder = exerciseFolder(file.source.name, tutorial);
  return Object.entries(tutorial.switches).map(([name, settings]) => {
    const at = (...path: JsonPath): ReturnType<JsonFile['at']> => file.at(['switches', name, ...path]);
    const entries = (['cli_input', 'runtime_json'] as const).flatMap((key) =>
      settings[key] ? { path: inFolder(folder, settings[key]), at: at(key) } : [],
    );
    const plan = {
      name,
      entries,
      cpuPort: settings.cpu_port,
      priorityQueues: settings.priority_queues,
      at: at(),
    };
    if (settings.program !== undefined)
      return {
        ...plan,
        program: { path: sourceOf(folder, settings.program), at: at('program'), isOwn: true },
      };
    const runtime = settings.runtime_json && entries.at(-1)!;
    if (!runtime) return plan;
    const source = causedAt(runtime.at, () => readSource(runtime.path));
    const compiled = findNodeAtLocation(parseJson(source, { hasLazyItems: true }), ['bmv2_json']);
    if (compiled?.type !== 'string') return plan;
    const { value, offset, length } = compiled;
    return {
      ...plan,
      program: { path: sourceOf(folder, value), at: { source, offset, length }, isOwn: false },
    };
  });
}

function linksOf(file: JsonFile, { links, hosts, switches }: Tutorial): LinkPlan[] {
  return links.map(([first, second, latency = 0, bandwidth], index) => {
    const [a, b] = [first, second].map((end, side): [string, number] => {
      if (Object.hasOwn(hosts, end)) return [end, 0];
      const at = file.at(['links', index, side]);
      const [, name = end, port] = /^(.+)-p(\d+)$/.exec(end) ?? [];
      if (!Object.hasOwn(switches, name))
        fail(`no host or switch named '${name}'`, at, suggest(name, Object.keys({ ...hosts, ...switches })));
      return port ? [name, Number(port)] : fail(`this end has no port`, at, `write '${name}-p1'`);
    });
    const at = file.at(['links', index]);
    return { nodes: [a[0], b[0]], ports: [a[1], b[1]], latency, bandwidth: bandwidth || undefined, at };
  });
}

export function readTutorial(file: JsonFile): Topology {
  const tutorial = file.check(schema, withAddressesAndPorts(file));
  const warnings: Diagnostic[] = [];
  const hosts = Object.entries(tutorial.hosts).map(([name, { ip, mac, commands }]) => {
    const host: HostPlan = { name, ip, mac, routes: [], neighbours: [], at: file.at(['hosts', name]) };
    commands.forEach((line, index) => {
      const at = file.at(['hosts', name, 'commands', index]);
      const known = line
        .split(/;|&&/)
        .map((command) => !command.trim() || causedAt(at, () => applyHostCommand(host, command)));
      if (known.includes(false))
        warnings.push(
          diagnostic('warning', 'this command is not run', at, 'hosts take routes and ARP entries alone'),
        );
    });
    return host;
  });
  return {
    switches: switchesOf(file, tutorial),
    hosts,
    links: linksOf(file, tutorial),
    staticArp: false,
    warnings,
  };
}
