/** Carries out the flags of explain.ts for one run. */
import { writeSync } from 'node:fs';
import { Coverage } from '../api/coverage.js';
import type { Program } from '../api/program.js';
import type { Switch } from '../api/switch.js';
import { tracePackets } from '../api/trace.js';
import type { PacketTrace } from '../engine/interpreter/trace.js';
import { describeSystemError } from '../files.js';
import * as State from '../report/state.js';
import { TracePage } from '../report/trace-page.js';
import { paintTrace } from '../report/trace-text.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { OutputFiles } from './output-files.js';
import { coloursFor } from './output.js';

export interface ExplanationOptions {
  trace?: boolean;
  traceJson?: string;
  traceHtml?: string;
  tracePackets?: [first: number, last: number][];
  traceDropped?: boolean;
  counters?: boolean;
  registers?: boolean;
  digests?: boolean;
  coverage?: boolean;
  json?: boolean;
}

/** Takes a trace, and says whether it wants more. */
type Reader = (trace: PacketTrace) => boolean;

const RETRY_MS = 2;

/**
 * Waits for a slow reader, such as a pager, where a stream would keep every trace in memory. Returns false
 * once the reader has gone.
 */
function writeNow(descriptor: number, text: string): boolean {
  for (let rest = Buffer.from(text); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(descriptor, rest));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE') return false;
      if (code !== 'EAGAIN') fail(`cannot write the trace: ${describeSystemError(error)}`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
  return true;
}

function textReader(stream: NodeJS.WriteStream & { fd: number }): Reader {
  const { green, red, yellow, cyan, bold, dim } = coloursFor(stream);
  const palette = {
    good: green,
    bad: red,
    warn: yellow,
    info: cyan,
    plain: String,
    strong: bold,
    quiet: dim,
  };
  return (trace) => writeNow(stream.fd, `${paintTrace(trace, palette)}\n\n`);
}

export class Explanation {
  /** The switch must run this one. */
  readonly program: Program;
  /** Traces go to the terminal, where a progress line would be in their way. */
  readonly printsTrace: boolean;
  /** JSON lines go to standard output, so nothing else may. */
  readonly takesOutput: boolean;
  readonly #coverage?: Coverage;
  readonly #digests = new State.DigestLog();
  #readers: Reader[] = [];
  #page?: { content: TracePage; save(text: string): void };
  #target!: Switch;

  constructor(
    private readonly options: ExplanationOptions,
    program: Program,
    private readonly files: OutputFiles,
  ) {
    const { trace, traceJson, traceHtml, tracePackets, traceDropped, json } = options;
    this.takesOutput = traceJson === '-';
    if (this.takesOutput && json)
      fail('--json and --trace-json - cannot share standard output', undefined, 'give --trace-json a file');
    this.#coverage = options.coverage ? new Coverage(program) : undefined;
    this.program = this.#coverage?.program ?? program;

    const asText =
      trace || (!!(tracePackets || traceDropped) && traceJson === undefined && traceHtml === undefined);
    if (asText) this.#readers.push(textReader(json || this.takesOutput ? process.stderr : process.stdout));
    this.printsTrace = asText || this.takesOutput;
  }

  /** Call it before the first packet. `programPath` gives the page its title. */
  watch(target: Switch, programPath: string): void {
    this.#target = target;
    const { traceJson, traceHtml, tracePackets: ranges, traceDropped, digests } = this.options;
    if (traceJson === '-') this.#readers.push((trace) => writeNow(1, `${JSON.stringify(trace)}\n`));
    else if (traceJson !== undefined) {
      const draft = this.files.create(traceJson);
      this.#readers.push((trace) => (draft.append(`${JSON.stringify(trace)}\n`), true));
    }
    if (traceHtml !== undefined) {
      const [draft, content] = [this.files.create(traceHtml), new TracePage(programPath)];
      this.#page = { content, save: (text) => draft.append(text) };
      this.#readers.push((trace) => (content.add(trace), !content.cut));
    }

    const deliver = (trace: PacketTrace): void => {
      if (traceDropped && trace.outcomes.every((outcome) => outcome.kind === 'send')) return;
      this.#readers = this.#readers.filter((reader) => reader(trace));
    };
    // Once nobody reads on, the rest of the capture runs at full speed.
    const wanted = ({ packet }: { packet: number }): boolean =>
      this.#readers.length > 0 &&
      (ranges?.some(([first, last]) => packet >= first && packet <= last) ?? true);
    if (this.#readers.length > 0) tracePackets(target, deliver, wanted);

    if (!digests) return;
    const { listeners, clock } = target.device.state;
    const earlier = listeners.digest;
    listeners.digest = (digest, values) => {
      earlier?.(digest, values);
      this.#digests.add(digest, values, clock.now);
    };
  }

  /** Call it after the last packet, before the files are committed. `json` holds fields for `--json`. */
  finish(): { json: Record<string, unknown>; text: string; warnings: string[] } {
    const { options } = this;
    const { state, chassis } = this.#target.device;
    this.#page?.save(this.#page.content.render(chassis.received));

    const json: Record<string, unknown> = {};
    const sections: string[] = [];
    const add = <Report>(name: string, report: Report, toText: (report: Report) => string): void => {
      if (options.json) json[name] = report;
      else sections.push(toText(report));
    };
    if (options.counters) add('counters', State.reportCounters(state), State.countersText);
    if (options.registers) add('registers', State.reportRegisters(state), State.registersText);
    if (options.digests) add('digests', this.#digests, State.digestsText);
    if (this.#coverage) add('coverage', this.#coverage.report(state), State.coverageText);

    const warnings = this.#page?.content.cut ? [`${options.traceHtml}: ${this.#page.content.cut}`] : [];
    const [beyond] = options.tracePackets?.find(([first]) => first > chassis.received) ?? [];
    if (beyond)
      warnings.push(
        `there is no packet ${beyond} to trace: the input has ${plural(chassis.received, 'packet')}`,
      );
    return { json, text: sections.join('\n\n'), warnings };
  }
}
