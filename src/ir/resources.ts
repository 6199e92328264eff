/** What keeps state between packets, and what the control plane can name. */
import type { Position } from '../syntax/source.js';
import type { Variable } from './variables.js';

interface Named {
  readonly id: number;
  /** The control-plane name, such as `MyIngress.ipv4_lpm`. */
  readonly name: string;
  readonly at: Position;
  /** What the source says beyond behaviour, for the resource model. */
  readonly details?: Readonly<Record<string, string | number | boolean>>;
}

export interface NamedField {
  readonly name: string;
  readonly width: number;
}

export interface TableKey extends NamedField {
  readonly matchKind: string;
  readonly at: Position;
}

export interface TableAction {
  readonly name: string;
  readonly parameters: readonly NamedField[];
  readonly use: 'any' | 'entriesOnly' | 'defaultOnly';
  readonly at: Position;
}

/** What an entry asks of one key. Exact, LPM and optional keys are masked too. */
export type Match =
  | { readonly kind: 'masked'; readonly value: bigint; readonly mask: bigint }
  | { readonly kind: 'range'; readonly low: bigint; readonly high: bigint };

export interface ActionCall {
  /** An index into the table's actions. */
  readonly action: number;
  readonly arguments: readonly bigint[];
}

/** The highest priority wins, and among equals the entry with the lowest handle. */
export const MAX_PRIORITY = 2 ** 31 - 1;

export interface InitialEntry {
  readonly matches: readonly Match[];
  readonly call: ActionCall;
  readonly priority: number;
  readonly constant: boolean;
  readonly at: Position;
}

/** A match-action table. A parser's value set is a table without actions. */
export interface Table extends Named {
  readonly kind: 'table';
  readonly isValueSet: boolean;
  /** Without the `selector` keys. */
  readonly keys: readonly TableKey[];
  readonly actions: readonly TableAction[];
  readonly defaultCall: ActionCall;
  readonly constantDefault: boolean;
  readonly entries: readonly InitialEntry[];
  readonly constantEntries: boolean;
  /** As declared. */
  readonly size?: number;
  /** Annotations whose arguments are all literals. */
  readonly annotations: ReadonlyMap<string, readonly (string | bigint)[]>;
  /** The row of the entry that the last lookup hit; 0 after a miss. Direct counters and meters use it. */
  readonly row: Variable;
  /** The index of the action that the last lookup chose. */
  readonly actionRun: Variable;
  profile?: ActionProfile;
  /** Its direct counters, meters and registers. */
  readonly attached: Resource[];
}

export interface Register extends Named {
  readonly kind: 'register';
  readonly size: number;
  readonly width: number;
  /** The parts of a cell, from its top bit down. */
  readonly fields: readonly NamedField[];
  readonly initial: bigint;
  /** Has a cell for each row of its table. */
  readonly direct?: boolean;
}

export interface Counter extends Named {
  readonly kind: 'counter';
  /** Absent in a direct counter, which has a cell for each row of its table. */
  readonly size?: number;
  readonly unit: 'packets' | 'bytes' | 'both';
  /** In bits, where the program states it. */
  readonly width?: number;
}

export interface Meter extends Named {
  readonly kind: 'meter';
  /** Absent in a direct meter. */
  readonly size?: number;
  readonly unit: 'packets' | 'bytes';
}

export interface ActionProfile extends Named {
  readonly kind: 'profile';
  readonly size: number;
  /** Present in an action selector. */
  readonly hash?: HashUnit;
}

export interface CrcParameters {
  readonly width: number;
  /** Without its top term. */
  readonly polynomial: bigint;
  readonly initial: bigint;
  readonly finalXor: bigint;
  readonly reflectInput: boolean;
  readonly reflectOutput: boolean;
}

export type HashAlgorithm =
  ({ readonly kind: 'crc' } & CrcParameters) | { readonly kind: 'csum16' | 'xor16' | 'identity' };

export interface HashUnit extends Named {
  readonly kind: 'hash';
  readonly algorithm: HashAlgorithm;
  /** The control plane may change the CRC's parameters. */
  readonly configurable: boolean;
}

export interface Digest extends Named {
  readonly kind: 'digest';
  readonly fields: readonly NamedField[];
}

export type Resource = Table | Register | Counter | Meter | ActionProfile | HashUnit | Digest;
export type ResourceOf<K extends Resource['kind']> = Extract<Resource, { kind: K }>;
