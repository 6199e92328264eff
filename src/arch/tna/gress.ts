/** The storage of one side of a pipeline, ingress or egress, and what it asks of the datapath. */
import type { Builder } from '../../ir/builder.js';
import { read } from '../../ir/expressions.js';
import type { Expression, Statement, Variable } from '../../ir/ir.js';
import type { Counter, Meter, NamedField, Register } from '../../ir/resources.js';
import { variablesIn } from '../../ir/walk.js';
import type { CheckedProgram } from '../../semantics/program.js';
import type { Parameter } from '../../semantics/types.js';
import { fieldOf, newVariable, unknown, type Value } from '../../semantics/values.js';
import type { Position } from '../../syntax/source.js';
import { Validity } from './validity.js';

/** The intrinsic fields that the datapath reads or writes, or that a trace gives as a reason. */
export const INTRINSIC_FIELDS = [
  'global_tstamp',
  'drop_ctl',
  'resubmit_type',
  'mirror_type',
  'mirror_io_select',
  'mtu_trunc_len',
  'ucast_egress_port',
  'bypass_egress',
  'qid',
  'copy_to_cpu',
  'mcast_grp_a',
  'mcast_grp_b',
  'level1_exclusion_id',
  'level2_exclusion_id',
  'rid',
] as const;

/** A mirror or resubmit. `chosen` is 0, or one more than the index of the header that the deparser gave. */
export interface CopyRequest {
  readonly chosen: Variable;
  readonly headers: Variable[];
}

export class Gress {
  readonly validity: Validity;
  /** The parser's error, as a member of `error`. */
  readonly error: Variable;
  readonly parserDrops: Variable;
  readonly mirror: CopyRequest;
  readonly mirrorSession: Variable;
  readonly resubmit: CopyRequest;
  /** Counters that wait for the packet's final length. `cell` is 0, or one more than the index. */
  readonly lateCounts: { counter: Counter; cell: Variable }[] = [];
  /** What each pipe has its own copy of. */
  readonly piped = new Set<Register | Meter>();
  /** The deparser does more than write the packet, so it must run for a dropped one too. */
  deparserActs = false;
  /** The fields that `port_metadata_unpack` gives. */
  portMetadata?: NamedField[];
  /** What externs want done after each extract. */
  readonly afterExtract: ((fields: Expression[]) => Statement)[] = [];

  readonly #code: Builder;
  readonly #user: Value[];
  /** By the name of their type, as each block takes its own selection of them. */
  readonly #intrinsic = new Map<string, Value>();
  readonly #absent = new Map<string, Variable>();

  /** `parameters` are the control's, whose names traces and messages use, then those of the other blocks. */
  constructor(
    { code, errorType }: CheckedProgram,
    readonly name: 'ingress' | 'egress',
    parameters: readonly Parameter[],
    /** Of its parser. */
    readonly at: Position,
  ) {
    this.#code = code;
    this.#user = parameters.slice(0, 2).map(({ type, name }) => newVariable(code, type, name));
    for (const { type, name } of parameters) {
      if ('name' in type && type.name.includes('_intrinsic_metadata') && !this.#intrinsic.has(type.name))
        this.#intrinsic.set(type.name, newVariable(code, type, name));
    }
    this.validity = new Validity(code);
    this.error = code.variable('$parserError', 32, { temporary: true, labels: errorType.members });
    this.parserDrops = code.temporary(1, '$parserDrops');
    this.mirror = { chosen: code.temporary(32, '$mirror'), headers: [] };
    this.mirrorSession = code.temporary(32, '$mirrorSession');
    this.resubmit = { chosen: code.temporary(32, '$resubmit'), headers: [] };
  }

  argumentsFor(parameters: readonly Parameter[]): Value[] {
    const user = [...this.#user];
    return parameters.map(({ type }) =>
      type.kind === 'extern'
        ? unknown(this.#code, type, true)
        : (user.shift() ?? this.#intrinsic.get((type as { name: string }).name)!),
    );
  }

  /** An intrinsic field. One that the program has no parameter for stays zero. */
  field(name: string): Variable {
    for (const metadata of this.#intrinsic.values()) {
      const field = fieldOf(metadata, name);
      if (field) return [...variablesIn(field.leaves)][0];
    }
    if (!this.#absent.has(name)) this.#absent.set(name, this.#code.temporary(48, `$${name}`));
    return this.#absent.get(name)!;
  }

  /** 1 once the intrinsic field has been assigned. */
  assigned(name: string): Variable {
    return this.validity.flagOf(this.field(name));
  }

  #requests(): Variable[] {
    return [
      ...this.validity.flags(),
      this.parserDrops,
      this.mirror.chosen,
      this.resubmit.chosen,
      ...this.lateCounts.map(({ cell }) => cell),
    ];
  }

  /** What starts each packet at zero. The datapath has set the time by then. */
  fresh(): Expression[] {
    const time = this.field('global_tstamp');
    return [...this.#user, ...this.#intrinsic.values()]
      .flatMap((value) => value.leaves)
      .concat(this.#requests().map(read))
      .filter((leaf) => leaf.kind !== 'read' || leaf.variable !== time);
  }

  pinned(): Variable[] {
    return [
      ...INTRINSIC_FIELDS.map((name) => this.field(name)),
      ...this.#requests(),
      this.mirrorSession,
      ...this.mirror.headers,
      ...this.resubmit.headers,
    ];
  }
}
