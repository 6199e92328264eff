import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Topology } from '../../programs/experiment.js';
import { describeSystemError, isFile } from '../files.js';
import type { Graph } from '../network/graphs/graph.js';
import { GRAPH_FILE_NAME, readGraph } from '../network/graphs/read.js';
import { fail } from '../syntax/diagnostics.js';

function topologyAt(path: string): Topology {
  const stem = basename(path).replace(GRAPH_FILE_NAME, '');
  let graph: Graph | undefined;
  return {
    // RocketFuel keeps each network's maps in a folder, under the same two names.
    name: /\.intra$/i.test(path) ? `${basename(dirname(resolve(path)))}/${stem}` : stem,
    path,
    collection: /\.(graphml|gml)$/i.test(path)
      ? 'zoo'
      : /\.(cch|intra|bb|bb\.new)$/i.test(path)
        ? 'rocketfuel'
        : 'other',
    graph: () => (graph ??= readGraph(path)),
  };
}

function namesUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' });
  } catch (error) {
    fail(`cannot read the folder '${folder}': ${describeSystemError(error)}`);
  }
}

/** Reads none of them yet. */
export function findTopologies(folder: string): Topology[] {
  const paths = namesUnder(folder)
    .filter((name) => GRAPH_FILE_NAME.test(name))
    .sort()
    .map((name) => join(folder, name));
  const found = paths.filter(isFile).map(topologyAt);
  if (found.length === 0)
    fail(
      `there are no graph files under '${folder}'`,
      undefined,
      'expected GraphML, GML, RocketFuel maps or edge lists',
    );
  // The Topology Zoo publishes each graph in two formats; it must not count twice.
  const inGraphMl = new Set(found.filter(({ path }) => /\.graphml$/i.test(path)).map(({ name }) => name));
  return found.filter(({ name, path }) => !(/\.gml$/i.test(path) && inGraphMl.has(name)));
}
