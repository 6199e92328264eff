/** Himsolt's Graph Modelling Language: keys, each followed by a number, a string or a list in brackets. */
import { fail } from '../../syntax/diagnostics.js';
import type { SourceText } from '../../syntax/source.js';
import { graphOf, type Element } from './attributes.js';
import type { Graph } from './graph.js';

interface List extends Element {
  readonly key: string;
  readonly attributes: Map<string, string>;
  readonly lists: List[];
}

export function parseGml(source: SourceText): Graph {
  const open: List[] = [{ key: '', attributes: new Map(), lists: [], at: { source, offset: 0, length: 1 } }];
  let pending: Pick<List, 'key' | 'at'> | undefined;
  for (const { 0: token, index } of source.text.matchAll(/#.*|"[^"]*"?|[[\]]|[^\s[\]"]+/g)) {
    if (token.startsWith('#')) continue;
    const at = { source, offset: index, length: token.length };
    const list = open.at(-1)!;
    if (!pending) {
      if (token === ']' && open.length > 1) open.pop();
      else if (/^[a-z_]/i.test(token)) pending = { key: token.toLowerCase(), at };
      else fail('expected a key', at);
      continue;
    }
    if (token === ']') break;
    if (token === '[') {
      open.push({ ...pending, attributes: new Map(), lists: [] });
      list.lists.push(open.at(-1)!);
    } else if (!token.startsWith('"')) list.attributes.set(pending.key, token);
    else if (token.length > 1 && token.endsWith('"')) list.attributes.set(pending.key, token.slice(1, -1));
    else fail('this string has no end', at);
    pending = undefined;
  }
  if (pending) fail('this key has no value', pending.at);
  if (open.length > 1) fail("this list has no closing ']'", open.at(-1)!.at);
  const graph = open[0].lists.find(({ key }) => key === 'graph') ?? fail(`'${source.name}' has no graph`);
  const listsOf = (wanted: string): List[] => graph.lists.filter(({ key }) => key === wanted);
  return graphOf(listsOf('node'), listsOf('edge'));
}
