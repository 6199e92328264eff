/** What a trace holds. It is plain data: `run --trace-json` writes it as it is. */

export interface SourceLine {
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

/** The value is spelt for a reader: an address as an address, a member of an enum by its name. */
export interface TraceField {
  readonly name: string;
  readonly value: string;
}

export interface TraceEntry {
  readonly handle: number;
  /** One for each key, such as `10.0.0.0/8`. */
  readonly match: readonly string[];
  /** Where it was written, unless it came through the library. */
  readonly at?: SourceLine;
}

/** The write that decided a turn of the packet's path. */
export interface TraceCause {
  readonly field: string;
  /** Absent, with `at`, if the program never wrote the field. */
  readonly value?: string;
  readonly at?: SourceLine;
  /** The action that made the write, and the lookup that chose the action. */
  readonly action?: string;
  readonly table?: string;
  readonly hit?: boolean;
  /** The innermost `if` around the write, unless a lookup came between them, and whether it held. */
  readonly condition?: string;
  readonly held?: boolean;
}

/** How one copy of a packet ended. Bytes are in hexadecimal. */
export type TraceOutcome =
  | { kind: 'send'; port: number; bytes: string }
  | { kind: 'drop'; reason: string; cause?: TraceCause }
  | { kind: 'error'; message: string };

export type TraceStep = { at?: SourceLine; steps?: TraceStep[] } &
  /** `of` is parser, control, action, function or extern. `data` came from a table's entry. */
  (
    | { kind: 'call'; of: string; name: string; data?: TraceField[] }
    | { kind: 'state'; name: string }
    /** Offsets and lengths are in bytes. */
    | { kind: 'extract'; header: string; offset: number; length: number; fields: TraceField[] }
    /** A lookahead of a struct or header is a step for each `field`. */
    | { kind: 'lookahead'; field?: string; value: string }
    | { kind: 'advance'; length: number }
    | { kind: 'reject'; error?: string; remaining: number }
    | { kind: 'exit' }
    | { kind: 'if'; condition: string; values: TraceField[]; result: boolean }
    /** Without `chosen`, no case matched. */
    | { kind: 'select' | 'switch'; values: TraceField[]; chosen?: string }
    | { kind: 'assign'; name: string; value: string; before: string }
    | { kind: 'validity'; header: string; valid: boolean }
    | {
        kind: 'table' | 'valueSet';
        name: string;
        key: TraceField[];
        /** How many entries it held. */
        size: number;
        hit: boolean;
        entry?: TraceEntry;
        /** After a miss: the entry that came closest among the `searched` first, and why it did not match. */
        nearest?: TraceEntry & { readonly why: readonly string[]; readonly searched: number };
      }
    | { kind: 'hash'; algorithm: string; bytes: string; value: string }
    | { kind: 'read'; register: string; index: number; value: string }
    | { kind: 'write'; register: string; index: number; value: string; before: string }
    | { kind: 'extern'; operation: string; name?: string; values: TraceField[]; result?: string }
    | { kind: 'log' | 'notice'; message: string }
    | { kind: 'emit'; header: string; length: number }
    | { kind: 'unicast'; port: number; cause?: TraceCause }
    | { kind: 'multicast'; group: number; ports: readonly number[]; cause?: TraceCause }
    | { kind: 'clone'; session: number; cause?: TraceCause }
    | { kind: 'resubmit' | 'recirculate'; cause?: TraceCause }
    /** One copy of a multicast or a clone. Its `steps` are its own. */
    | { kind: 'copy'; port: number }
    /** `waited` is in nanoseconds. */
    | { kind: 'queue'; port: number; ahead: number; waited: number }
    | TraceOutcome
  );

/** Each step and those inside it, outer ones first. */
export const allSteps = (steps: readonly TraceStep[] = []): TraceStep[] =>
  steps.flatMap((step) => [step, ...allSteps(step.steps)]);

export interface PacketTrace {
  /** Counted from 1, in order of arrival. */
  readonly packet: number;
  readonly port: number;
  /** Nanoseconds of virtual time. */
  readonly time: number;
  /** In hexadecimal. */
  readonly bytes: string;
  readonly outcomes: TraceOutcome[];
  readonly steps: TraceStep[];
  /** The packet took more steps than a trace keeps. Its outcomes are all here. */
  truncated: boolean;
}
