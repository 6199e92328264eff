import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fatTreeGraph, Graph, lineGraph, parseGraph, randomGraph, ringGraph } from '../../src/index.js';

const edgesOf = ({ edges, names }: Graph) => edges.map(({ a, b }) => `${names[a]}-${names[b]}`).join(' ');

test('lines and rings', () => {
  expect([lineGraph(3), ringGraph(3), ringGraph(2), ringGraph(1)].map(edgesOf)).toEqual([
    's1-s2 s2-s3',
    's1-s2 s2-s3 s3-s1',
    's1-s2',
    '',
  ]);
  expect([ringGraph(3).port(0, 1), ringGraph(3).port(0, 2)]).toEqual([2, 3]);
});

test('a fat tree has k ports on each switch, and four hops between pods', () => {
  const tree = fatTreeGraph(16);
  expect([tree.size, tree.edges.length, tree.hostNodes.length]).toEqual([320, 2048, 128]);
  expect(tree.neighbours.map((each) => each.length)).toEqual(
    tree.names.map((_, node) => (node < 128 ? 8 : 16)),
  );
  expect(tree.distancesFrom(0).slice(0, 128)).toEqual([0, ...Array(7).fill(2), ...Array(120).fill(4)]);
});

test('a random graph is connected, has the edges asked for, and follows its seed', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 20 }), fc.nat(200), fc.nat(), (nodes, extra, seed) => {
      const edges = Math.min(nodes - 1 + extra, (nodes * (nodes - 1)) / 2);
      const graph = randomGraph(nodes, edges, seed);
      expect([graph.edges.length, graph.largestComponent().size]).toEqual([edges, nodes]);
      expect(edgesOf(randomGraph(nodes, edges, seed))).toBe(edgesOf(graph));
    }),
    { seed: 1, numRuns: 50 },
  );
  expect(edgesOf(randomGraph(9, 12, 1))).not.toBe(edgesOf(randomGraph(9, 12, 2)));
});

test('the largest component keeps names and attributes', () => {
  const graph = new Graph(['a', 'b', 'c', 'd'], [{ a: 3, b: 1, latency: 5 }]).largestComponent();
  expect([graph.names, graph.edges]).toEqual([['b', 'd'], [{ a: 1, b: 0, latency: 5 }]]);
});

test('GraphML, with a parallel edge and a self-loop', () => {
  const graph = parseGraph(`<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
    <key id="d0" for="node" attr.name="label"/><key id="d1" for="node" attr.name="id"/>
    <key id="d2" for="edge" attr.name="LinkSpeedRaw"/>
    <graph><node id="x"><data key="d0">A &amp; B</data><data key="d1">7</data></node><node id="y"/>
    <edge source="x" target="y"><data key="d2">1e9</data></edge>
    <edge source="y" target="x"/><edge source="y" target="y"/></graph></graphml>`);
  expect([graph.names, graph.edges]).toEqual([['A & B', 'y'], [{ a: 0, b: 1, bandwidth: 1e9 }]]);
});

test('GML', () => {
  const graph = parseGraph(`Creator "me" graph [ # node [ id 9 ]
    node [ id 4 label "New [York]" graphics [ x 1 ] ] node [ id 2 ] edge [ source 2 target 4 delay 1.5 ] ]`);
  expect([graph.names, graph.edges]).toEqual([['New [York]', '2'], [{ a: 1, b: 0, latency: 1.5e6 }]]);
});

test.each([
  ['# comment\n10 2\n2 10\n\n2 3 # last\n', '10-2 2-3'],
  ['source,target,weight\na,b,2\nb, c, 3\n', 'a-b b-c'],
  ['"New York";Paris\n', 'New York-Paris'],
  ['New York\tParis\t3\n', 'New York-Paris'],
  ['1 2\t3\n', '1-2'],
  ["a b {'weight': 3, 'x': 1}\n", 'a-b'],
  ['weight,target,source,\n,,,\n,a;b,c,\n', 'a;b-c'],
  ['a b {}\n', 'a-b'],
  ['to_node  from_node  capacity  prob_failure\n1  2  5000  .004\n', '1-2'],
  ['San+Jose,+CA1 Perth,+Australia2 4.5\n', 'San+Jose,+CA1-Perth,+Australia2'],
  ['1 @Bern + bb\t(2) &1 -> <2> {-9}  =r1.example r0\n2 @Rome\t(1) -> <1>  =r2 r0\n-9 =far r1\n', '1-2'],
  ['32$$74$0$0$\n#\nlink$[120021]$None$None$None$None$None$[700004]$#$#$$$_1$\n', '1-7'],
])('the list %j', (text, edges) => {
  expect(edgesOf(parseGraph(text))).toBe(edges);
});

test("a third column is a weight, but milliseconds in RocketFuel's latencies", () => {
  expect(parseGraph('a b 3', 'weights.intra').edges).toEqual([{ a: 0, b: 1, weight: 3 }]);
  expect(parseGraph('a b 3', '1221/latencies.intra').edges).toEqual([{ a: 0, b: 1, latency: 3e6 }]);
});

test.each([
  ['<graphml>\n<graph></graphml>', 'g:2:8: error: this is not well-formed XML'],
  ['<graphml><graph>\n  <edge source="a" target="b"/></graph></graphml>', "g:2:3: error: no node has id 'a'"],
  ['<graphml><graph><hyperedge/></graph></graphml>', 'hyperedges'],
  ['graph [\n node [ id 1 ', "g:2:2: error: this list has no closing ']'"],
  ['graph [ node [ id 1 ] node [ id 1 ] ]', "g:1:23: error: there is a node with id '1' already"],
  ['a b\nc\n', 'g:2:1: error: expected a link'],
  ['source,target,weight\n,b,1\n', 'g:2:1: error: expected a link'],
  ['a b -1\n', "'-1' is not a number from 0"],
  ['', "'g' has no nodes"],
])('refuses %j', (text, message) => {
  expect(() => parseGraph(text, 'g')).toThrow(message);
});
