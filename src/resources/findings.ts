/** What a check answers. Every field here is also a field of `p4emu check --json`. */
import { diagnostic } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';

export interface Violation {
  /** One of the rules in docs/targets.md. */
  rule: string;
  message: string;
  /** What to change. */
  hint: string;
  file: string;
  line: number;
  column: number;
  /** As the command prints it, with the source line and a caret. */
  text: string;
}

export interface Usage {
  used: number;
  available: number;
}

export interface PlacedTable {
  name: string;
  /** Actions that are called directly, plain statements and conditions take a table too. */
  kind: 'table' | 'call' | 'statements' | 'condition';
  gress: 'ingress' | 'egress' | 'ghost';
  stages: number[];
  sram: number;
  tcam: number;
  file: string;
  line: number;
}

/** `from` and `to` are indices into `tables`. */
export interface Dependency {
  from: number;
  to: number;
  kind: 'match' | 'action' | 'reverse read' | 'control';
  field?: string;
}

/** `table` is an index into `tables`. */
export interface ChainLink {
  table: number;
  stage: number;
  /** Why it is no earlier. */
  reason: string;
}

interface Verdict {
  target: string;
  fits: boolean;
  stages: number;
  resources: Record<string, Usage>;
  violations: Violation[];
  /** From the first stage of ingress to the last of egress; on an FPGA, parser and deparser too. */
  latencyNs: number;
  notModelled: string[];
}

export interface TofinoReport extends Verdict {
  kind: 'tofino';
  /** The stages that the dependencies alone need. */
  criticalPath: number;
  /** What forces the number of stages, first link first. */
  chain: ChainLink[];
  perStage: Record<string, Usage>[];
  tables: PlacedTable[];
  /** Without those that follow from others. */
  dependencies: Dependency[];
}

export interface FpgaPart {
  name: string;
  luts: number;
  registers: number;
  bramKb: number;
}

export interface FpgaReport extends Verdict {
  kind: 'fpga';
  /** The share by which LUTs and registers may be off, either way. */
  errorBand: number;
  clockMhz: number;
  /** Of 64-byte packets. */
  packetsPerSecond: number;
  parts: FpgaPart[];
}

export type TargetReport = TofinoReport | FpgaReport;

/** A table's or an action's name without its pipe and its outer controls. */
export const shortName = (name: string): string =>
  /^[^\s]+$/.test(name) ? name.split('.').slice(-2).join('.') : name;

/** Collects violations, each once however often its code is inlined. */
export class Violations {
  readonly #found = new Map<string, Violation>();

  add(rule: string, at: Position, message: string, hint: string): void {
    const { file = '', line = 0, column = 0, text } = diagnostic('error', `${message} [${rule}]`, at, hint);
    const key = `${rule} ${file}:${line}:${column}`;
    if (!this.#found.has(key)) this.#found.set(key, { rule, message, hint, file, line, column, text });
  }

  get list(): Violation[] {
    return [...this.#found.values()];
  }
}
