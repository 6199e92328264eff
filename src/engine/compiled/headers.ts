/** Extracting and emitting. Only needed fields are unpacked, and only modified ones are packed again. */
import { allOnes } from '../../ir/arithmetic.js';
import { read, totalWidth } from '../../ir/expressions.js';
import type { Header, HeaderField, StatementOf } from '../../ir/ir.js';
import { fixedWidthOf, variablesOfHeader } from '../../ir/walk.js';
import { copyBytes, PacketBuffer } from '../machine.js';
import { bitsAt, literal, loadLanes, lowBits, or } from './bits.js';
import { wordOf } from './expressions.js';
import { writePacking } from './packer.js';
import { loadVarbit } from './runtime.js';
import type { Writer } from './writer.js';

/** Longer untouched runs of a header are copied by a call, not word by word. */
const MAX_UNROLLED_BYTES = 64;

export function writeSetValid(w: Writer, { header, keepsFields }: StatementOf<'setValid'>): void {
  if (keepsFields || !w.storage.keeps(header.valid)) return w.store(header.valid, ['1']);
  w.line(`if (${wordOf(w, read(header.valid))} === 0) {`);
  for (const variable of [header.origin, ...variablesOfHeader(header).slice(1)]) w.zero(variable);
  w.store(header.valid, ['1']);
  w.line('}');
}

export function writePeek(w: Writer, { target, bitOffset }: StatementOf<'peek'>): void {
  w.store(target, loadLanes('m.input.view', 'm.cursor', bitOffset, target.width));
}

export function writeExtract(w: Writer, { header, varbitLength }: StatementOf<'extract'>): void {
  const varbitBits = varbitLength && w.compute(wordOf(w, varbitLength));
  w.line('{ const view = m.input.view; let at = m.cursor;');
  // An origin counts from 1, so that 0 can mean that the header was not extracted.
  w.store(header.origin, ['at - m.start + 1']);
  let offset = 0;
  for (const { variable, length } of header.fields) {
    if (!length) {
      w.store(variable, loadLanes('view', 'at', offset, variable.width));
      offset += variable.width;
      continue;
    }
    if (w.storage.keeps(variable)) {
      const place = `f, ${w.storage.offsetOf(variable)}, ${variable.width}`;
      w.line(`${w.module.constant(loadVarbit)}(m.input.bytes, at, ${offset}, ${varbitBits}, ${place});`);
    }
    w.store(length, [varbitBits!]);
    w.line(`at += ${varbitBits} >> 3;`);
  }
  w.store(header.valid, ['1']);
  w.line(`m.cursor = at + ${fixedWidthOf(header) / 8}; }`);
}

export function writeEmit(w: Writer, header: Header): void {
  const { usage } = w.module;
  if (!usage.mayBeValid(header)) return;
  const copy = w.module.constant(copyBytes);
  w.line(`if (${wordOf(w, read(header.valid))} !== 0) {`);
  if (usage.isRebuilt(header)) {
    const packer = writePacking(
      w,
      header.fields.map(({ variable, length }) => ({
        value: read(variable),
        length: length && read(length),
      })),
    );
    return w.line(
      `${copy}(${packer}.buffer, 0, m.output, m.written, ${packer}.length); m.written += ${packer}.length; }`,
    );
  }

  w.line(`const out = m.output.view; let to = m.written; ${sourceOf(w, header)}`);
  const varbit = header.fields.findIndex((field) => field.length);
  const before = varbit < 0 ? header.fields : header.fields.slice(0, varbit);
  writeFields(w, before, 0, header);
  if (varbit >= 0) {
    const start = totalWidth(before.map((field) => field.variable)) / 8;
    w.line(`const extra = ${wordOf(w, read(header.fields[varbit].length!))} >> 3;`);
    w.line(`${copy}(source, from + ${start}, m.output, to + ${start}, extra); from += extra; to += extra;`);
    writeFields(w, header.fields.slice(varbit + 1), start, header);
  }
  w.line(`m.written = to + ${fixedWidthOf(header) / 8}; }`);
}

/** Declares where the unmodified bytes come from: the input, or zeros if the header was made valid by hand. */
function sourceOf(w: Writer, header: Header): string {
  const zeros = (): string => w.module.constant(PacketBuffer.ofSize(fixedWidthOf(header) / 8));
  const declare = (source: string, from: string): string =>
    `const source = ${source}, view = source.view; let from = ${from};`;
  if (!w.storage.keeps(header.origin)) return declare(zeros(), '0');
  const origin = wordOf(w, read(header.origin));
  const from = `m.start + ${origin} - 1`;
  if (!w.module.usage.created.has(header)) return declare('m.input', from);
  return declare(`${origin} !== 0 ? m.input : ${zeros()}`, `${origin} !== 0 ? ${from} : 0`);
}

/** Writes fields that make up whole bytes, `start` bytes into the header, a word at a time. */
function writeFields(w: Writer, fields: readonly HeaderField[], start: number, header: Header): void {
  const width = totalWidth(fields.map((field) => field.variable));
  let low = width;
  const placed = fields.map(({ variable }) => ({ variable, low: (low -= variable.width) }));
  const modified = placed.filter(({ variable }) => w.module.usage.modified.has(variable));
  const changedBits = modified.reduce(
    (mask, each) => mask | (allOnes(each.variable.width) << BigInt(each.low)),
    0n,
  );
  const copies = w.storage.keeps(header.origin);
  const bulk = width / 8 > MAX_UNROLLED_BYTES;
  if (bulk)
    w.line(
      `${w.module.constant(copyBytes)}(source, from + ${start}, m.output, to + ${start}, ${width / 8});`,
    );

  for (let done = 0, bits = 32; done < width; done += bits) {
    while (bits > width - done) bits /= 2;
    const bottom = width - done - bits;
    const [type, at] = [bits === 32 ? 'Int32' : `Uint${bits}`, start + done / 8];
    const changed = Number((changedBits >> BigInt(bottom)) & allOnes(bits)) | 0;
    if (changed === 0) {
      // Little-endian on both sides saves swapping the bytes.
      if (!bulk)
        w.line(`out.set${type}(to + ${at}, ${copies ? `view.get${type}(from + ${at}, true)` : 0}, true);`);
      continue;
    }
    const kept =
      changed === lowBits(bits) || !copies ? '0' : `(view.get${type}(from + ${at}) & ${literal(~changed)})`;
    const overlapping = modified.filter(
      ({ variable, low }) => low < bottom + bits && low + variable.width > bottom,
    );
    const parts = overlapping.map(({ variable, low }) =>
      bitsAt(w.storage.lanesOf(variable), variable.width, bottom - low, bits),
    );
    w.line(`out.set${type}(to + ${at}, ${or([kept, ...parts])});`);
  }
}
