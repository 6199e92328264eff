import { expect, test } from 'vitest';
import { engineWith } from '../../src/engine/compiled/compile.js';
import { compile, Switch } from '../../src/index.js';
import { hex } from '../support.js';
import { Generator } from './generator.js';

/** For a longer run: P4EMU_SEEDS=2000 npx vitest run differential */
const SEEDS = Number(process.env.P4EMU_SEEDS ?? 40);
const cutSmall = engineWith(40);

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'the engines agree on generated program %i',
  (seed) => {
    const generator = new Generator(seed);
    const program = compile(generator.program());
    const [reference, compiled, outlined] = (['interpreter', 'compiled', 'compiled'] as const).map(
      (engine) => new Switch(program, { engine }),
    );
    outlined.device.chassis.steps = program.machine.stepsOf(cutSmall);
    for (let count = 0; count < 30; count++) {
      const packet = generator.packet();
      const [expected, ...others] = [reference, compiled, outlined].map((device) =>
        device.send(0, packet).map((sent) => hex(sent.bytes)),
      );
      expect(expected).toHaveLength(1);
      expect(others).toEqual([expected, expected]);
    }
  },
);
