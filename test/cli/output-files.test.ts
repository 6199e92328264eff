import { once } from 'node:events';
import * as fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { OutputFiles, writeOutputFile } from '../../src/cli/output-files.js';
import { pcap } from '../capture/support.js';
import { v1 } from '../support.js';
import { workspace } from './support.js';

const ONE = pcap([{ hex: '01' }]);
/** More than a port's buffer holds, so that a draft is on the disk before the end. */
const LONG = pcap(Array(400).fill({ hex: 'ab'.repeat(1000) }));
const EARLIER = { 'out/port0.pcap': 'earlier', 'out/port3.pcap': 'earlier' };

function expectEarlierRun({ list, read }) {
  expect(list('out').map((name) => `${name} ${read(`out/${name}`)}`)).toEqual([
    'port0.pcap earlier',
    'port3.pcap earlier',
  ]);
}

test('a rerun removes stale port files and abandoned drafts, and nothing else', () => {
  const others = [
    '.p4emu-1-0.partial',
    'notes.txt',
    'port03.pcap',
    'port3.pcap.bak',
    'port4.pcap/kept',
    'xport3.pcap',
  ];
  const { run, list, read, path } = workspace({
    ...EARLIER,
    ...Object.fromEntries(others.map((name) => [`out/${name}`, 'mine'])),
    'out/.p4emu-99999999-0.partial': '',
    in: ONE,
  });
  fs.symlinkSync('notes.txt', path('out/port1.pcap'));
  fs.symlinkSync('notes.txt', path('out/port2.pcap'));
  expect(run('-i in -i 1@in -o out').status).toBe(0);
  expect(list('out')).toEqual(
    [...others.map((name) => name.split('/')[0]), 'port0.pcap', 'port1.pcap'].sort(),
  );
  expect(others.map((name) => `${read(`out/${name}`)}`)).toEqual(others.map(() => 'mine'));
  expect([read('out/port0.pcap'), read('out/port1.pcap')]).toEqual([ONE, ONE]);
});

test('hundreds of inputs and ports need only a descriptor for each input', () => {
  const { shell, list, read } = workspace({ in: ONE });
  const inputs = Array.from({ length: 400 }, (_, port) => `-i ${port}@in`).join(' ');
  expect(shell(`ulimit -n 460; run ${inputs} -o out`).stderr).toBe('');
  expect(list('out')).toHaveLength(400);
  expect(read('out/port399.pcap')).toEqual(ONE);
});

test.each(['ln -s out link; run -i link/port3.pcap -o out', 'run -i - -o out < out/port3.pcap'])(
  'an input in the way of the output is refused: %s',
  (script) => {
    const { shell, read } = workspace({ 'out/port3.pcap': ONE });
    expect(shell(script)).toEqual({
      status: 2,
      stdout: '',
      stderr:
        "error: 'out/port3.pcap' is an input, and the output would replace it\n  write the output somewhere else\n",
    });
    expect(read('out/port3.pcap')).toEqual(ONE);
  },
);

describe('the earlier run survives', () => {
  test('a capture that turns out to be damaged', () => {
    const space = workspace({ ...EARLIER, in: Buffer.concat([LONG, Buffer.alloc(16, 255)]) });
    expect(space.run('-i in -o out').status).toBe(2);
    expectEarlierRun(space);
  });

  test('a disk that takes no more', () => {
    const space = workspace({ ...EARLIER, in: LONG });
    expect(space.shell('ulimit -f 100; run -i in -o out')).toEqual({
      status: 2,
      stdout: '',
      stderr: "error: cannot write 'out/port0.pcap': file too large\n",
    });
    expectEarlierRun(space);
  });

  test.each(['SIGINT', 'SIGTERM'])('%s', async (signal) => {
    const space = workspace(EARLIER);
    const child = space.start('-i - -o out');
    await new Promise((resolve) => child.stdin.write(LONG, resolve));
    await vi.waitUntil(() => space.list('out').length > 2, 60_000);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expectEarlierRun(space);
  });

  test('a closed pipe in the middle of the run', async () => {
    const space = workspace({ ...EARLIER, in: LONG, 'p.p4': v1({ ingress: 'log_msg("seen");' }) });
    const child = space.start('-i in -o out');
    child.stderr.destroy();
    expect(await once(child, 'exit')).toEqual([141, null]);
    expectEarlierRun(space);
  });
});

test('a pipe that closes before the summary leaves whole files, quietly', async () => {
  const { start, read } = workspace({ in: ONE });
  const child = start('-i in -o out');
  child.stdout.destroy();
  const [messages] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect(messages).toEqual([]);
  expect(read('out/port0.pcap')).toEqual(ONE);
});

describe('a file that the user names', () => {
  test('is written through a link, and into new folders', () => {
    const { path, read } = workspace({ real: 'earlier' });
    fs.symlinkSync('real', path('link'));
    writeOutputFile(path('link'), 'new', []);
    writeOutputFile(path('a/b/page.html'), 'page', []);
    expect(`${read('real')} ${read('a/b/page.html')}`).toBe('new page');
  });

  test('cannot be an input, a folder, or another output', () => {
    const { path, list } = workspace();
    const files = new OutputFiles([path('p.p4')]);
    files.write(path('a'), 'text');
    expect(() => files.create(path('p.p4'))).toThrow(
      `error: '${path('p.p4')}' is an input, and the output would replace it`,
    );
    expect(() => files.create(path('.'))).toThrow(`error: cannot write '${path('.')}': it is a folder`);
    expect(() => files.create(path('a'))).toThrow(`error: two outputs are both named '${path('a')}'`);
    files.discard();
    expect(list('.')).toEqual(['p.p4']);
  });
});
