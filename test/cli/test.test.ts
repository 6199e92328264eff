import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { v1 } from '../support.js';
import { p4emu, scratchFolder } from './support.js';

const cwd = scratchFolder();
writeFileSync(join(cwd, 'echo.p4'), v1({ ingress: 'std.egress_spec = 1;' }));
writeFileSync(join(cwd, 'echo.stf'), 'packet 0 0102\nexpect 1 0102\n');
writeFileSync(join(cwd, 'wrong.stf'), 'packet 0 0102\nexpect 1 0103\n');

const run = (...words: string[]) => p4emu(['test', 'echo.p4', ...words], cwd);

test('the test beside the program passes', () => {
  expect(run()).toMatchObject({
    status: 0,
    stdout: 'PASS echo.stf: 1 packet in, 1 out, 1 expected\n',
    stderr: '',
  });
});

test('a failure has status 1', () => {
  const { status, stdout } = run('wrong.stf', '--json', '--engine', 'interpreter');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    passed: false,
    failures: [{ file: 'wrong.stf', line: 2, column: 12 }],
  });
});

test('a missing test has status 2', () => {
  expect(run('none.stf')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: "error: cannot read 'none.stf': no such file or directory\n",
  });
});
