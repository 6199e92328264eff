import { isFile, readSource } from '../../files.js';
import { fail } from '../../syntax/diagnostics.js';
import { JsonFile } from '../../syntax/json-file.js';
import { fatTreeGraph, lineGraph, randomGraph, ringGraph } from '../graphs/generators.js';
import type { Graph } from '../graphs/graph.js';
import { parseGraph } from '../graphs/read.js';
import { readP4App } from './p4app.js';
import { topologyOfGraph, type Topology } from './topology.js';
import { readTutorial } from './tutorial.js';

const GENERATORS: readonly [RegExp, (...sizes: number[]) => Graph][] = [
  [/^line:(\d+)$/, lineGraph],
  [/^ring:(\d+)$/, ringGraph],
  [/^fat-?tree:(\d+)$/, fatTreeGraph],
  [/^random:(\d+),(\d+)(?:,(\d+))?$/, randomGraph],
];

function generate(name: string): Graph | undefined {
  for (const [spelling, generator] of GENERATORS) {
    const sizes = spelling.exec(name)?.slice(1);
    if (sizes) return generator(...sizes.filter(Boolean).map(Number));
  }
  if (!/^[a-z-]{2,}:[^\\/]*$/.test(name)) return undefined;
  const hint = 'write line:NODES, ring:NODES, fattree:K or random:NODES,LINKS[,SEED]';
  fail(`'${name}' is neither a file nor a generated topology`, undefined, hint);
}

/** `name` is a file in any of the formats, which its content tells apart, or a generator such as `ring:8`. */
export function readTopology(name: string): Topology {
  const generated = isFile(name) ? undefined : generate(name);
  if (generated) return topologyOfGraph(generated);
  const source = readSource(name);
  const isJson = /\.json$/i.test(name) || /^\s*\{/.test(source.text);
  if (!isJson) return topologyOfGraph(parseGraph(source.text, name));
  const file = new JsonFile(source);
  const keys = Object.keys(file.value ?? {});
  if (keys.includes('topology')) return readP4App(file);
  if (keys.includes('switches') || keys.includes('hosts')) return readTutorial(file);
  if (keys.includes('targets') && keys.includes('program'))
    fail(
      "this is a manifest of p4lang's p4app, whose hosts run scripts",
      file.at(['targets']),
      'list its links in a file, and give --program and --entries',
    );
  fail(
    'this JSON is no topology',
    file.at([]),
    "expected the tutorials' topology.json or p4-utils' p4app.json",
  );
}
