import type { Builder } from '../../ir/builder.js';
import {
  allOf,
  anyOf,
  compare,
  concatenate,
  constant,
  equals,
  not,
  read,
  slice,
  valueOf,
} from '../../ir/expressions.js';
import type { Expression, Header, Statement, Variable } from '../../ir/ir.js';
import type { HashUnit } from '../../ir/resources.js';
import { fixedWidthOf, forEachStatement, rewrite, variablesIn } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import { computeHash } from '../lowering.js';
import { check, headerWritten, type Body } from './checks.js';

/** In bits, from RFC 791. */
const IPV4 = { width: 160, checksumOffset: 80, boundaries: [8, 16, 32, 64, 72, 80, 96, 128] };

/** The checksum field of a header that is laid out as IPv4 is, whatever its names. */
function ipv4Checksum(header: Header): Variable | undefined {
  const starts = new Map<number, Variable>();
  header.fields.reduce((offset, { variable }) => (starts.set(offset, variable), offset + variable.width), 0);
  const fits = fixedWidthOf(header) === IPV4.width && IPV4.boundaries.every((offset) => starts.has(offset));
  const checksum = starts.get(IPV4.checksumOffset);
  return fits && checksum?.width === 16 ? checksum : undefined;
}

/** A checksum that the program computes again before it sends a packet. */
export interface ChecksumUpdate {
  readonly condition: Expression;
  readonly inputs: readonly Expression[];
  readonly target: Expression;
}

/** Whether an update surely gives a valid header its checksum, so that no packet need be checked. */
function keepsRight(
  { condition, inputs, target }: ChecksumUpdate,
  header: Header,
  checksum: Variable,
): boolean {
  const summed = variablesIn([...inputs, target]);
  return (
    (valueOf(condition) === 1n || (condition.kind === 'read' && condition.variable === header.valid)) &&
    target.kind === 'read' &&
    target.variable === checksum &&
    header.fields.every(({ variable }) => summed.has(variable))
  );
}

interface Watched {
  readonly header: Header;
  readonly checksum: Variable;
  /** Where its other fields are written. */
  readonly sites: Position[];
  /** One more than the index of the last site that ran. */
  readonly site: Variable;
  /** The header's sum and its checksum field, as it was parsed. */
  readonly parsed: Variable;
}

/** Watches for IPv4 headers that leave changed, with a checksum that does not fit the change. */
export class StaleChecksums {
  readonly #watched = new Map<Header, Watched>();
  #unit?: HashUnit;

  constructor(
    private readonly code: Builder,
    private readonly updates: readonly ChecksumUpdate[],
    private readonly deparser: Body,
  ) {}

  /** They must start at zero with each parse, and last until the deparser. */
  get variables(): Variable[] {
    return [...this.#watched.values()].flatMap(({ site, parsed }) => [site, parsed]);
  }

  /** Marks the writes of a control. Call it before the two methods below. */
  watchWrites(body: Body): Body {
    const { code } = this;
    const emitted = new Set<Header>();
    forEachStatement(
      this.deparser,
      (statement) => statement.kind === 'emit' && emitted.add(statement.header),
    );
    return rewrite(body, (statement) => {
      const header = headerWritten(statement);
      const watched = header && emitted.has(header) && this.#watch(header);
      if (!watched || (statement.kind === 'assign' && statement.target === watched.checksum))
        return [statement];
      const { at } = statement;
      if (watched.sites.at(-1) !== at) watched.sites.push(at);
      const mark = (): void => code.assign(read(watched.site), constant(watched.sites.length, 32), at);
      return [statement, check(code, 'checksum', at, mark)];
    });
  }

  afterParser(at: Position): Statement[] {
    const { code } = this;
    return [...this.#watched.values()].map(({ header, checksum, parsed }) =>
      check(code, 'checksum', at, () =>
        code.when(read(header.valid), at, () =>
          code.assign(read(parsed), concatenate([this.#sum(header, at), read(checksum)]), at),
        ),
      ),
    );
  }

  afterDeparser(at: Position): Statement[] {
    return [...this.#watched.values()].map((watched) =>
      check(this.code, 'checksum', at, () => {
        const written = allOf([not(equals(read(watched.site), 0)), read(watched.header.valid)]);
        this.code.when(written, at, () => this.#compare(watched, at));
      }),
    );
  }

  #compare({ header, checksum, parsed, site, sites }: Watched, at: Position): void {
    const { code } = this;
    const sum = this.#sum(header, at);
    const start = concatenate(header.fields.slice(0, 8).map(({ variable }) => read(variable)));
    const [version, words] = [4, 8].map((end) => slice(start, start.width - end, 4));
    const stale = allOf([
      equals(version, 4),
      not(equals(sum, 0)),
      compare('!=', sum, slice(read(parsed), 16, 16)),
      // Options may lie in another header, so then only a checksum that was not touched is known to be wrong.
      anyOf([equals(words, 5), compare('==', read(checksum), slice(read(parsed), 0, 16))]),
    ]);
    const text = `IPv4 header '${header.name}' was changed and left with a stale checksum`;
    code.when(stale, at, () =>
      code.dispatch(read(site), sites.length + 1, at, (index) => {
        if (index > 0) code.call({ name: 'notice', text, at: sites[index - 1] });
      }),
    );
  }

  #watch(header: Header): Watched | undefined {
    const checksum = ipv4Checksum(header);
    if (!checksum || this.updates.some((update) => keepsRight(update, header, checksum))) return undefined;
    if (!this.#watched.has(header)) {
      const [site, parsed] = ['$site', '$parsed'].map((name) =>
        this.code.temporary(32, `${header.name}.${name}`),
      );
      this.#watched.set(header, { header, checksum, sites: [], site, parsed });
    }
    return this.#watched.get(header);
  }

  /** Zero for a header whose checksum is right. */
  #sum({ fields }: Header, at: Position): Expression {
    const algorithm = { kind: 'csum16' } as const;
    this.#unit ??= this.code.resource('hash', { name: '$ipv4', at, algorithm, configurable: false });
    const inputs = fields.map(({ variable, length }) => ({
      value: read(variable),
      length: length && read(length),
    }));
    return computeHash(this.code, this.#unit, inputs, at);
  }
}
