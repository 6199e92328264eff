/** The wording of a trace, which the text and the page share. */
import {
  allSteps,
  type PacketTrace,
  type SourceLine,
  type TraceCause,
  type TraceField,
  type TraceOutcome,
  type TraceStep,
} from '../engine/interpreter/trace.js';
import { plural } from '../syntax/diagnostics.js';
import type { Tone } from './html.js';
import { formatNumber } from './table.js';

export interface Row {
  /** One word for the kind of step. */
  readonly label: string;
  readonly text?: string;
  /** What came of it. */
  readonly result?: string;
  readonly tone?: Tone;
  /** Said more quietly, last. */
  readonly aside?: string;
  readonly fields?: readonly TraceField[];
  /** In hexadecimal. */
  readonly bytes?: string;
  readonly at?: SourceLine;
  readonly children?: readonly Row[];
}

export const fileName = (path: string): string => path.replace(/^.*[\\/]/, '');

export const placeName = ({ file, line }: SourceLine): string => `${fileName(file)}:${line}`;

const listed = (fields: readonly TraceField[]): string =>
  fields.map(({ name, value }) => (name ? `${name} = ${value}` : value)).join(', ');

export const lengthOf = (hex: string): string => plural(hex.length / 2, 'byte');

const was = ({ before, value }: { before: string; value: string }): string =>
  before === value ? 'unchanged' : `was ${before}`;

export function duration(nanoseconds: number): string {
  const scale = [1e9, 1e6, 1e3].findIndex((size) => Math.abs(nanoseconds) >= size);
  return scale < 0
    ? `${formatNumber(nanoseconds)} ns`
    : `${formatNumber(nanoseconds / 1e3 ** (3 - scale))} ${['s', 'ms', 'µs'][scale]}`;
}

export const causeText = ({ at, field }: TraceCause): string => at?.text ?? `nothing set ${field}`;

export function causeContext({ action, table, hit, condition, held }: TraceCause): string {
  const parts = [
    action && `in action ${action}`,
    table && `after a ${hit ? 'hit' : 'miss'} in ${table}`,
    condition && `as ${condition} is ${held}`,
  ];
  return parts.filter(Boolean).join(', ');
}

function causeRows(cause: TraceCause | undefined): Row[] {
  if (!cause) return [];

  return [{ label: 'because', text: causeText(cause), aside: causeContext(cause), at: cause.at }];
}

/** To follow the word "dropped". */
const reasonText = (reason: string): string =>
  ['ingress', 'egress', 'parser'].includes(reason) ? `in ${reason}` : `(${reason})`;

function lookupRow(step: Extract<TraceStep, { hit: boolean }>, inner: readonly Row[]): Row {
  const { name, key, size, hit, entry, nearest } = step;
  const label = step.kind === 'table' ? 'table' : 'value set';
  if (key.length === 0) return { label, text: name, aside: 'no key', children: inner };
  const children: Row[] = [{ label: 'key', text: listed(key) }];
  if (entry)
    children.push({
      label: 'entry',
      text: entry.match.join(' '),
      aside: `handle ${entry.handle}`,
      at: entry.at,
    });
  if (nearest) {
    const among = nearest.searched < size ? `, of the first ${formatNumber(nearest.searched)} entries` : '';
    children.push({
      label: 'nearest',
      text: nearest.match.join(' '),
      aside: `handle ${nearest.handle}${among}`,
      at: nearest.at,
      children: nearest.why.map((text) => ({ label: 'but', text, tone: 'warn' })),
    });
  }
  const aside = size === 0 ? 'it has no entries' : undefined;
  return {
    label,
    text: name,
    result: hit ? 'hit' : 'miss',
    tone: hit ? 'good' : 'warn',
    aside,
    children: [...children, ...inner],
  };
}

function pathRow(step: TraceStep): Row {
  const children = 'cause' in step ? causeRows(step.cause) : undefined;
  switch (step.kind) {
    case 'unicast':
      return { label: 'forward', text: `to port ${step.port}`, tone: 'info', children };
    case 'multicast': {
      const ports =
        step.ports.length > 0
          ? `port${step.ports.length > 1 ? 's' : ''} ${step.ports.join(', ')}`
          : 'no port';
      return { label: 'multicast', text: `group ${step.group}, to ${ports}`, tone: 'info', children };
    }
    case 'clone':
      return { label: 'clone', text: `session ${step.session}`, tone: 'info', children };
    case 'copy':
      return { label: 'copy', text: `for port ${step.port}`, tone: 'info' };
    case 'queue':
      return {
        label: 'queue',
        text: `of port ${step.port}`,
        aside: `waited ${duration(step.waited)}, ${step.ahead} ahead`,
        tone: 'info',
      };
    case 'send':
      return { label: 'sent', text: `on port ${step.port}`, aside: lengthOf(step.bytes), tone: 'good' };
    case 'drop':
      return {
        label: 'dropped',
        text: reasonText(step.reason),
        tone: 'bad',
        children,
      };
    case 'error':
      return { label: 'error', text: step.message, tone: 'bad' };
    default:
      return { label: step.kind, tone: 'info', children };
  }
}

function rowOf(step: TraceStep, inner: readonly Row[]): Row {
  const label = step.kind;
  switch (step.kind) {
    case 'call':
      return { label: step.of, text: step.data ? `${step.name}(${listed(step.data)})` : step.name };
    case 'state':
      return { label, text: step.name };
    case 'extract':
      return {
        label,
        text: step.header,
        aside: `${plural(step.length, 'byte')} at ${step.offset}`,
        fields: step.fields,
      };
    case 'lookahead':
      return { label, text: step.field, result: step.value };
    case 'advance':
      return { label, text: plural(step.length, 'byte') };
    case 'reject':
      return { label, text: step.error, aside: `${plural(step.remaining, 'byte')} left`, tone: 'warn' };
    case 'exit':
      return { label };
    case 'if': {
      const values = step.values.filter(({ name }) => name !== step.condition.replace(/^! ?/, ''));
      return { label, text: step.condition, result: String(step.result), aside: listed(values) };
    }
    case 'select':
    case 'switch':
      return { label, text: listed(step.values), result: step.chosen ?? 'no case matches' };
    case 'assign':
      return { label: 'set', text: `${step.name} = ${step.value}`, aside: was(step) };
    case 'validity':
      return { label: 'set', text: `${step.header} ${step.valid ? 'valid' : 'invalid'}` };
    case 'table':
    case 'valueSet':
      return lookupRow(step, inner);
    case 'hash':
      return {
        label,
        text: `${step.algorithm} of ${lengthOf(step.bytes)}`,
        result: step.value,
        bytes: step.bytes,
      };
    case 'read':
      return { label, text: `${step.register}[${step.index}]`, result: step.value };
    case 'write':
      return { label, text: `${step.register}[${step.index}] = ${step.value}`, aside: was(step) };
    case 'extern':
      return {
        label: step.operation,
        text: `${step.name ?? ''}(${listed(step.values)})`,
        result: step.result,
      };
    case 'log':
      return { label, text: step.message };
    case 'notice':
      return { label, text: step.message, tone: 'warn' };
    case 'emit':
      return { label, text: step.header, aside: plural(step.length, 'byte') };
    default:
      return pathRow(step);
  }
}

function rowsOfSteps(steps: readonly TraceStep[] = []): Row[] {
  return steps.map((step) => {
    const inner = rowsOfSteps(step.steps);
    const row = rowOf(step, inner);
    // Nobody needs to look NoAction up in core.p4.
    const isIdle = step.kind === 'call' && step.name === 'NoAction';
    return { ...row, at: isIdle ? undefined : step.at, children: row.children ?? inner };
  });
}

export function rowsOf({ steps, truncated }: PacketTrace): Row[] {
  const cut: Row = { label: 'cut', text: 'the packet took more steps than a trace keeps', tone: 'warn' };
  return [...rowsOfSteps(steps), ...(truncated ? [cut] : [])];
}

const MAX_LISTED_PORTS = 8;

/** Such as "sent on ports 1, 2" and "dropped in egress", each once. */
export function verdictsOf(outcomes: readonly TraceOutcome[]): { text: string; tone: Tone }[] {
  const ports = outcomes.flatMap((outcome) => (outcome.kind === 'send' ? outcome.port : []));
  const where =
    ports.length > MAX_LISTED_PORTS
      ? `${formatNumber(ports.length)} times`
      : `on port${ports.length > 1 ? 's' : ''} ${ports.join(', ')}`;
  const losses = outcomes.flatMap((each) =>
    each.kind === 'send' ? [] : each.kind === 'drop' ? `dropped ${reasonText(each.reason)}` : 'error',
  );
  return [
    ...(ports.length > 0 ? [{ text: `sent ${where}`, tone: 'good' as const }] : []),
    ...[...new Set(losses)].map((text) => ({ text, tone: 'bad' as const })),
  ];
}

/** The headers that the first parser found, and the innermost pair of addresses among them. */
export function summaryOf({ steps }: PacketTrace): { headers: string; addresses: string } {
  const parser = steps.find((step) => step.kind === 'call' && step.of === 'parser');
  const extracts = allSteps(parser?.steps).filter((step) => step.kind === 'extract');
  const addressIn = (fields: readonly TraceField[], role: RegExp): string | undefined =>
    fields.find(({ name, value }) => role.test(name) && /[.:]/.test(value))?.value;
  const pair = extracts
    .map(({ fields }) => [addressIn(fields, /src|source/i), addressIn(fields, /dst|dest/i)])
    .findLast(([from, to]) => from && to);
  // A header outside any struct is one that the chip puts in front of the packet.
  const names = extracts.flatMap(({ header }) => /\.([^[]*)/.exec(header)?.[1] ?? []);
  return { headers: [...new Set(names)].join(' / '), addresses: pair?.join(' → ') ?? '' };
}
