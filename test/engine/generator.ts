/** Seeded, well-typed v1model programs that exercise what the compiled engine must get right. */
import { Random } from '../../src/externs/random.js';
import { v1 } from '../support.js';

/** Where JavaScript's numbers bite. */
const WIDTHS = [1, 7, 8, 16, 31, 32, 33, 48, 53, 64, 65, 128, 129];
const HEADERS = ['hdr.h', 'hdr.g', 'hdr.s[0]', 'hdr.s[1]', 'hdr.s[2]'];

interface Place {
  name: string;
  width: number;
  signed: boolean;
}

const typeOf = (width: number, signed: boolean) => `${signed ? 'int' : 'bit'}<${width}>`;

export class Generator {
  readonly random: Random;
  readonly #fields: Place[];
  readonly #meta: Place[];
  #places: Place[];
  #locals: string[] = [];
  #names = 0;

  constructor(seed: number) {
    this.random = new Random(seed);
    const fields = (count: number, prefix: string) =>
      Array.from({ length: count }, (_, i) => ({
        name: `${prefix}${i}`,
        width: this.#width(),
        signed: this.#chance(0.3),
      }));
    this.#fields = fields(6, 'f');
    const spare = -this.#fields.reduce((sum, field) => sum + field.width, 0) & 7;
    if (spare) this.#fields.push({ name: 'pad', width: spare, signed: false });
    this.#meta = fields(3, 'm');
    const inside = (owner: string, places: Place[]) =>
      places.map((place) => ({ ...place, name: `${owner}.${place.name}` }));
    // Leaving some fields alone lets them pass through unparsed.
    this.#places = [
      ...HEADERS.flatMap((header) => inside(header, this.#fields)),
      ...inside('meta', this.#meta),
    ].filter((_, index) => index === 0 || this.#chance(0.4));
  }

  get headerBytes() {
    return this.#fields.reduce((sum, field) => sum + field.width, 0) / 8;
  }

  #chance = (probability: number) => this.random.fraction() < probability;
  #width = () => this.random.pick(WIDTHS);
  #oneOf = (...makers: (() => string)[]) => this.random.pick(makers)();

  number(width: number) {
    const top = 1n << BigInt(width);
    let noise = 0n;
    for (let bits = 0; bits < width; bits += 32) noise = (noise << 32n) | BigInt(this.random.word() >>> 0);
    const edges = [
      0n,
      1n,
      top - 1n,
      top / 2n,
      top / 2n - 1n,
      1n << BigInt(this.random.below(width)),
      BigInt(this.random.below(140)),
    ];
    return (this.#chance(0.5) ? noise : this.random.pick(edges)) % top;
  }

  #literal = (width: number) => `${width}w${this.number(width)}`;

  #converted(code: string, from: Omit<Place, 'name'>, width: number, signed: boolean) {
    return `((${typeOf(width, signed)})(${typeOf(width, from.signed)})${code})`;
  }

  expression(width: number, signed: boolean, depth: number): string {
    const same = () => this.expression(width, signed, depth - 1);
    const unsigned = (bits: number) => this.expression(bits, false, depth - 1);
    const fromUnsigned = (code: string, bits: number) =>
      this.#converted(code, { width: bits, signed: false }, width, signed);
    const place = this.random.pick(this.#places);
    if (depth <= 0)
      return this.#chance(0.2)
        ? fromUnsigned(this.#literal(width), width)
        : this.#converted(place.name, place, width, signed);
    const other = this.#width();
    return this.#oneOf(
      () => `(${same()} ${this.random.pick(['+', '-', '*', '&', '|', '^', '|+|', '|-|'])} ${same()})`,
      () => `(${same()} ${this.random.pick(['+', '-', '*', '|+|', '|-|'])} ${same()})`,
      () => `(${this.random.pick(['-', '~'])}${same()})`,
      () =>
        `(${same()} ${this.random.pick(['<<', '>>'])} ${this.#chance(0.4) ? this.random.below(width + 3) : unsigned(this.random.pick([1, 5, 7, 8, 32, 64]))})`,
      () =>
        fromUnsigned(
          `(${unsigned(width)} ${this.random.pick(['/', '%'])} ${this.#converted(place.name, place, width, false)})`,
          width,
        ),
      () =>
        fromUnsigned(
          `(${unsigned(width)} ${this.random.pick(['/', '%'])} ${this.number(width) || 1})`,
          width,
        ),
      () => `(${this.condition(depth - 1)} ? ${same()} : ${same()})`,
      () =>
        fromUnsigned(
          `(${unsigned(other)} ++ ${unsigned(width)})[${width + (other >> 1) - 1}:${other >> 1}]`,
          width,
        ),
      () =>
        this.#converted(
          this.expression(other, !signed, depth - 1),
          { width: other, signed: !signed },
          width,
          signed,
        ),
      () => this.#converted(`hdr.s[${this.#index()}].f0`, this.#fields[0], width, signed),
    );
  }

  #index() {
    const place = this.random.pick(this.#places);
    return this.#converted(place.name, place, 2, false);
  }

  condition(depth: number): string {
    const [width, signed] = [this.#width(), this.#chance(0.4)];
    const side = () => this.expression(width, signed, depth - 1);
    const comparison = () => `(${side()} ${this.random.pick(['==', '!=', '<', '<=', '>', '>='])} ${side()})`;
    if (depth <= 0) return comparison();
    return this.#oneOf(
      comparison,
      comparison,
      () => `${this.#header()}.isValid()`,
      () => `(!${this.condition(depth - 1)})`,
      () => `(${this.condition(depth - 1)} ${this.random.pick(['&&', '||'])} ${this.condition(depth - 1)})`,
    );
  }

  #header = () => (this.#chance(0.2) ? `hdr.s[${this.#index()}]` : this.random.pick(HEADERS));
  #block = (depth: number, inAction: boolean, count = 1 + this.random.below(3)) =>
    `{ ${Array.from({ length: count }, () => this.statement(depth - 1, inAction)).join('\n')} }`;

  statement(depth: number, inAction: boolean): string {
    const target = this.random.pick(this.#places);
    const value = () => this.expression(target.width, target.signed, 3);
    const assignment = () => `${target.name} = ${value()};`;
    const low = this.random.below(target.width);
    const high = low + this.random.below(target.width - low);
    const simple = [
      assignment,
      assignment,
      assignment,
      () => `${target.name}[${high}:${low}] = ${this.expression(high - low + 1, false, 2)};`,
      () => this.#hash(target),
      () => this.#register(target),
      () =>
        this.#oneOf(
          () => `${this.#header()}.setValid();`,
          () => `${this.#header()}.setInvalid();`,
          () => `${this.#header()} = ${this.#header()};`,
          () => `hdr.s.${this.random.pick(['push', 'pop'])}_front(1);`,
          () => `if (${this.condition(0)}) { ${this.random.pick(['exit;', 'return;'])} }`,
          () => 'hdr.v.tail = hdr.v.tail + 1;',
          () => 'hdr.w = hdr.v;',
        ),
    ];
    if (depth <= 0) return this.#oneOf(...simple);
    const counter = `i${this.#names++}`;
    return this.#oneOf(
      ...simple,
      () => `if (${this.condition(2)}) ${this.#block(depth, inAction)} else ${this.#block(depth, inAction)}`,
      () =>
        `for (bit<8> ${counter} in 0..2) { if (${this.condition(0)}) { ${this.random.pick(['break', 'continue'])}; } ${this.#block(depth, inAction)} }`,
      () => this.#call(target, depth),
      () => (inAction ? assignment() : this.#table(depth)),
    );
  }

  #hash(target: Place) {
    const inputs = Array.from(
      { length: 1 + this.random.below(4) },
      () => this.random.pick(this.#places).name,
    );
    if (this.#chance(0.15)) inputs.splice(1, 0, 'hdr.v.options');
    const algorithm = this.random.pick(['crc16', 'crc32', 'crc32_custom', 'csum16', 'xor16', 'identity']);
    const result = `r${this.#names++}`;
    const bound = this.#chance(0.5) ? this.#literal(33) : this.expression(32, false, 0);
    return `{ bit<${target.width}> ${result}; hash(${result}, HashAlgorithm.${algorithm}, 8w3, { ${inputs.join(', ')} }, ${bound});
      ${target.name} = (${typeOf(target.width, target.signed)})${result}; }`;
  }

  #register({ name, width, signed }: Place) {
    const register = `cells${this.#names++}`;
    this.#locals.push(`register<${typeOf(width, signed)}>(3) ${register};`);
    const value = this.expression(width, signed, 1);
    return `${register}.read(${name}, (bit<32>)${this.#index()}); ${register}.write((bit<32>)${this.#index()}, ${value});`;
  }

  /** Declares an action whose body may use its parameter. */
  #action(direction: string, { width, signed }: Omit<Place, 'name'>, depth: number) {
    const name = `a${this.#names++}`;
    const outer = this.#places;
    const parameter = `p${this.#names++}`;
    const target = this.random.pick(outer);
    if (direction)
      this.#places = [...outer, ...outer.slice(-3).map(() => ({ name: parameter, width, signed }))];
    const body = this.#block(depth, true);
    this.#places = outer;
    const use = `${target.name} = ${this.#converted(parameter, { width, signed }, target.width, target.signed)};`;
    this.#locals.push(
      `action ${name}(${direction} ${typeOf(width, signed)} ${parameter}) { ${use} ${body} }`,
    );
    return name;
  }

  #call(target: Place, depth: number) {
    const outer = this.#places;
    this.#places = outer.filter((place) => place.name.includes('.'));
    const name = this.#action('inout', target, depth);
    this.#places = outer;
    return `${name}(${target.name});`;
  }

  #table(depth: number) {
    const kinds = this.random.pick([
      ['exact'],
      ['exact', 'exact'],
      ['lpm'],
      ['exact', 'lpm'],
      ['ternary', 'range'],
      ['range', 'ternary', 'exact'],
    ]);
    const keys = kinds.map((kind) => ({ kind, width: this.#width() }));
    const dataWidth = this.#width();
    const action = this.#action('', { width: dataWidth, signed: false }, depth);
    const keyset = ({ kind, width }: (typeof keys)[number]) => {
      const [a, b] = [this.number(width), this.number(width)];
      if (kind === 'range') return a < b ? `${a}..${b}` : `${b}..${a}`;
      const prefix = (1n << BigInt(width)) - (1n << BigInt(this.random.below(width + 1)));
      return kind === 'exact' ? `${a}` : `${a} &&& ${kind === 'lpm' ? prefix : b}`;
    };
    const keysets = new Set(Array.from({ length: 12 }, () => keys.map(keyset).join(', ')));
    const name = `t${this.#names++}`;
    this.#locals.push(`table ${name} {
      key = { ${keys.map(({ kind, width }, i) => `${this.expression(width, false, 0)}: ${kind} @name("k${i}");`).join(' ')} }
      actions = { ${action}; NoAction; }
      const entries = { ${[...keysets].map((each) => `(${each}): ${action}(${this.number(dataWidth)});`).join('\n')} }
    }`);
    return `if (${name}.apply().hit) ${this.#block(depth, false, 1)}`;
  }

  program() {
    const declare = (places: Place[]) =>
      places.map(({ name, width, signed }) => `${typeOf(width, signed)} ${name};`).join(' ');
    const ingress = this.#block(3, false, 8);
    const lead = this.random.pick([4, 8]);
    const late = this.random.pick(this.#places);
    return v1({
      types: `header v_t { bit<${lead}> lead; varbit<70> options; bit<${16 - lead}> tail; }`,
      fields: declare(this.#fields),
      headers: 'h_t g; h_t[3] s; v_t v; v_t w;',
      meta: declare(this.#meta),
      parser: `state start {
          packet.extract(hdr.h);
          transition select(packet.lookahead<bit<3>>()) { 0: accept; 1 &&& 5: stack; 4..5: options; default: second; }
        }
        state second { packet.extract(hdr.g); transition stack; }
        state stack {
          packet.extract(hdr.s.next);
          transition select((bit<1>)packet.lookahead<bit<41>>()) { 0: ${this.random.pick(['stack', 'accept'])}; 1: options; }
        }
        state options { packet.extract(hdr.v, (bit<32>)packet.lookahead<bit<4>>() * 8); transition accept; }`,
      locals: this.#locals.join('\n'),
      ingress,
      egress: `${late.name} = ${this.expression(late.width, late.signed, 2)}; if (std.parser_error != error.NoError) { truncate(40); }`,
      update: this.#chance(0.3)
        ? 'update_checksum_with_payload(true, { hdr.h.f1, hdr.v.options }, hdr.v.tail, HashAlgorithm.csum16);'
        : '',
    });
  }

  packet() {
    const header = () =>
      this.#fields.reduce((bits, field) => (bits << BigInt(field.width)) | this.number(field.width), 0n);
    const headers = Array.from({ length: 1 + this.random.below(6) }, () =>
      header()
        .toString(16)
        .padStart(2 * this.headerBytes, '0'),
    );
    return Buffer.from(headers.join('') + 'a5'.repeat(this.random.pick([0, 3, 20, 200])), 'hex');
  }
}
