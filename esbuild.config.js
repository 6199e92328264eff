// Bundles the command and the library: Node.js starts much faster from a few files than from hundreds.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name.endsWith('.js')) rmSync(`dist/${name}`);
const workers = readdirSync('src/cli').filter((name) => name.endsWith('-worker.ts'));
const { metafile } = await build({
  metafile: true,
  entryPoints: {
    cli: 'src/cli/main.ts',
    index: 'src/index.ts',
    ...Object.fromEntries(workers.map((name) => [name.slice(0, -3), `src/cli/${name}`])),
  },
  external: ['tinypool'],
  // The grammar is built ahead of time, so the bundle needs only the kernel of Ohm.
  alias: { 'ohm-js': './node_modules/ohm-js/src/main-kernel.js' },
  outdir: 'dist',
  chunkNames: '[name]-[hash]',
  bundle: true,
  splitting: true,
  // Less text to scan at each start. Names and short lines stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  // This writes constants in place, which V8 cannot do for a bundle's variables.
  minifySyntax: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  // The CommonJS packages in the bundle require Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
});

// The bundled libraries ask that their licences go with them.
const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const notices = [...new Set(folders)].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const texts = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [
    `${name} ${version}${license ? ` (${license})` : ''}`,
    ...texts.map((file) => readFileSync(`${folder}/${file}`, 'utf8')),
  ].join('\n\n');
});
writeFileSync('dist/THIRD-PARTY.txt', notices.join(`\n${'='.repeat(80)}\n`));
