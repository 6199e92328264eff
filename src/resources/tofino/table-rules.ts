/** What one table may match on and be tied to. */
import type { Resource } from '../../ir/resources.js';
import { groupBy } from '../../numbers.js';
import { isDirect, needsHash, type Demand, type Site } from './demand.js';
import { actionsOn, type Step } from './steps.js';
import { fieldsIn, keyOf } from './values.js';

const RANGE_NIBBLES = 5;

function checkKey({ table, keys }: Step, { phv, violations }: Site): void {
  const { name, keys: declared } = table!;
  const prefix = declared.find((key) => key.matchKind === 'lpm');
  const clash =
    prefix && declared.find((key) => key !== prefix && ['lpm', 'ternary', 'range'].includes(key.matchKind));
  if (clash)
    violations.add(
      'table-key',
      clash.at,
      `'${name}' has an lpm key, so its other keys must be exact`,
      'make the lpm key ternary',
    );
  declared.forEach((key, index) => {
    if (
      key.matchKind === 'range' &&
      fieldsIn([keys[index]]).some((bits) => phv.nibblesOf(bits) > RANGE_NIBBLES)
    ) {
      const message = `a range key may span ${RANGE_NIBBLES} nibbles, and '${key.name}' has ${key.width} bits`;
      violations.add('range-width', key.at, message, 'match on a slice of up to 20 bits');
    }
  });
}

/** A table has one address for counters, and one for meters, registers and selectors. */
function checkAddresses({ name, at, table, actions }: Step, { violations }: Site): void {
  const direct = table?.attached.filter(isDirect) ?? [];
  const hits = table ? actionsOn(table, true).map((index) => actions[index]) : actions;
  const used = new Set([
    ...direct,
    ...actions.flatMap(({ accesses }) => accesses.map((each) => each.resource)),
  ]);
  if (table?.profile?.hash) used.add(table.profile);
  // Those that share an address are alike, and each action uses all of them at one index, or none.
  const traitsOf = (resource: Resource): string => {
    const indices = hits.map(({ accesses }) => accesses.find((each) => each.resource === resource)?.index);
    const width = resource.kind === 'register' && resource.width;
    return [
      resource.kind,
      width,
      direct.includes(resource),
      ...indices.map((index) => index && keyOf(index)),
    ].join();
  };
  for (const [first, ...others] of groupBy(used, ({ kind }) => kind === 'counter').values()) {
    const other = others.find((each) => traitsOf(each) !== traitsOf(first));
    if (other)
      violations.add(
        'table-address',
        at,
        `'${first.name}' and '${other.name}' need different addresses on one bus of '${name}'`,
        'use them in different tables',
      );
  }
  for (const resource of direct) {
    const users = hits.filter(({ accesses }) => accesses.some((each) => each.resource === resource));
    if (users.length > 0 && users.length < hits.length)
      violations.add(
        'direct-extern',
        at,
        `only some actions of '${name}' use '${resource.name}', and a direct extern runs on every hit`,
        'use it in all of them, or mark the others @defaultonly',
      );
  }
}

export function checkTable(step: Step, { memory }: Demand, site: Site): void {
  const { table, name, at, actions } = step;
  const { violations } = site;
  checkAddresses(step, site);
  if (!table) return;
  checkKey(step, site);
  if (!memory.possible)
    violations.add(
      'table-width',
      at,
      `an entry of '${name}' is too wide for any row of memory`,
      'shorten its key, or match on a hash of it',
    );
  const onMiss = actions[table.defaultCall.action];
  if (memory.shape.kind !== 'keyless' && !memory.shape.hashAction && onMiss && needsHash(onMiss)) {
    const message = `the default action of '${name}' needs a hash, a random number or a field as an index, which only a hit delivers`;
    violations.add('default-action', at, message, "call that action after 'if (apply().miss)'");
  }
}
