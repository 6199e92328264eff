/** Values, matches and positions as a trace spells them. */
import { allOnes } from '../../ir/arithmetic.js';
import { bigIntToBytes } from '../../ir/bytes.js';
import type { Variable } from '../../ir/ir.js';
import type { Match, Register, TableKey } from '../../ir/resources.js';
import type { Position, SourceText } from '../../syntax/source.js';
import { prefixLength } from '../../tables/key-layout.js';
import type { SourceLine } from './trace.js';

export type Spelt = Pick<Variable, 'name' | 'width' | 'labels' | 'signed'>;

export const hexOf = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');

export const hexadecimal = (value: bigint, width: number): string =>
  `0x${value.toString(16).padStart(Math.ceil(width / 4), '0')}`;

/** RFC 5952: the longest run of two or more zero groups becomes `::`. */
function ipv6(value: bigint): string {
  const groups = hexOf(bigIntToBytes(value, 16)).match(/.{4}/g)!;
  const text = `:${groups.map((group) => parseInt(group, 16).toString(16)).join(':')}:`;
  const [longest] = (text.match(/:(?:0:){2,}/g) ?? []).sort((a, b) => b.length - a.length);
  return (longest ? text.replace(longest, '::') : text).replace(/^:(?!:)|(?<!:):$/g, '');
}

const ADDRESSES: Record<number, ((value: bigint) => string) | undefined> = {
  32: (value) => bigIntToBytes(value, 4).join('.'),
  48: (value) => hexOf(bigIntToBytes(value, 6)).replace(/..(?!$)/g, '$&:'),
  128: ipv6,
};

// P4 has no address types, so the words in a field's own name have to tell.
const ADDRESS_WORD =
  /\b(\w*addr(ess)?|[sdv]?ip(v?[46])?|[sd]?mac|src|dst|source|dest(ination)?|[st][ph]a|nhop|gateway)\b/;
const NUMBER_WORD = /\b(id|idx|index|count|port|len|length|size|time|ts|\w*stamp|hash|node|switch|type)\b/;
const PATTERN_WORD = /\b(\w*checksum|ck?sum|crc\d*|hash|mask|bitmap|flags|ether ?type|eth ?type)\b/;

type Style = 'address' | 'hexadecimal' | 'decimal';
const styles = new WeakMap<Spelt, Style>();

function styleOf(field: Spelt): Style {
  if (!styles.has(field)) {
    const own = field.name.slice(field.name.lastIndexOf('.') + 1);
    const words = own.replace(/([a-z\d])([A-Z])|_/g, '$1 $2').toLowerCase();
    const isAddress = field.width in ADDRESSES && ADDRESS_WORD.test(words) && !NUMBER_WORD.test(words);
    const isPattern = field.width > 64 || (field.width >= 8 && PATTERN_WORD.test(words));
    styles.set(field, isAddress ? 'address' : isPattern ? 'hexadecimal' : 'decimal');
  }
  return styles.get(field)!;
}

export function spell(value: bigint, field: Spelt): string {
  for (const [label, labelled] of field.labels ?? [])
    if (BigInt.asUintN(field.width, labelled) === value) return label;
  if (field.signed) return String(BigInt.asIntN(field.width, value));
  const style = styleOf(field);
  if (style === 'address') return ADDRESSES[field.width]!(value);
  return style === 'hexadecimal' ? hexadecimal(value, field.width) : String(value);
}

export const spellMask = (mask: bigint, field: Spelt): string =>
  styleOf(field) === 'address' ? spell(mask, field) : hexadecimal(mask, field.width);

/** As the control plane takes it, with `*` for a key that matches anything. */
export function spellMatch(match: Match, key: TableKey, field: Spelt = key): string {
  if (match.kind === 'range') return `${spell(match.low, field)}->${spell(match.high, field)}`;
  if (key.matchKind === 'lpm') return `${spell(match.value, field)}/${prefixLength(match.mask)}`;
  if (match.mask === allOnes(key.width)) return spell(match.value, field);
  return match.mask === 0n ? '*' : `${spellMask(match.value, field)}&&&${spellMask(match.mask, field)}`;
}

/** A cell that is a struct is spelt field by field. */
export function spellCell(value: bigint, register: Register): string {
  const { fields } = register;
  if (fields.length < 2) return spell(value, register);
  let low = register.width;
  const parts = fields.map(
    (field) =>
      `${field.name} = ${spell(BigInt.asUintN(field.width, value >> BigInt((low -= field.width))), field)}`,
  );
  return `{ ${parts.join(', ')} }`;
}

const MAX_LINE = 200;
const lines = new WeakMap<Position, SourceLine>();
const sources = new WeakMap<SourceLine, SourceText>();

export function lineAt(at: Position): SourceLine {
  if (!lines.has(at)) {
    const { line, column, lineText } = at.source.locate(at.offset);
    // A file of entries may be one long line.
    const from = lineText.length > MAX_LINE ? column - 1 : 0;
    const found = { file: at.source.name, line, text: lineText.slice(from, from + MAX_LINE).trim() };
    lines.set(at, found);
    sources.set(found, at.source);
  }
  return lines.get(at)!;
}

/** The file that a line from `lineAt` is in. */
export const sourceOf = (line: SourceLine): SourceText | undefined => sources.get(line);
