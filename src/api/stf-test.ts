/** Runs an STF test, and says how each packet differs from what it expects. */
import type { LoadResult } from '../control/reading.js';
import { playStf, type Expectation } from '../control/stf.js';
import { hexOf } from '../engine/interpreter/spelling.js';
import { totalWidth } from '../ir/expressions.js';
import { diagnostic, plural, type Diagnostic } from '../syntax/diagnostics.js';
import { placeOf, type Position, type SourceText } from '../syntax/source.js';
import { recordEmittedFields, type EmittedField } from './emitted-fields.js';
import type { RaisedNotice, SentPacket, Switch } from './switch.js';

export interface StfResult extends LoadResult {
  /** None if the test passes. */
  failures: Diagnostic[];
  packets: { in: number; out: number; expected: number };
  drops: Record<string, number>;
  notices: RaisedNotice[];
}

/** In nanoseconds. The runner sends packets back to back, and waits after it has used the control plane. */
const PACKET_GAP = 1e3;
const COMMAND_GAP = 1e9;
const MAX_FIELDS_SHOWN = 6;
const MAX_BYTES_SHOWN = 32;

interface Output extends SentPacket {
  /** Among all the packets sent. */
  readonly index: number;
  /** The last packet statement before it was sent. */
  readonly cause: Position;
}

function play(device: Switch, source: SourceText) {
  const outputs: Output[] = [];
  const expectations: Expectation[] = [];
  const ports = new Set<number>();
  let time = 0;
  let cause: Position;
  const keep = (sent: SentPacket[]): void =>
    sent.forEach((each) => outputs.push({ ...each, index: outputs.length, cause }));
  const result = playStf(source, device.plane, {
    send(port, bytes, afterCommand, at) {
      ports.add(port);
      cause = at;
      keep(device.send(port, bytes, (time += afterCommand ? COMMAND_GAP : PACKET_GAP)));
    },
    expect(expectation) {
      ports.add(expectation.port);
      expectations.push(expectation);
    },
  });
  keep(device.flush());
  return { ...result, outputs, expectations, ports };
}

const shortened = (hex: string): string =>
  hex.length > 2 * MAX_BYTES_SHOWN ? `${hex.slice(0, 2 * MAX_BYTES_SHOWN)}...` : hex;

const differs = (wanted: string, got: string): boolean =>
  [...wanted].some((digit, index) => digit !== '*' && index < got.length && digit !== got[index]);

const toBits = (digits: string): string =>
  digits.replace(/./g, (digit) =>
    digit === '*' ? '****' : parseInt(digit, 16).toString(2).padStart(4, '0'),
  );

function toDigits(bits: string): string {
  const nibbles = bits.padStart(4 * Math.ceil(bits.length / 4), '0').match(/..../g) ?? [];
  return nibbles.map((nibble) => (nibble.includes('*') ? '*' : parseInt(nibble, 2).toString(16))).join('');
}

/** The parts that differ: the fields of headers, and then the first byte of the payload that does. */
function differingParts(
  wanted: string,
  got: string,
  fields: readonly EmittedField[],
): (EmittedField & { text: string })[] {
  const [wantedBits, gotBits] = [toBits(wanted).padEnd(4 * got.length, '*'), toBits(got)];
  const describe = (part: EmittedField): (EmittedField & { text: string })[] => {
    const [expected, actual] = [wantedBits, gotBits].map((bits) =>
      bits.slice(part.offset, Math.min(part.offset + part.width, gotBits.length)),
    );
    const text = `${part.name} is 0x${toDigits(actual)}, not 0x${toDigits(expected)}`;
    return differs(expected, actual) ? [{ ...part, text }] : [];
  };
  const parts = fields.flatMap(describe);
  const payload = totalWidth(fields);
  for (let offset = payload; offset < gotBits.length; offset += 8) {
    const [byte] = describe({ name: `payload byte ${(offset - payload) / 8}`, offset, width: 8 });
    if (byte) return [...parts, byte];
  }
  return parts;
}

function compare(
  expectation: Expectation,
  output: Output,
  fieldsOf: (output: Output) => EmittedField[],
): Diagnostic[] {
  const { port, digits, exact } = expectation;
  const got = hexOf(output.bytes);
  const misfits = got.length < digits.length || (exact && got.length > digits.length);
  if (!misfits && !differs(digits, got)) return [];
  const parts = differs(digits, got) ? differingParts(digits, got, fieldsOf(output)) : [];
  const faults = [
    ...parts.slice(0, MAX_FIELDS_SHOWN).map((part) => part.text),
    ...(parts.length > MAX_FIELDS_SHOWN ? [`and ${parts.length - MAX_FIELDS_SHOWN} more`] : []),
    ...(misfits
      ? [
          `it has ${plural(output.bytes.length, 'byte')}, not ${exact ? '' : 'at least '}${Math.ceil(digits.length / 2)}`,
        ]
      : []),
  ];
  const [first] = parts;
  const at = first
    ? expectation.at(first.offset >> 2, Math.ceil((first.offset + first.width) / 4))
    : expectation.at();
  const message = `the packet of line ${placeOf(output.cause).line} differs on port ${port}: ${faults.join('; ')}`;
  return [diagnostic('error', message, at)];
}

/** `createSwitch` is called again after a failure, to learn the fields of the packets. */
export function runStf(createSwitch: () => Switch, source: SourceText): StfResult {
  const device = createSwitch();
  const { output, warnings, outputs, expectations, ports } = play(device, source);
  let emitted: EmittedField[][] | undefined;
  const fieldsOf = ({ index }: Output): EmittedField[] => {
    if (!emitted) {
      const again = createSwitch();
      emitted = recordEmittedFields(again);
      play(again, source);
    }
    return emitted[index] ?? [];
  };

  const failures: Diagnostic[] = [];
  for (const port of new Set([...ports, ...outputs.map((each) => each.port)])) {
    const got = outputs.filter((each) => each.port === port);
    const wanted = expectations.filter((each) => each.port === port);
    if (!ports.has(port)) {
      // The runner connects only the ports that a test names.
      const message = `${plural(got.length, 'packet')} left by port ${port}, which this test does not look at`;
      warnings.push(diagnostic('warning', message, got[0].cause));
      continue;
    }
    const counts = `port ${port} sent ${plural(got.length, 'packet')}, and the test expects ${wanted.length}`;
    for (let index = 0; index < Math.min(got.length, wanted.length); index++)
      failures.push(...compare(wanted[index], got[index], fieldsOf));
    if (got.length < wanted.length) failures.push(diagnostic('error', counts, wanted[got.length].at()));
    if (got.length > wanted.length) {
      const { bytes, cause } = got[wanted.length];
      failures.push(
        diagnostic('error', `${counts}; the first extra one is ${shortened(hexOf(bytes))}`, cause),
      );
    }
  }
  const { packets, drops } = device.statistics();
  if (packets.in === 0) warnings.push(diagnostic('warning', `${source.name} sends no packet`));
  return {
    failures: failures.sort((a, b) => a.line! - b.line!),
    packets: { in: packets.in, out: packets.out, expected: expectations.length },
    drops,
    notices: device.notices(),
    output,
    warnings,
  };
}
