import { expect, test } from 'vitest';
import { checkTarget, compile, type FpgaReport } from '../../src/index.js';
import {
  ERROR_BAND,
  partsOf,
  totalOf,
  type Design,
  type TableDesign,
} from '../../src/resources/fpga/cost.js';
import { builtInTarget, type Fpga } from '../../src/resources/targets.js';
import { v1 } from '../support.js';
import { FIELDS, rulesOf, setter } from './support.js';

const design = (headers: number, more: Partial<Design> = {}): Design => ({
  parsedHeaders: headers,
  emittedHeaders: headers,
  tables: [],
  writtenBits: 0,
  logicBits: 0,
  arrays: [],
  ...more,
});
const tcam = (keyBits: number): TableDesign => ({
  name: 'table',
  kind: 'ternary',
  keyBits,
  dataBits: 0,
  entries: keyBits && 32,
});
const parts = (what: Design, device = 'xcvh580t') => partsOf(what, builtInTarget(device) as Fpga);

// The sources give no P4, so these designs are read from their descriptions.
const IPV4_FILTER = design(2, { tables: [32, 0].map(tcam) });
const IP_FILTER = design(3, { tables: [32, 128, 0].map(tcam) });
const TAGGER = design(5, { tables: IP_FILTER.tables, writtenBits: 64 });
const UNROLLER = design(2, {
  tables: [tcam(0)],
  writtenBits: 48,
  logicBits: 128,
  arrays: [{ name: 'id', bits: 32 }],
});

const PIPELINE = ['parser', 'table', 'actions', 'deparser'];
const cells = (what: Design, names: string[]) => {
  const { luts, registers } = totalOf(parts(what).filter(({ name }) => names.includes(name)));
  return luts + registers;
};
const percentOff = (ours: number, published: number) => Math.round(100 * (ours / published - 1)) + 0;

test.each([
  ['simple parser', design(9), ['parser'], 11400],
  ['full parser', design(13), ['parser'], 15640],
  ['simple deparser', design(9), ['deparser'], 18600],
  ['full deparser', design(13), ['deparser'], 22400],
  ['IPv4 filter', IPV4_FILTER, ['table', 'actions'], 1917],
  ['IPv4 and IPv6 filter', IP_FILTER, ['table', 'actions'], 5781],
  ['filter with tagging', TAGGER, ['table', 'actions'], 6709],
])('fitted: the %s of the thesis', (_, what, names, published) => {
  expect(Math.abs(percentOff(cells(what, names), published))).toBeLessThanOrEqual(2);
});

test.each([
  ['fitted', 'xcvh580t', [26234, 29944, 396], [0, 0, 0]],
  ['fitted', '1sg280hu', [21917, 45907, 301], [0, 0, 0]],
  ['checked, but for block RAM', 'xcvu7p', [26221, 30520, 684], [0, -2, 0]],
])('%s: Unroller on %s', (_, device, published, errors) => {
  const ours = Object.values(totalOf(parts(UNROLLER, device)));
  expect(ours.map((figure, index) => percentOff(figure, published[index]))).toEqual(errors);
});

test('checked: the whole pipelines of the thesis lie within the error band', () => {
  const errors = [IPV4_FILTER, IP_FILTER, TAGGER].map((what, index) =>
    percentOff(cells(what, PIPELINE), [13500, 22000, 27500][index]),
  );
  expect(errors).toEqual([32, 8, 4]);
  expect(Math.max(...errors) / 100).toBeLessThan(ERROR_BAND);
});

const estimate = async (locals: string, ingress: string, target = 'xcvh580t') =>
  (await checkTarget(compile(v1({ fields: FIELDS, locals, ingress })), target)) as FpgaReport;

test('memory goes to block RAM, and what Tofino refuses is only logic', async () => {
  const report = await estimate('register<bit<32>>(36864) r;', 'r.write(0, hdr.h.a * hdr.h.b + hdr.h.c);');
  expect(report).toMatchObject({ fits: true, stages: 1, packetsPerSecond: 224e6, latencyNs: 31 });
  expect(report.parts.find(({ name }) => name === 'I.r')!.bramKb).toBe(1152);
});

test('a violation points at the largest part', async () => {
  const large = setter('t', 'hdr.h.mac', 'hdr.h.a', 32, 'size = 1000000;');
  expect((await estimate(large, 't.apply();')).violations).toMatchObject([
    { rule: 'block-ram', line: 12, hint: expect.stringContaining("'I.t'") },
  ]);
  expect((await estimate(large, 't.apply();', '1sg280hu')).fits).toBe(true);
  expect(
    rulesOf(await estimate(setter('t', 'hdr.h.mac: ternary', 'hdr.h.a', 32, 'size = 30000;'), 't.apply();')),
  ).toEqual(['luts']);
});
