/** Which fields of one gress share a container of the packet header vector, or a byte of one. */
import type { Header, Variable } from '../../ir/ir.js';
import { PADDING } from '../../ir/variables.js';
import type { Effect } from './effects.js';
import { asBits, bitsIn, sourceOf, type Bits } from './values.js';

/** A stretch of a header, in bits from its start. */
interface Chunk {
  readonly start: number;
  readonly width: number;
  readonly fields: readonly Variable[];
}

const WORD = 32;
/** Metadata that is narrower shares a byte of a key. */
const FLAG_BITS = 4;

/** Small intrinsic fields with no validity of their own, which the compiler packs together. */
const PACKED_INTRINSICS =
  /(^|\.)(drop_ctl|bypass_egress|deflect_on_drop|copy_to_cpu|packet_color|(dis|en)able_[um]cast_cutthru)$/;

/** The name of the bits that tell the deparser whether to update a checksum. They are packed together too. */
export const CHECKSUM_VALIDITY = "a checksum's validity";

export const isValidity = (variable: Variable): boolean => variable.header?.valid === variable;

/**
 * The header that fixes where a field lies. The compiler lays out a `@flexible` one as it likes, so its fields
 * are like metadata. Only such a header may need padding.
 */
function fixedHeaderOf(variable: Variable): Header | undefined {
  const { header } = variable;
  return header?.fields.at(-1)?.name === PADDING && !isValidity(variable) ? undefined : header;
}

/** The fields that are computed with or on, and all that are copied to or from those. */
function fieldsKeptAlone(effects: readonly Effect[]): Set<Variable> {
  const alone = new Set<Variable>();
  const partners = new Map<Variable, Variable[]>();
  const link = (a: Variable, b: Variable): void => void (partners.get(a)?.push(b) ?? partners.set(a, [b]));
  for (const { target, value } of effects.flatMap((effect) => effect.writes)) {
    const sources = bitsIn([value]);
    const isMove = value.kind === 'constant' || asBits(value.kind === 'extend' ? value.operand : value);
    if (!isMove || sources.some((bits) => (sourceOf(bits) ?? 'data') !== 'data')) alone.add(target.variable);
    for (const { variable } of sources.filter((bits) => !sourceOf(bits))) {
      link(variable, target.variable);
      link(target.variable, variable);
    }
  }
  // The loop also reaches the fields that it adds.
  for (const variable of alone) for (const partner of partners.get(variable) ?? []) alone.add(partner);
  return alone;
}

export class Phv {
  readonly #alone: Set<Variable>;
  readonly #chunks = new Map<Header, Chunk[]>();
  /** For each field of a header: the place of its lowest bit, counted from the header's end. */
  readonly #lows = new Map<Variable, number>();
  /** Validity bits are packed into bytes as they are met, and so are small flags. */
  readonly #packed = new Map<Variable, number>();
  readonly #filled = { validity: 0, flags: 0 };

  constructor(
    private readonly gress: string,
    effects: readonly Effect[],
  ) {
    this.#alone = fieldsKeptAlone(effects);
  }

  /** From the header's end on, neighbours share the widest container that they fill, unless one must sit alone. */
  chunksOf(header: Header): Chunk[] {
    if (this.#chunks.has(header)) return this.#chunks.get(header)!;
    const segments: Chunk[] = [];
    let end = 0;
    for (const { variable } of header.fields) {
      const open = end % 8 === 0 ? { start: end, width: 0, fields: [] } : segments.pop()!;
      segments.push({
        start: open.start,
        width: open.width + variable.width,
        fields: [...open.fields, variable],
      });
      end += variable.width;
    }
    for (const { variable } of header.fields) this.#lows.set(variable, (end -= variable.width));

    segments.reverse();
    const chunks: Chunk[] = [];
    for (let first = 0; first < segments.length;) {
      let count = 1;
      for (let last = first, width = 0; last < segments.length && width < WORD; last++) {
        if (segments[last].fields.some((field) => this.#alone.has(field))) break;
        width += segments[last].width;
        if (width === WORD || width === WORD / 2) count = last - first + 1;
      }
      const taken = segments.slice(first, (first += count));
      const { start } = taken.at(-1)!;
      chunks.push({
        start,
        width: taken[0].start + taken[0].width - start,
        fields: taken.flatMap((each) => each.fields),
      });
    }
    this.#chunks.set(header, chunks);
    return chunks;
  }

  /** Where the bits lie: in what, and from which bit of it. */
  #placeOf({ variable, low }: Bits): { home: string; low: number } {
    const { name, id } = variable;
    const header = fixedHeaderOf(variable);
    if (!header && variable.width < FLAG_BITS) return this.#pack('flags', variable, low);
    if (!header) return { home: `${this.gress} ${id}`, low };
    if (isValidity(variable)) {
      const stack = /^(.*)\[(\d+)\]\.[^.]*$/.exec(name);
      return stack
        ? { home: `${this.gress} ${stack[1]}`, low: Number(stack[2]) }
        : this.#pack('validity', variable, 0);
    }
    this.chunksOf(header);
    return { home: `${this.gress} ${header.valid.id}`, low: this.#lows.get(variable)! + low };
  }

  #pack(pool: 'validity' | 'flags', variable: Variable, low: number): { home: string; low: number } {
    if (!this.#packed.has(variable)) {
      const next = this.#filled[pool];
      const start = (next % 8) + variable.width > 8 ? (next | 7) + 1 : next;
      this.#packed.set(variable, start);
      this.#filled[pool] = start + variable.width;
    }
    return { home: `${this.gress} ${pool}`, low: this.#packed.get(variable)! + low };
  }

  /** The bytes that hold some bits, each with how many of those it holds. */
  bytesOf(list: readonly Bits[]): Map<string, number> {
    const bytes = new Map<string, number>();
    for (const bits of list) {
      const { home, low } = this.#placeOf(bits);
      for (let bit = low; bit < low + bits.width; bit = (bit | 7) + 1) {
        const key = `${home} ${bit >> 3}`;
        bytes.set(key, Math.min(8, (bytes.get(key) ?? 0) + Math.min((bit | 7) + 1, low + bits.width) - bit));
      }
    }
    return bytes;
  }

  nibblesOf(bits: Bits): number {
    const { low } = this.#placeOf(bits);
    return ((low + bits.width - 1) >> 2) - (low >> 2) + 1;
  }

  /** With `spread`, only what no allocation can keep apart shares a container: the bits of one byte of a header. */
  containersOf(bits: Bits, spread: boolean): string[] {
    const { variable } = bits;
    const header = fixedHeaderOf(variable);
    if (isValidity(variable)) return spread ? [] : [...this.bytesOf([bits]).keys()];
    if (spread) return header ? [...this.bytesOf([bits]).keys()] : [];
    if (variable.name === CHECKSUM_VALIDITY) return [`${this.gress} checksums`];
    if (PACKED_INTRINSICS.test(variable.name) && !header) return [`${this.gress} intrinsic flags`];
    const chunk = header && this.chunksOf(header).find(({ fields }) => fields.includes(variable));
    if (chunk && chunk.width <= WORD) return [`${this.gress} ${header.valid.id} from ${chunk.start}`];
    const words = [bits.low, bits.low + bits.width - 1].map(
      (bit) => `${this.gress} ${variable.id} word ${Math.floor(bit / WORD)}`,
    );
    return [...words, ...(header ? this.bytesOf([bits]).keys() : [])];
  }
}
