import type { Pipeline } from '../ir/ir.js';
import type { Resource, ResourceOf } from '../ir/resources.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';

/** Finds by whole name, or by any ending after a dot that only one name has, as simple_switch_CLI does. */
export function findNamed<T extends { name: string }>(
  items: readonly T[],
  name: string,
  what: string,
  at?: Position,
): T {
  const exact = items.find((item) => item.name === name);
  if (exact) return exact;
  const endings = items.filter((item) => item.name.endsWith(`.${name}`));
  if (endings.length === 1) return endings[0];
  if (endings.length === 0)
    fail(
      `no ${what} named '${name}'`,
      at,
      suggest(
        name,
        items.map((item) => item.name),
      ),
    );
  fail(
    `more than one ${what} is named '${name}'`,
    at,
    `write ${endings.map((item) => `'${item.name}'`).join(' or ')}`,
  );
}

const NOUNS: Partial<Record<Resource['kind'], string>> = {
  profile: 'action profile',
  hash: 'hash calculation',
};

export function findResource<K extends Resource['kind']>(
  pipeline: Pipeline,
  kind: K,
  name: string,
  at?: Position,
): ResourceOf<K> {
  const candidates = pipeline.resources.filter(
    (resource): resource is ResourceOf<K> => resource.kind === kind,
  );
  return findNamed(candidates, name, NOUNS[kind] ?? kind, at);
}
