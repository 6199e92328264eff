/** Hashes and checksums. Inputs of fixed length are hashed a word at a time, straight from their lanes. */
import { concatenate, constant } from '../../ir/expressions.js';
import type { Expression, StatementOf } from '../../ir/ir.js';
import type { HashUnit } from '../../ir/resources.js';
import { copyBytes } from '../machine.js';
import { mapLanes, masked } from './bits.js';
import { wordwiseCrc } from './crc-tables.js';
import { atomsOf, conditionOf, lanesOf, wordOf } from './expressions.js';
import { writePacking } from './packer.js';
import type { Lanes, Writer } from './writer.js';

type Hash = StatementOf<'hash'>;

/** So many 16-bit words still add up to less than 2^31. */
const MAX_WORDWISE_BITS = 16 * 1024;

export function writeHash(w: Writer, statement: Hash): void {
  const { unit, inputs, withPayload, target } = statement;
  const data = concatenate(inputs.map((input) => input.value));
  const isWide = unit.algorithm.kind === 'crc' && unit.algorithm.width > 32;
  if (withPayload || isWide || data.width > MAX_WORDWISE_BITS) return writeBytewise(w, statement);

  const whole = new Set(
    inputs.flatMap(({ value, length }) => (length ? [isWhole(w, length, value.width)] : [])),
  );
  if (whole.size > 0) w.line(`if (${[...whole].join(' && ')}) {`);
  w.store(target, wordwise(w, unit, data));
  if (whole.size === 0) return;
  w.line('} else {');
  writeBytewise(w, statement);
  w.line('}');
}

function isWhole(w: Writer, length: Expression, width: number): string {
  const isOptionalField =
    length.kind === 'choose' && length.then.kind === 'constant' && length.then.value === BigInt(width);
  return isOptionalField ? conditionOf(w, length.condition) : `${wordOf(w, length)} === ${width}`;
}

function writeBytewise(w: Writer, { unit, inputs, withPayload, target }: Hash): void {
  const payload = withPayload ? '(m.end - m.cursor)' : '0';
  const packer = writePacking(w, inputs, payload);
  if (withPayload)
    w.line(
      `${w.module.constant(copyBytes)}(m.input, m.cursor, ${packer}.buffer, ${packer}.length, ${payload});`,
    );
  w.line(`s.resources[${unit.id}].compute(${packer}.buffer.bytes, ${packer}.length + ${payload}, lanes);`);
  w.store(
    target,
    mapLanes(target.width, (lane) => `lanes[${lane}]`),
  );
}

function wordwise(w: Writer, unit: HashUnit, data: Expression): Lanes {
  const { algorithm } = unit;
  const paddedTo = (multiple: number): Expression =>
    concatenate([data, constant(0, (multiple - (data.width % multiple)) % multiple)]);
  if (algorithm.kind === 'identity') {
    const bytes = paddedTo(8);
    const lanes = lanesOf(
      w,
      bytes.width > 64 ? { kind: 'slice', operand: bytes, low: bytes.width - 64, width: 64 } : bytes,
    );
    return lanes.map((lane) => w.compute(lane));
  }
  if (algorithm.kind === 'crc') {
    const current = `${w.module.constant(wordwiseCrc)}(s.resources[${unit.id}].algorithm)`;
    const words = atomsOf(w, paddedTo(32)).toReversed();
    w.line(
      `{ const crc = ${unit.configurable ? current : w.module.constant(wordwiseCrc(algorithm))}, table = crc.table;`,
    );
    const result = w.compute('0');
    w.line(`let x = crc.initial;`);
    for (let byte = 0, count = Math.ceil(data.width / 8); byte < count;) {
      const word = words[byte >> 2];
      if (count - byte >= 4) {
        w.line(
          `x ^= ${word}; x = table[768 + (x >>> 24)] ^ table[512 + (x >>> 16 & 255)] ^ table[256 + (x >>> 8 & 255)] ^ table[x & 255];`,
        );
        byte += 4;
      } else w.line(`x = x << 8 ^ table[(x ^ ${word} << ${8 * (byte++ & 3)}) >>> 24];`);
    }
    w.line(`${result} = crc.finish(x); }`);
    return [result];
  }
  const halves = atomsOf(w, paddedTo(16)).flatMap((lane) => [`(${lane} >>> 16)`, masked(lane, 16)]);
  const combined = w.compute(['0', ...halves].join(algorithm.kind === 'xor16' ? ' ^ ' : ' + '));
  if (algorithm.kind === 'xor16') return [combined];
  const folded = w.compute(`(${combined} >>> 16) + (${combined} & 65535)`);
  return [`(~(${folded} + (${folded} >>> 16)) & 65535)`];
}
