import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { fail } from '../../syntax/diagnostics.js';
import { SourceText, type Position } from '../../syntax/source.js';
import { graphOf, type Element } from './attributes.js';
import type { Graph } from './graph.js';

/** Attributes start with `@`. */
type Xml = { [attribute: `@${string}`]: string | undefined; '#text'?: string } & {
  [tag in 'graphml' | 'graph' | 'key' | 'node' | 'edge' | 'hyperedge' | 'data']?: Xml[];
} & { [metadata: symbol]: { startIndex?: number } | undefined };

function parseXml(source: SourceText): Xml {
  const verdict = XMLValidator.validate(source.text);
  if (verdict !== true) {
    const { msg, line, col = 1 } = verdict.err;
    const before = source.text.split('\n', line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    fail(`this is not well-formed XML: ${msg}`, { source, offset: before + col - 1, length: 1 });
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    removeNSPrefix: true,
    parseTagValue: false,
    alwaysCreateTextNode: true,
    captureMetaData: true,
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  try {
    return parser.parse(source.text) as Xml;
  } catch (error) {
    fail(`cannot read '${source.name}' as XML: ${(error as Error).message}`);
  }
}

export function parseGraphMl(original: SourceText): Graph {
  // The parser's offsets count a line's end as one character.
  const source = new SourceText(original.name, original.text.replace(/\r\n?/g, '\n'));
  const metadata = XMLParser.getMetaDataSymbol() as unknown as symbol;
  const placeOf = (xml: Xml): Position => ({ source, offset: xml[metadata]?.startIndex ?? 0, length: 5 });
  const root = parseXml(source).graphml?.[0];
  const graph = root?.graph?.[0] ?? fail(`'${source.name}' has no <graph> inside <graphml>`);
  const unsupported = graph.hyperedge?.[0] ?? graph.node?.find((node) => node.graph) ?? root!.graph![1];
  if (unsupported)
    fail('hyperedges, nested graphs and further graphs are not supported', placeOf(unsupported));
  const keys = new Map(root!.key?.map((key) => [key['@id'], key['@attr.name']?.toLowerCase()]));
  const elementOf = (xml: Xml): Element => {
    const attributes = new Map(xml.data?.map((data) => [keys.get(data['@key']) ?? '', data['#text'] ?? '']));
    for (const name of ['id', 'source', 'target']) {
      const value = xml[`@${name}`];
      if (value === undefined) attributes.delete(name);
      else attributes.set(name, value);
    }
    return { attributes, at: placeOf(xml) };
  };
  return graphOf((graph.node ?? []).map(elementOf), (graph.edge ?? []).map(elementOf));
}
