/** The formats with one link or one node on a line. */
import { fail } from '../../syntax/diagnostics.js';
import type { Position, SourceText } from '../../syntax/source.js';
import { MILLISECOND } from '../units.js';
import { Graph, type Edge } from './graph.js';

interface Line {
  readonly text: string;
  readonly at: Position;
}

type NamedEdge = Omit<Edge, 'a' | 'b'> & { readonly ends: readonly string[] };

function linesOf(source: SourceText): Line[] {
  return Array.from(source.text.matchAll(/\S.*/g), ({ 0: text, index }) => ({
    text: text.trimEnd(),
    at: { source, offset: index, length: text.length },
  })).filter(({ text }) => !/^(#|%|\/\/)/.test(text));
}

/** Nodes come in the order of their numbers if all are like `7` or `s7`, and otherwise as they appear. */
function graphOf(edges: readonly NamedEdge[], nodes: readonly string[] = []): Graph {
  const names = [...new Set([...nodes, ...edges.flatMap((edge) => edge.ends)])];
  const numberIn = (name: string): number => Number(/^s?(\d+)$/.exec(name)?.[1]);
  if (names.every((name) => numberIn(name) >= 0)) names.sort((a, b) => numberIn(a) - numberIn(b));
  const numbers = new Map(names.map((name, index) => [name, index]));
  return new Graph(
    names,
    edges.map(({ ends, ...rest }) => ({ a: numbers.get(ends[0])!, b: numbers.get(ends[1])!, ...rest })),
  );
}

/** RocketFuel's router maps: `uid @place ... -> <neighbour> {-external} =name rN`. */
export function parseRocketFuelMap(source: SourceText): Graph {
  // A negative uid is a router of another network.
  const routers = linesOf(source)
    .filter(({ text }) => !text.startsWith('-'))
    .map(({ text, at }) => /^(\d+)\s.*?->([^=]*)/.exec(text) ?? fail("expected 'UID ... -> <UID> ...'", at));
  return graphOf(
    routers.flatMap(([, uid, list]) =>
      Array.from(list.matchAll(/<(\d+)>/g), (match) => ({ ends: [uid, match[1]] })),
    ),
    routers.map(([, uid]) => uid),
  );
}

/** The Stanford backbone's transfer function, where port p belongs to switch p / 100000. */
export function parseTransferFunction(source: SourceText): Graph {
  const links = linesOf(source).filter(({ text }) => text.startsWith('link$'));
  const toEdge = ({ text, at }: Line): NamedEdge => ({
    ends: [1, 7].map((field) => {
      const [, port] =
        /^\[(\d+)\]$/.exec(text.split('$')[field] ?? '') ?? fail('expected a port in fields 1 and 7', at);
      return String(Math.floor(Number(port) / 100_000));
    }),
  });
  return graphOf(links.map(toEdge));
}

const END_TITLE = /^(source|target|src|dst|from|to|(from|to)_?node|node_?[12ab])$/i;
const NUMBER = /^(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;

/** A tab, a semicolon or a comma, if the first line is parted by one. */
function separatorIn(line: string): string | undefined {
  // RocketFuel's names hold ',+', and nobody names a node `s1 s2`.
  const bare = line.replace(/"[^"]*"|,\+|\{.*\}|\s#.*/g, '_');
  return ['\t', ';', ','].find((each) => bare.includes(each) && (each !== '\t' || !/\d +\S*\d/.test(bare)));
}

function cellsOf(line: string, separator: string | undefined): string[] {
  // NetworkX writes an edge's attributes as a dictionary.
  const weightIn = (attributes: string): string => /'weight': *([^,}]+)/.exec(attributes)?.[1] ?? '';
  const text = line.replace(/\s#.*$/, '').replace(/\{.*\}$/, weightIn);
  const cell =
    separator && text.includes(separator)
      ? `(?<=^|${separator})(?: *"([^"]*)"|[^${separator}]*)`
      : '"([^"]*)"|\\S+';
  return Array.from(text.matchAll(new RegExp(cell, 'g')), ([plain, quoted]) => quoted ?? plain.trim());
}

function isHeader([first, second]: readonly string[][]): boolean {
  const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
  if (first.filter((cell) => END_TITLE.test(cell)).length >= 2) return true;
  return (
    !first.some((cell) => NUMBER.test(cell)) && second !== undefined && second.slice(0, 2).every(isWhole)
  );
}

/**
 * `A B [NUMBER]`. The number is a weight, but milliseconds in RocketFuel's `latencies.intra`. Under a line of
 * titles, the columns `weight` and `latency` or `delay` count.
 */
export function parseEdgeList(source: SourceText): Graph {
  const lines = linesOf(source).filter(({ text }) => !/^[\s,;]*$/.test(text));
  if (lines.length === 0) return graphOf([]);
  const separator = separatorIn(lines[0].text);
  const rows = lines.map(({ text }) => cellsOf(text, separator));
  const hasTitles = isHeader(rows);
  const titles = hasTitles ? rows[0] : ['', '', /latenc[^\\/]*$/i.test(source.name) ? 'latency' : 'weight'];
  const titled = [...titles.keys()].filter((column) => END_TITLE.test(titles[column]));
  const endColumns = titled.length === 2 ? titled : [0, 1];
  const toEdge = (row: string[], { at }: Line): NamedEdge => {
    // Without titles, several tabs in a row only line the columns up.
    const cells = hasTitles || separator !== '\t' ? row : row.filter(Boolean);
    const ends = endColumns.map((column) => cells[column]);
    if (!ends.every(Boolean) || cells.slice(titles.length).some(Boolean))
      fail("expected a link: 'NODE NODE [NUMBER]'", at);
    const [weight, milliseconds] = [/^(weight|cost)$/i, /^(latency|delay)$/i].map((title) => {
      const cell = cells[titles.findIndex((each) => title.test(each))];
      if (!cell) return undefined;
      return NUMBER.test(cell) ? Number(cell) : fail(`'${cell}' is not a number from 0`, at);
    });
    return { ends, weight, latency: milliseconds === undefined ? undefined : milliseconds * MILLISECOND };
  };
  return graphOf(rows.flatMap((row, index) => (hasTitles && index === 0 ? [] : toEdge(row, lines[index]))));
}
