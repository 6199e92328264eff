/** Turns Unroller's parameters into register values, and reads the list that a collecting lap brings. */
import { compileFile, type Program, type Switch } from '../../src/index.js';

export interface Settings {
  /** How fast phases grow: any number above 1. */
  readonly b: number;
  /** Bits of an identifier. */
  readonly z: number;
  /** Chunks of a phase. */
  readonly c: number;
  /** Hash functions. */
  readonly H: number;
  /** Matches that make a report. */
  readonly Th: number;
  /** `lengths`: phase i lasts b^i hops (section 3). `powers`: phase i starts at hop b^i (section 4). */
  readonly schedule: 'lengths' | 'powers';
  /** Without hashing there are no false positives, but ids must fit z bits and H must be 1. */
  readonly hashed: boolean;
  /** Whether a packet goes round once more, to list the loop's members. */
  readonly collect: boolean;
}

/** Those of the paper's evaluation. */
export const DEFAULTS: Settings = {
  b: 4,
  z: 32,
  c: 1,
  H: 1,
  Th: 1,
  schedule: 'lengths',
  hashed: false,
  collect: false,
};

export const MOST_HOPS = 1023;
const LIMITS = { z: 32, c: 8, H: 10, Th: 32 } as const;

/** With just the room in its header that these need. It also runs any smaller c, H and z, and no larger. */
export const compileUnroller = (
  folder: string,
  { c, H, z }: Pick<Settings, 'c' | 'H' | 'z'> = DEFAULTS,
): Program => compileFile(`${folder}/unroller.p4`, { defines: { CHUNKS: c, HASHES: H, ID_BITS: z } });

function* phaseLengths({ b, schedule }: Settings): Generator<number> {
  for (let power = 1; ; power *= b)
    yield schedule === 'lengths' ? Math.ceil(power) : Math.ceil(power * b) - Math.ceil(power);
}

/** The `step_t` of detector.p4 for each hop count. The first switch counts 1. */
export function scheduleOf(settings: Settings): number[] {
  const steps = [0];
  let empty = 2 ** settings.c - 1;
  for (const length of phaseLengths(settings)) {
    const chunkAt = (offset: number): number => Math.floor((offset * settings.c) / length);
    for (let offset = 0; offset < length; offset++) {
      const chunk = chunkAt(offset);
      const resets = chunk !== chunkAt(offset - 1);
      if (steps.push(chunk | (Number(resets) << 3) | (empty << 8)) > MOST_HOPS) return steps;
      empty &= ~(1 << chunk);
    }
  }
  return steps;
}

function validate(id: number, settings: Settings): void {
  if (!(settings.b > 1 && Number.isFinite(settings.b)))
    throw new RangeError(`b must be above 1, not ${settings.b}`);
  for (const name of ['z', 'c', 'H', 'Th'] as const) {
    const value = settings[name];
    if (!Number.isInteger(value) || value < 1 || value > LIMITS[name])
      throw new RangeError(`${name} must be a whole number from 1 to ${LIMITS[name]}, not ${value}`);
  }
  if (settings.hashed) return;
  if (settings.H > 1) throw new RangeError('more than one hash function needs `hashed`');
  if (id >= 2 ** settings.z) throw new RangeError(`switch id ${id} needs hashing to fit ${settings.z} bits`);
}

/** By register, from index 0. */
export function registerValues(id: number, settings: Settings): Record<string, number[]> {
  validate(id, settings);
  return {
    switch_id: [id],
    id_mask: [2 ** settings.z - 1],
    chunk_count: [settings.c],
    hash_count: [settings.H],
    hashed: [Number(settings.hashed)],
    matches_to_ignore: [settings.Th - 1],
    collect_members: [Number(settings.collect)],
    schedule: scheduleOf(settings),
  };
}

export function configure(target: Switch, id: number, settings: Settings): void {
  for (const [name, values] of Object.entries(registerValues(id, settings))) {
    const register = target.register(name);
    values.forEach((value, index) => register.write(index, value));
  }
}

const [MEMBER_COUNT_AT, MEMBERS_AT] = [14, 40];

/** From the packet that a lap sends to the CPU port: the loop's switch ids in order, the reporter last. */
export function loopMembers(packet: Uint8Array): number[] {
  const view = new DataView(packet.buffer, packet.byteOffset, packet.length);
  const length = view.getUint16(MEMBER_COUNT_AT) & 0x7fff;
  return Array.from({ length }, (_, index) => view.getUint32(MEMBERS_AT + 4 * index)).reverse();
}

/** Theorem 1: the most hops that the first schedule takes, with B switches before a loop of L. */
export const hopBound = (b: number, B: number, L: number): number =>
  2 * L - 1 + Math.max((2 * b * L - 1) / (b - 1), b * B + 1);
