import type { Builder } from '../../ir/builder.js';
import type { HashAlgorithm, HashUnit } from '../../ir/resources.js';
import { CRC16, CRC32 } from '../../externs/hashes.js';
import { bodiesOf } from '../../ir/walk.js';
import { memberName, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import type { Body } from '../traps/checks.js';

const ALGORITHMS: Record<string, HashAlgorithm | undefined> = {
  crc16: CRC16,
  crc16_custom: CRC16,
  crc32: CRC32,
  crc32_custom: CRC32,
  csum16: { kind: 'csum16' },
  xor16: { kind: 'xor16' },
  identity: { kind: 'identity' },
};

/** The name of a calculation until `nameCalculations` gives it its own. */
const UNNAMED = 'hash';

export function hashUnit(code: Builder, choice: Value, at: Position, name = UNNAMED): HashUnit {
  const written = memberName(choice, at);
  if (!Object.hasOwn(ALGORITHMS, written))
    fail(
      `hash algorithm '${written}' is not supported, as bmv2 does not have it`,
      at,
      'use crc32, or the random extern',
    );
  return code.resource('hash', {
    name,
    at,
    algorithm: ALGORITHMS[written]!,
    configurable: written.endsWith('_custom'),
  });
}

/** Positions in different files are left in the order they have. */
export const bySourceOrder = (a: { at: Position }, b: { at: Position }): number =>
  a.at.source === b.at.source ? a.at.offset - b.at.offset : 0;

/**
 * p4c names calculations `calc`, `calc_0`, `calc_1` and so on. In each block it takes the actions as they are
 * declared, each once for every use, and then the calls outside any action.
 */
export function nameCalculations(blocks: readonly Body[]): void {
  const units = blocks.flatMap((whole) => {
    const [inActions, outside]: HashUnit[][] = [[], []];
    const collect = (body: Body, found: HashUnit[]): void => {
      for (const statement of body) {
        if (statement.kind === 'hash' && statement.unit.name === UNNAMED) found.push(statement.unit);
        const isAction =
          statement.kind === 'apply' || (statement.kind === 'block' && statement.callee?.kind === 'action');
        for (const inner of bodiesOf(statement)) collect(inner, isAction ? inActions : found);
      }
    };
    collect(whole, outside);
    return [...inActions.sort(bySourceOrder), ...outside];
  });
  units.forEach((unit, index) => Object.assign(unit, { name: index === 0 ? 'calc' : `calc_${index - 1}` }));
}
