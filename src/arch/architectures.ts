import type { CheckedProgram } from '../semantics/program.js';
import { fail } from '../syntax/diagnostics.js';
import type { Architecture } from './architecture.js';
import { v1model } from './v1model/v1model.js';

const ARCHITECTURES: readonly Architecture[] = [v1model];

export function architectureOf({ main, source }: CheckedProgram): Architecture {
  if (!main) fail(`${source.name} has no instance named 'main', so there is nothing to run`);
  const names = ARCHITECTURES.map((architecture) => architecture.name).join(', ');
  return (
    ARCHITECTURES.find((architecture) => architecture.packages.includes(main.type.name)) ??
    fail(
      `package '${main.type.name}' belongs to no architecture that p4emu runs`,
      main.at,
      `it runs ${names}`,
    )
  );
}
