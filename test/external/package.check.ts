/** The package as users get it: from a tarball and from a git URL, in an empty folder. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../cli/support.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = scratchFolder();

function shell(command: string, cwd: string) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(vitest|npm_(package|lifecycle))/i.test(name)),
  );
  const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' });
  expect(status, `${command}\n${stdout}\n${stderr}`).toBe(0);
  return { stdout, stderr };
}

function install(name: string, source: string) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  shell(`npm install --no-audit "${source}"`, folder);
  shell('npx p4emu examples .', folder);
  const { stdout, stderr } = shell(
    'npx p4emu run programs/mrc/mrc.p4 --entries programs/mrc/s1-runtime.json -i 1@pcaps/mrc.pcap -o out --json',
    folder,
  );
  expect(stderr).toBe('');
  expect(JSON.parse(stdout).packets).toEqual({ in: 15, out: 15, dropped: 0 });
  return folder;
}

test(
  'from the tarball, the command runs and a TypeScript project can test a program',
  { timeout: 300_000 },
  () => {
    const tarball = shell(`npm pack --silent --pack-destination "${scratch}"`, root)
      .stdout.trim()
      .split('\n')
      .at(-1)!;
    const folder = install('tarball', join(scratch, tarball));
    const [, example] = /```ts\n([^]*?)```/.exec(readFileSync(join(root, 'docs/library.md'), 'utf8'))!;
    writeFileSync(join(folder, 'router.test.ts'), example);
    shell('npm install --no-audit --save-dev vitest@4 typescript@5 @types/node@20', folder);
    shell(
      'npx tsc --strict --noEmit --skipLibCheck --module nodenext --target es2022 router.test.ts',
      folder,
    );
    // Without skipLibCheck, a type that the package fails to publish is an error.
    shell(
      'npx tsc --strict --noEmit --module nodenext --target es2022 --types node node_modules/p4emu/dist/types/src/index.d.ts',
      folder,
    );
    shell('npx vitest run', folder);
  },
);

test('from a git URL, the command runs', { timeout: 300_000 }, () => {
  install('git', `git+${pathToFileURL(root)}`);
});
