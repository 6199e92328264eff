/**
 * Holds TNA and T2NA against the tests beside open-p4studio's examples, for both chips on both engines.
 * Usage: npm run conformance:tna -- OPEN_P4STUDIO [NAME_FILTER]
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFile, Switch } from '../../src/index.js';
import { EXTERN_EXAMPLES } from './tna-externs.js';
import { PATH_EXAMPLES } from './tna-paths.js';
import { TABLE_EXAMPLES } from './tna-tables.js';
import { Trial, type Examples } from './tna-trial.js';

const [checkout = '', filter = ''] = process.argv.slice(2);
const folder = join(checkout, 'pkgsrc/p4-examples/p4_16_programs');
if (!existsSync(folder)) {
  console.error('usage: npm run conformance:tna -- OPEN_P4STUDIO [NAME_FILTER]');
  process.exit(2);
}

function faultsOf(name: string, checks: Examples[string]) {
  const faults: string[] = [];
  const attempt = (what: string, step: () => void) => {
    try {
      step();
    } catch (error) {
      faults.push(`  ${what}: ${(error as Error).message}`);
    }
  };
  const stated = readFileSync(join(folder, name, 'test.py'), 'utf8');
  for (const title of Object.keys(checks))
    if (!stated.includes(`class ${title}(`)) faults.push(`  test.py has no class ${title}`);
  for (const chip of name.startsWith('t2na') ? ([2] as const) : ([1, 2] as const)) {
    attempt(`Tofino ${chip}`, () => {
      const options = { include: [folder], defines: { __TARGET_TOFINO__: chip } };
      const program = compileFile(join(folder, name, `${name}.p4`), options);
      for (const engine of ['compiled', 'interpreter'] as const) {
        for (const [title, check] of Object.entries(checks))
          attempt(`${title}, Tofino ${chip}, ${engine}`, () =>
            check(new Trial(new Switch(program, { engine }), chip)),
          );
      }
    });
  }
  return faults;
}

const examples = Object.entries({ ...EXTERN_EXAMPLES, ...PATH_EXAMPLES, ...TABLE_EXAMPLES }).filter(
  ([name]) => name.includes(filter),
);
let [passed, classes] = [0, 0];
for (const [name, checks] of examples) {
  const faults = faultsOf(name, checks);
  console.log([`${faults.length > 0 ? 'FAIL' : 'ok  '} ${name}`, ...faults].join('\n'));
  if (faults.length === 0) passed++;
  classes += Object.keys(checks).length;
}
console.log(`${passed} of ${examples.length} examples behave as their tests state (${classes} test classes)`);
process.exit(passed > 0 && passed === examples.length ? 0 : 1);
