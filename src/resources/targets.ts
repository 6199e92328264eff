/** Targets are data: the built-in profiles, whose shape is also the format of a user's own. */
import { fail, suggest } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import stratix from './profiles/1sg280hu.json' with { type: 'json' };
import tofino1 from './profiles/tofino1.json' with { type: 'json' };
import tofino2 from './profiles/tofino2.json' with { type: 'json' };
import virtex7 from './profiles/xcvh580t.json' with { type: 'json' };
import ultraScale from './profiles/xcvu7p.json' with { type: 'json' };

export type Chip = Omit<typeof tofino1, 'kind'> & { kind: 'tofino' };
export type Fpga = Omit<typeof virtex7, 'kind'> & { kind: 'fpga' };
export type Target = Chip | Fpga;

export const BUILT_IN = [tofino1, tofino2, virtex7, ultraScale, stratix] as readonly Target[];

export function builtInTarget(name: string, at?: Position): Target {
  const names = BUILT_IN.map((target) => target.name);
  return (
    BUILT_IN.find((target) => target.name === name.toLowerCase()) ??
    fail(`there is no target '${name}'`, at, suggest(name, names))
  );
}

/** The macros that the target's own compiler defines. */
export const definesOf = (target: Target): Record<string, number> =>
  target.kind === 'tofino' ? { __TARGET_TOFINO__: target.generation } : {};
