/** The compiled engine: it turns the IR into JavaScript when a program is loaded. */
import type { Engine, Machine, Step } from '../machine.js';
import { Outliner } from './outline.js';
import { FunctionWriter } from './statements.js';
import { Storage } from './storage.js';
import { Usage } from './usage.js';
import { Module } from './writer.js';

/** Past this many lanes, one call that zeroes them all is faster than a store for each. */
const MAX_SEPARATE_ZEROS = 48;

/** `maxCost` is the size at which a function is cut up. */
function generate(machine: Machine, maxCost?: number): Step[] {
  const { pipeline, layout } = machine;
  const usage = new Usage(pipeline);
  const module = new Module(usage);
  const outliner = new Outliner(usage, maxCost);
  const steps = pipeline.routines.map((routine) => {
    const body = outliner.outline(routine.body);
    const storage = new Storage(layout, usage, body, outliner.outlined);
    const scratch = storage.scratchLanes();
    const prologue =
      scratch.length > MAX_SEPARATE_ZEROS
        ? `f.fill(0, ${layout.carried});`
        : scratch.map((lane) => `${lane} = 0;`).join(' ');
    return new FunctionWriter(module, storage, outliner.outlined).define(body, body, prologue);
  });
  return module.instantiate(machine, steps);
}

export const engineWith =
  (maxCost?: number): Engine =>
  (machine) =>
    generate(machine, maxCost);

export const compiledEngine = engineWith();
