import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Audit } from '../../../programs/d2r/experiment/audit.js';
import { demonstration } from '../../../programs/d2r/experiment/demonstration.js';
import { hierarchy, underFailures } from '../../../programs/d2r/experiment/figures.js';
import { longestChain } from '../../../programs/d2r/experiment/hardware.js';
import { sampleEntries, samplePackets } from '../../../programs/d2r/sample.js';
import { compileD2r } from '../../../programs/d2r/testbed.js';
import { checkTarget, Random, readCapture, ringGraph, Switch } from '../../../src/index.js';
import { ENGINES, hex } from '../../support.js';

const program = compileD2r('programs/d2r');

it('runs the sample alike on both engines', () => {
  expect(readFileSync('programs/d2r/entries.txt', 'utf8')).toBe(sampleEntries());
  const { packets } = readCapture(readFileSync('pcaps/d2r.pcap'));
  expect(packets.map(({ bytes }) => hex(bytes))).toEqual(samplePackets().map(({ bytes }) => hex(bytes)));

  const [compiled, interpreted] = ENGINES.map((engine) => {
    const device = new Switch(program, { engine });
    device.loadFile('programs/d2r/entries.txt');
    return packets.map(({ bytes }) => device.send(1, bytes).map((sent) => `${sent.port} ${hex(sent.bytes)}`));
  });
  expect(compiled).toEqual(interpreted);
  // The port, the EtherType and the next byte: D2R's flags, or IPv4's version.
  const summary = compiled.map((sent) => sent.map((line) => `${line[0]} ${line.slice(26, 32)}`).join());
  expect(summary).toEqual(['3 080045', '3 88b600', '3 88b600', '3 88b6c0', '3 88b601', '3 88b602', '']);
});

it("repeats section 7.3's demonstration", () => {
  expect(demonstration(program).map(({ measured }) => measured)).toEqual(['1-2-4, 1-3-4', 0]);
});

it('measures recirculations and stretch', () => {
  const setup = { program, audit: new Audit(), random: new Random(0), progress() {} };
  const ring = (size: number) => ({ name: 'ring', graph: ringGraph(size) });
  const [recirculations, stretch] = underFailures(setup, [ring(6)], 3, Infinity).tables;
  expect(recirculations.rows[0][4]).toMatch(/^0.00 /);
  expect(stretch.rows[0][4]).toMatch(/^1.00 1.(?!00)/);

  // Flat BFS finds 13 switches before one is next to the far side of the ring, and arrives at the second pass.
  const [most, none] = hierarchy(setup, ring(16), [3]).results;
  expect([most.measured, none.measured]).toEqual(['0, flat 1', '100 %']);
});

it('fits Tofino with the search tables that the README gives', async () => {
  expect(await checkTarget(program, 'tofino2')).toMatchObject({ fits: true, stages: 18 });
  const fits = [
    await longestChain('programs/d2r', 'tofino1', true),
    await longestChain('programs/d2r', 'tofino2', false),
  ];
  expect(fits.map((fit) => fit.settings.searchTables)).toEqual([4, 15]);
});
