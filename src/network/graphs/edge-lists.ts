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

/** Columns are parted by tabs, semicolons or commas if the line has them, and otherwise by spaces. */
function wordsOf(line: string): string[] {
  // NetworkX writes an edge's attributes as a dictionary.
  const text = line
    .replace(/\s+#.*$/, '')
    .replace(/\s*\{.*\}$/, (attributes) => ` ${/'weight': *([^,}]+)/.exec(attributes)?.[1] ?? ''}`);
  // RocketFuel's names hold ',+', and nobody names a node `s1 s2`.
  const bare = text.replace(/"[^"]*"|,\+/g, '_');
  const separator = ['\t', ';', ','].find(
    (each) => bare.includes(each) && (each !== '\t' || !/\d +\S*\d/.test(bare)),
  );
  const word = separator ? `[^${separator}"\\s](?:[^${separator}"]*[^${separator}"\\s])?` : '\\S+';
  return Array.from(
    text.matchAll(new RegExp(`"([^"]*)"|${word}`, 'g')),
    ([plain, quoted]) => quoted ?? plain,
  );
}

function isHeader([first, second]: readonly string[][]): boolean {
  const isNumber = (word: string): boolean => /^\d+$/.test(word);
  const ends = first.slice(0, 2);
  return (
    ends.every((word) => END_TITLE.test(word)) ||
    (!ends.some(isNumber) && !!second?.slice(0, 2).every(isNumber))
  );
}

/**
 * `A B [NUMBER]`. The number is a weight, but milliseconds in RocketFuel's `latencies.intra`. Under a line of
 * titles, the columns `weight` and `latency` or `delay` count.
 */
export function parseEdgeList(source: SourceText): Graph {
  const lines = linesOf(source);
  const rows = lines.map(({ text }) => wordsOf(text));
  const skipped = rows.length > 0 && isHeader(rows) ? 1 : 0;
  const third = /latenc[^\\/]*$/i.test(source.name) ? 'latency' : 'weight';
  const titles = skipped ? rows[0].map((title) => title.toLowerCase()) : ['', '', third];
  const toEdge = (words: string[], index: number): NamedEdge => {
    const { at } = lines[index + skipped];
    if (words.length < 2 || (!skipped && words.length > 3)) fail("expected a link: 'NODE NODE [NUMBER]'", at);
    const [weight, milliseconds] = [/^(weight|cost)$/, /^(latency|delay)$/].map((title) => {
      const word = words[titles.findIndex((each) => title.test(each))];
      if (word === undefined) return undefined;
      return /^(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(word)
        ? Number(word)
        : fail(`'${word}' is not a number from 0`, at);
    });
    return {
      ends: words,
      weight,
      latency: milliseconds === undefined ? undefined : milliseconds * MILLISECOND,
    };
  };
  return graphOf(
    rows.slice(skipped).map((words, index) => ({ ...toEdge(words, index), ends: words.slice(0, 2) })),
  );
}
