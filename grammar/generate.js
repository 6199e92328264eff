// Builds the grammar ahead of time and bundles the include files, into src/syntax/generated.ts.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { grammar } from 'ohm-js';

const FIRST_CODE = 0x21;
const here = (path) => new URL(path, import.meta.url);

const terminals = ['OTHER'];
function encodeTerminals(node) {
  if (node === null || typeof node !== 'object') return node;
  if (!Array.isArray(node)) {
    const kept = Object.entries(node).filter(([key]) => key !== 'source' && key !== 'sourceInterval');
    return Object.fromEntries(kept.map(([key, value]) => [key, encodeTerminals(value)]));
  }
  if (node[0] !== 'terminal') return node.map(encodeTerminals);
  if (!terminals.includes(node[2])) terminals.push(node[2]);
  return ['terminal', {}, String.fromCharCode(FIRST_CODE + terminals.indexOf(node[2]))];
}

const recipe = encodeTerminals(JSON.parse(grammar(readFileSync(here('p4.ohm'), 'utf8')).toRecipe()));
const includes = Object.fromEntries(
  readdirSync(here('include')).map((name) => [name, readFileSync(here(`include/${name}`), 'utf8')]),
);
writeFileSync(
  here('../src/syntax/generated.ts'),
  `// Written by grammar/generate.js.
export const FIRST_CODE = ${FIRST_CODE};
export const TERMINALS: string[] = ${JSON.stringify(terminals)};
export const RECIPE: string = ${JSON.stringify(JSON.stringify(recipe))};
export const BUNDLED_INCLUDES: Record<string, string> = ${JSON.stringify(includes)};
`,
);
