import { expect, test } from 'vitest';
import { pcap } from '../capture/support.js';
import { setter } from '../resources/support.js';
import { v1 } from '../support.js';
import { workspace } from './support.js';

const TWO_STAGES = v1({
  locals: setter('s', 'hdr.h.a', 'hdr.h.b', 8) + setter('t', 'hdr.h.b', 'hdr.h.a', 8),
  ingress: 's.apply(); t.apply();',
});
const ONE_STAGE = '{ "version": 1, "extends": "tofino1", "stages": 1 }';

function checking(program: string) {
  const space = workspace({ 'p.p4': program, 'one.json': ONE_STAGE, 'in.pcap': pcap([{ hex: '0100' }]) });
  return { ...space, check: (flags: string) => space.shell(`"$NODE" "$CLI" check p.p4 ${flags}`) };
}

test('a program that fits gets its stage table, and a page', () => {
  const { check, read } = checking(TWO_STAGES);
  const { status, stdout } = check('--target tofino1 --html fit.html');
  expect(status).toBe(0);
  expect(stdout.split('\n').slice(0, 4)).toEqual([
    'stage  tables  SRAM  exact B  ways',
    '0           1     1        1     1  s',
    '1           1     1        1     1  t',
    'limit      16    80      128    32',
  ]);
  expect(stdout).toMatch(/Not modelled:[^]*p.p4 fits tofino1 in 2 of 12 stages\n$/);
  expect(`${read('fit.html')}`).toContain('match dependency on hdr.h.b');
});

test('a tighter budget gates by exit status, with the chain', () => {
  const { status, stdout } = checking(TWO_STAGES).check('--target one.json');
  expect(status).toBe(1);
  expect(stdout).toMatch(/p.p4:\d+:\d+: error: the program needs 2 stages and one has 1.*\[stages\]/);
  expect(stdout).toContain('reads hdr.h.b, which I.s writes');
});

test('--json has the same fields with a chip, an FPGA, no target and an error', () => {
  const { check } = checking(`#if __TARGET_TOFINO__ == 2\n#error second\n#endif\n${TWO_STAGES}`);
  const answer = (flags: string) => {
    const { status, stdout } = check(`${flags} --json`);
    return { status, ...JSON.parse(stdout) };
  };
  const sound = { status: 0, fits: true, violations: [], errors: [] };
  expect(answer('--target tofino1')).toMatchObject({
    ...sound,
    stages: 2,
    resources: { sram: { used: 2, available: 960 }, tcam: { used: 0 } },
  });
  expect(answer('--target xcvu7p')).toMatchObject({
    ...sound,
    resources: { luts: { available: 788160 }, registers: {}, bramKb: {} },
  });
  expect(answer('')).toMatchObject({ ...sound, stages: 0, resources: {} });
  expect(answer('--target tofino2')).toMatchObject({
    status: 2,
    fits: false,
    errors: [{ file: 'p.p4', line: 2 }],
  });
});

test('bad flags are bad input, and destroy nothing', () => {
  const { check, read, run } = checking(TWO_STAGES);
  expect(check('--target tofino3')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("did you mean 'tofino1'?"),
  });
  expect(check('--target one.json --html one.json').status).toBe(2);
  expect(`${read('one.json')}`).toBe(ONE_STAGE);
  expect(run('-i in.pcap --loopback 1')).toMatchObject({
    status: 2,
    stderr: 'error: --loopback needs --target\n',
  });
});

test('run refuses a program that does not fit, unless it is forced', () => {
  const { run, list } = checking(TWO_STAGES);
  expect(run('-i in.pcap -o out --target one.json')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('--force'),
  });
  expect(list('.')).not.toContain('out');
  const forced = run('-i in.pcap --target one.json --force --json');
  expect(JSON.parse(forced.stdout)).toMatchObject({
    packets: { out: 1 },
    loops: { passesPerPacket: { mean: 1 } },
  });
  expect(forced).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('warning: p.p4 does not fit one'),
  });
});
