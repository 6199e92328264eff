import { readSource } from '../../files.js';
import { fail } from '../../syntax/diagnostics.js';
import { SourceText } from '../../syntax/source.js';
import { parseEdgeList, parseRocketFuelMap, parseTransferFunction } from './edge-lists.js';
import { parseGml } from './gml.js';
import type { Graph } from './graph.js';
import { parseGraphMl } from './graphml.js';

const FORMATS: readonly [RegExp, (source: SourceText) => Graph][] = [
  [/^\s*</, parseGraphMl],
  [/\bgraph\s*\[/i, parseGml],
  [/^link\$/m, parseTransferFunction],
  [/^\d+\s+@.*->/m, parseRocketFuelMap],
];

/** Tells GraphML, GML, RocketFuel's maps, Stanford's `.tf` and edge lists apart by their content. */
export function parseGraph(text: string, fileName = 'graph'): Graph {
  const source = new SourceText(fileName, text.replace(/^\uFEFF/, ''));
  if (text.includes('\0')) fail(`'${fileName}' is not a text file`);
  const parse = FORMATS.find(([mark]) => mark.test(source.text))?.[1] ?? parseEdgeList;
  const graph = parse(source);
  return graph.size > 0 ? graph : fail(`'${fileName}' has no nodes`);
}

export const readGraph = (path: string): Graph => parseGraph(readSource(path).text, path);

/** For searching a folder: the endings that graph files have. Other files may have the last few too. */
export const GRAPH_FILE_NAME = /\.(graphml|gml|cch|intra|bb|bb\.new|tf|edges|edgelist|txt|tsv|csv)$/i;
