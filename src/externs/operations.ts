/** The externs that both engines call in one way: arguments in lanes, and results back in the same lanes. */
import { allOnes } from '../ir/arithmetic.js';
import type { Operation } from '../ir/ir.js';
import { laneCount, readAllLanes, writeLanes } from '../ir/lanes.js';
import type { Counter, Digest, Meter } from '../ir/resources.js';
import { fail } from '../syntax/diagnostics.js';
import type { SwitchState } from './switch-state.js';

export type Implementation = (lanes: Int32Array) => void;
export type Operations = Readonly<Record<string, (site: Operation, state: SwitchState) => Implementation>>;

export const COMMON_OPERATIONS: Operations = {
  /** (index, bytes) */
  count({ resource }, state) {
    const counter = state.of(resource as Counter);
    return (lanes) => counter.count(lanes[0], lanes[1]);
  },

  /** (index, bytes, colour before) gives the colour. */
  meter({ resource }, state) {
    const meter = state.of(resource as Meter);
    return (lanes) => void (lanes[0] = meter.mark(lanes[0], lanes[1], state.clock, lanes[2]));
  },

  /** (low, high) gives a number between them, both included. */
  random({ argumentWidths }, { random }) {
    const [width] = argumentWidths;
    if (width <= 32)
      return (lanes) => void (lanes[0] += random.below(Math.max(0, (lanes[1] >>> 0) - (lanes[0] >>> 0)) + 1));
    return (lanes) => {
      const [low, high] = readAllLanes(lanes, 0, argumentWidths);
      let noise = 0n;
      for (let lane = 0; lane <= laneCount(width); lane++)
        noise = (noise << 32n) | BigInt(random.word() >>> 0);
      writeLanes(lanes, 0, width, high > low ? (low + (noise % (high - low + 1n))) & allOnes(width) : low);
    };
  },

  /** (the fields of the digest) */
  digest({ resource, argumentWidths }, state) {
    return (lanes) => state.listeners.digest?.(resource as Digest, readAllLanes(lanes, 0, argumentWidths));
  },

  /** (a value for each `{}` in the text, or `{signed}`) */
  log({ text = '', argumentWidths, at }, state) {
    return (lanes) => {
      if (!state.listeners.log) return;
      const values = readAllLanes(lanes, 0, argumentWidths);
      let next = 0;
      const fill = (hole: string, signed?: string): string => {
        const value = values.at(next++);
        return value === undefined
          ? hole
          : String(signed ? BigInt.asIntN(argumentWidths[next - 1], value) : value);
      };
      state.listeners.log(text.replace(/\{(signed)?\}/g, fill), at);
    };
  },

  /** Ends the run with the text as its error. */
  abort({ text = '', at }) {
    return () => fail(text, at);
  },

  /** Counts one occurrence of the trap that the text describes. */
  notice({ text = '', at }, state) {
    const notice = state.notices.declare(text, at);
    return () => void notice.count++;
  },
};
