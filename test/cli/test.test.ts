import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { v1 } from '../support.js';

const cwd = mkdtempSync(join(tmpdir(), 'p4emu-test-'));
afterAll(() => rmSync(cwd, { recursive: true }));
writeFileSync(join(cwd, 'echo.p4'), v1({ ingress: 'std.egress_spec = 1;' }));
writeFileSync(join(cwd, 'echo.stf'), 'packet 0 0102\nexpect 1 0102\n');
writeFileSync(join(cwd, 'wrong.stf'), 'packet 0 0102\nexpect 1 0103\n');

const p4emu = (...words: string[]) =>
  spawnSync(process.execPath, [resolve('dist/cli.js'), 'test', 'echo.p4', ...words], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1' },
  });

test('the test beside the program passes', () => {
  expect(p4emu()).toMatchObject({
    status: 0,
    stdout: 'PASS echo.stf: 1 packet in, 1 out, 1 expected\n',
    stderr: '',
  });
});

test('a failure has status 1', () => {
  const { status, stdout } = p4emu('wrong.stf', '--json', '--engine', 'interpreter');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    passed: false,
    failures: [{ file: 'wrong.stf', line: 2, column: 12 }],
  });
});

test('a missing test has status 2', () => {
  expect(p4emu('none.stf')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: "error: cannot read 'none.stf': no such file or directory\n",
  });
});
