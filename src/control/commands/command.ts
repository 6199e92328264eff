import type { ControlPlane } from '../control-plane.js';
import type { Line } from '../line.js';
import type { Reading } from '../reading.js';

export type Command = (line: Line, plane: ControlPlane, reading: Reading) => unknown;

/**
 * Commands by their usage, which also gives the number of their arguments: `[WORD]` may be left out, and
 * `WORD...` stands for any number.
 */
export type Commands = Readonly<Record<string, Command>>;

/** Whole bytes, as bmv2 prints a field. */
export const hexOf = (value: bigint, width: number): string =>
  value.toString(16).padStart(2 * Math.ceil(width / 8), '0');
