import { totalWidth } from '../../ir/expressions.js';
import type { HashInput } from '../../ir/ir.js';
import { laneWidth } from './bits.js';
import { lanesOf, wordOf } from './expressions.js';
import { BitPacker } from './runtime.js';
import type { Writer } from './writer.js';

const packer = new BitPacker();

/** Packs values of run-time lengths, leaving room for `extraBytes` more. Returns the packer's name. */
export function writePacking(w: Writer, inputs: readonly HashInput[], extraBytes = '0'): string {
  const name = w.module.constant(packer);
  w.line(`${name}.start(${Math.ceil(totalWidth(inputs.map((input) => input.value)) / 8)} + ${extraBytes});`);
  for (const { value, length } of inputs) {
    const count = length ? w.atom(wordOf(w, length)) : String(value.width);
    const lanes = lanesOf(w, value);
    for (let lane = lanes.length - 1, done = 0; lane >= 0; done += laneWidth(value.width, lane--)) {
      w.line(`${name}.push(${lanes[lane]}, ${laneWidth(value.width, lane)}, ${count} - ${done});`);
    }
  }
  return name;
}
