import { expect, test } from 'vitest';
import { readProfile } from '../../src/resources/profile.js';
import { BUILT_IN } from '../../src/resources/targets.js';
import { SourceText } from '../../src/syntax/source.js';

const read = (text: string) => readProfile(new SourceText('budgets/half.json', text));
const extending = (settings: string) => `{ "version": 1, "extends": "tofino1",\n${settings} }`;

test('a profile changes some figures and keeps the rest', () => {
  expect(read(extending('"stages": 8, /* of 80 */ "perStage": { "sram": "50%" },'))).toMatchObject({
    name: 'half',
    kind: 'tofino',
    stages: 8,
    perStage: { sram: 40, tcam: 24 },
    gateway: { bytes: 4 },
  });
});

test.each(BUILT_IN)('every setting of $name may be given', (target) => {
  expect(read(JSON.stringify({ ...target, extends: target.name }))).toMatchObject(target);
});

test.each([
  [extending('"stags": 8'), "2:1: error: unknown key 'stags'", "did you mean 'stages'?"],
  [extending('"sram": 8'), `2:9: error: 'sram' belongs inside "perStage"`, ''],
  [extending('"stages": 0'), '2:11: error: give a whole number above 0', 'such as "50%"'],
  [extending('"perStage": { "tcam": 1.5 }'), '2:23: error: give a whole number from 0', ''],
  [extending('"stages": 8 8'), '2:13: error: this is not valid JSON', ''],
  [extending('"kind": "fpga"'), "2:9: error: this is not a valid 'kind'", ''],
  ['{ "version": 2, "extends": "tofino1" }', "1:14: error: this is not a valid 'version'", ''],
  ['{ "version": 1 }', "1:1: error: 'extends' is missing", ''],
  [
    '{ "version": 1, "extends": "tofino" }',
    "1:28: error: there is no target 'tofino'",
    "did you mean 'tofino1'?",
  ],
  ['[]', '1:1: error: expected an object', ''],
])('refuses %s', (text, error, hint) => {
  expect(() => read(text)).toThrow(`budgets/half.json:${error}`);
  expect(() => read(text)).toThrow(hint || '^');
});
