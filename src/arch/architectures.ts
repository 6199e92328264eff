import type { CheckedProgram } from '../semantics/program.js';
import { fail } from '../syntax/diagnostics.js';
import type { Architecture } from './architecture.js';
import { isT2na, isTofino } from './tna/chip.js';
import { t2na, tna } from './tna/tna.js';
import { v1model } from './v1model/v1model.js';

const NAMES = [v1model, tna, t2na].map((architecture) => architecture.name).join(', ');

export function architectureOf(program: CheckedProgram): Architecture {
  const { main, source } = program;
  if (!main) fail(`${source.name} has no instance named 'main', so there is nothing to run`);
  // Many other architectures call their package Switch too.
  const candidates = isTofino(program) ? [v1model, isT2na(program) ? t2na : tna] : [v1model];
  return (
    candidates.find((architecture) => architecture.packages.includes(main.type.name)) ??
    fail(
      `package '${main.type.name}' belongs to no architecture that p4emu runs`,
      main.at,
      `it runs ${NAMES}`,
    )
  );
}
