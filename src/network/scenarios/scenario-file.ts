import { dirname, isAbsolute, join } from 'node:path';
import { fail, plural, suggest } from '../../syntax/diagnostics.js';
import { JsonFile, type JsonPath } from '../../syntax/json-file.js';
import type { SourceText } from '../../syntax/source.js';
import type { Topology } from '../topologies/topology.js';
import { headSchema, SCENARIO_VERSION, scenarioSchema, type Scenario } from './schema.js';

const MAX_CASES = 1_000_000;

export type Parameters = Record<string, unknown>;

/** A scenario with one value for each parameter of its sweep. */
export interface Case {
  readonly scenario: Scenario;
  readonly parameters: Parameters;
  readonly file: ScenarioFile;
}

function valuesIn({ switches, hosts, links }: Topology, kind: 'links' | 'switches' | 'hosts'): unknown[] {
  if (kind !== 'links') return (kind === 'hosts' ? hosts : switches).map((node) => node.name);
  const names = new Set(switches.map((node) => node.name));
  return links.map((link) => link.nodes).filter((nodes) => nodes.every((node) => names.has(node)));
}

export class ScenarioFile extends JsonFile {
  /** The number of cases: every combination of the parameters' values. */
  readonly size: number;
  readonly isSweep: boolean;
  readonly #parameters: [name: string, values: unknown[]][];

  constructor(source: SourceText, topology: Topology) {
    super(source);
    const { version, sweep } = this.check(headSchema);
    if (version > SCENARIO_VERSION)
      fail(`this release reads scenarios up to version ${SCENARIO_VERSION}`, this.at(['version']));
    this.#parameters = Object.entries(sweep).map(([name, values]) => [
      name,
      Array.isArray(values) ? values : valuesIn(topology, values),
    ]);
    this.isSweep = this.#parameters.length > 0;
    this.size = this.#parameters.reduce((size, [, values]) => size * values.length, 1);
    if (this.size === 0 || this.size > MAX_CASES)
      fail(`a sweep must have from 1 to ${plural(MAX_CASES, 'case')}`, this.at(['sweep']));
  }

  /** The last parameter changes fastest. */
  case(index: number): Case {
    let stride = this.size;
    const parameters = Object.fromEntries(
      this.#parameters.map(([name, values]) => {
        stride /= values.length;
        return [name, values[Math.floor(index / stride) % values.length]];
      }),
    );
    const value = this.isSweep ? this.#fill(this.value, parameters, []) : this.value;
    return { scenario: this.check(scenarioSchema, value), parameters, file: this };
  }

  /** Paths in a scenario count from its folder. */
  beside(path: string): string {
    return isAbsolute(path) ? path : join(dirname(this.source.name), path);
  }

  #fill(value: unknown, parameters: Parameters, path: JsonPath): unknown {
    const inner = (item: unknown, key: PropertyKey): unknown => this.#fill(item, parameters, [...path, key]);
    if (path[0] === 'sweep') return value;
    if (Array.isArray(value)) return value.map(inner);
    if (typeof value === 'object' && value)
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item, key)]));
    if (typeof value !== 'string') return value;
    const valueOf = (name: string): unknown =>
      Object.hasOwn(parameters, name)
        ? parameters[name]
        : fail(`the sweep has no parameter '${name}'`, this.at(path), suggest(name, Object.keys(parameters)));
    const whole = /^\$\{(\w+)\}$/.exec(value);
    return whole
      ? valueOf(whole[1])
      : value.replace(/\$\{(\w+)\}/g, (_, name: string) => String(valueOf(name)));
  }
}
