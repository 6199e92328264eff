// Builds the grammar ahead of time and bundles and parses the include files, into src/syntax/generated.ts.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { grammar } from 'ohm-js';

const FIRST_CODE = 0x21;
const here = (path) => new URL(path, import.meta.url);

const source = JSON.parse(grammar(readFileSync(here('p4.ohm'), 'utf8')).toRecipe());
const [, , name, , startRule, sourceRules] = source;
const terminals = ['OTHER'];
const rules = {};

/** Ohm is slow on rules with a parameter, so `commas<name>` becomes a plain rule, `commas$name`. */
function specialise(rule, argument) {
  const key = argument ? `${rule}$${argument[2]}` : rule;
  if (rule in sourceRules && !(key in rules)) {
    rules[key] = undefined;
    rules[key] = ['define', {}, null, [], convert(sourceRules[rule][4], argument)];
  }
  return key;
}

/** A rule such as `operand`, which only chooses among its own cases, is written out where it is used. */
function onlyChooses(rule) {
  const [kind, , ...terms] = sourceRules[rule]?.[4] ?? [];
  return kind === 'alt' && terms.every((term) => term[0] === 'app' && term[2].startsWith(`${rule}_`));
}

/** Gives each terminal its one-character code, and leaves out the positions in p4.ohm. */
function convert([kind, , ...parts], argument) {
  if (kind === 'param') return argument;
  if (kind === 'app') {
    const [rule, [given]] = parts;
    if (onlyChooses(rule)) return convert(sourceRules[rule][4]);
    return [kind, {}, specialise(rule, given && convert(given, argument)), []];
  }
  if (kind !== 'terminal') return [kind, {}, ...parts.map((part) => convert(part, argument))];
  if (!terminals.includes(parts[0])) terminals.push(parts[0]);
  return [kind, {}, String.fromCharCode(FIRST_CODE + terminals.indexOf(parts[0]))];
}

specialise(startRule);
const recipe = ['grammar', {}, name, null, startRule, rules];
const includes = Object.fromEntries(
  readdirSync(here('include')).map((file) => [file, readFileSync(here(`include/${file}`), 'utf8')]),
);
const write = (trees) =>
  writeFileSync(
    here('../src/syntax/generated.ts'),
    `// Written by grammar/generate.js.
export const FIRST_CODE = ${FIRST_CODE};
export const TERMINALS: string[] = ${JSON.stringify(terminals)};
export const RULES: string[] = ${JSON.stringify(Object.keys(rules))};
export const RECIPE: string = ${JSON.stringify(JSON.stringify(recipe))};
export const BUNDLED_INCLUDES: Record<string, string> = ${JSON.stringify(includes)};
export const STORED_TREES = new Map<string, string>(${JSON.stringify([...trees])});
`,
  );

// The parser needs the grammar before it can parse the include files.
write([]);
const { outputFiles } = await build({
  entryPoints: [fileURLToPath(here('store-trees.ts'))],
  bundle: true,
  format: 'esm',
  platform: 'node',
  write: false,
});
const { trees } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
write(trees);
