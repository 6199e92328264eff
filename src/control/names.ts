import { fail, suggest } from '../syntax/diagnostics.js';

/** Finds by whole name, or by any ending after a dot that only one name has, as simple_switch_CLI does. */
export function findNamed<T extends { name: string }>(items: readonly T[], name: string, what: string): T {
  const exact = items.find((item) => item.name === name);
  if (exact) return exact;
  const endings = items.filter((item) => item.name.endsWith(`.${name}`));
  if (endings.length === 1) return endings[0];
  if (endings.length === 0)
    fail(
      `no ${what} named '${name}'`,
      undefined,
      suggest(
        name,
        items.map((item) => item.name),
      ),
    );
  fail(
    `more than one ${what} is named '${name}'`,
    undefined,
    `write ${endings.map((item) => `'${item.name}'`).join(' or ')}`,
  );
}
