// Bundles the command and the library: Node.js starts much faster from a few files than from hundreds.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name.endsWith('.js')) rmSync(`dist/${name}`);
const workers = readdirSync('src/cli').filter((name) => name.endsWith('-worker.ts'));
await build({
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
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  // The CommonJS packages in the bundle require Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
});
