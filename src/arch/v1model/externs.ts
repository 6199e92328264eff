/** The IR of v1model's externs, as bmv2's simple_switch gives them meaning. */
import { CRC16, CRC32 } from '../../externs/hashes.js';
import type { Builder } from '../../ir/builder.js';
import {
  binary,
  compare,
  constant,
  equals,
  not,
  PACKET_LENGTH,
  read,
  resize,
  TRUE,
  valueOf,
} from '../../ir/expressions.js';
import type { Expression, Variable } from '../../ir/ir.js';
import type {
  Counter,
  HashAlgorithm,
  HashUnit,
  Meter,
  Register,
  Resource,
  Table,
} from '../../ir/resources.js';
import { variablesIn } from '../../ir/walk.js';
import { partsOf } from '../../semantics/layout.js';
import type { ExternCall, ExternLibrary } from '../../semantics/library.js';
import type { CheckedProgram } from '../../semantics/program.js';
import { describe } from '../../semantics/types.js';
import {
  allParts,
  fieldOf,
  flatten,
  knownNumber,
  leafOf,
  memberName,
  scalar,
  type Instance,
  type Value,
} from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import {
  arraySize,
  computeHash,
  declareRegister,
  hashInputs,
  loadRegister,
  namedFields,
  storeRegister,
  withIndex,
} from '../lowering.js';
import { DROP_PORT, type Requests } from './requests.js';

const ALGORITHMS: Record<string, HashAlgorithm | undefined> = {
  crc16: CRC16,
  crc16_custom: CRC16,
  crc32: CRC32,
  crc32_custom: CRC32,
  csum16: { kind: 'csum16' },
  xor16: { kind: 'xor16' },
  identity: { kind: 'identity' },
};

const word = (value: number): Expression => constant(value, 32);

export class V1Externs implements ExternLibrary {
  /** The lists of fields that a clone, resubmit or recirculation preserves. The first is empty. */
  readonly fieldLists: Variable[][] = [[]];
  readonly #code: Builder;
  readonly #resources = new Map<Instance, Resource>();
  /** For each direct meter, the colour of the entry that its table last hit. */
  readonly #colours = new Map<Resource, Variable>();
  #hashCount = 0;

  constructor(
    private readonly program: CheckedProgram,
    private readonly metadata: Value,
    private readonly standard: Value,
    private readonly requests: Requests,
  ) {
    this.#code = program.code;
  }

  declare(instance: Instance): void {
    const resource = this.#resourceFor(instance);
    if (resource) this.#resources.set(instance, resource);
  }

  #resourceFor(instance: Instance): Resource | undefined {
    const { name, at, type } = instance;
    const code = this.#code;
    const size = instance.arguments.get('size');
    const unit = (): 'packets' | 'bytes' | 'both' => {
      const written = memberName(instance.arguments.get('type')!, at);
      return written === 'packets' || written === 'bytes' ? written : 'both';
    };
    switch (type.name) {
      case 'register':
        return declareRegister(code, instance, type.typeArguments[0], size);
      case 'counter':
      case 'direct_counter':
        return code.resource('counter', {
          name,
          at,
          unit: unit(),
          size: size && arraySize(instance, size, 16),
        });
      case 'meter':
      case 'direct_meter':
        return code.resource('meter', {
          name,
          at,
          unit: unit() as Meter['unit'],
          size: size && arraySize(instance, size, 16),
        });
      case 'action_profile':
      case 'action_selector': {
        const algorithm = instance.arguments.get('algorithm');
        const hash = algorithm && this.#hashUnit(algorithm, at, `${name}.$hash`);
        return code.resource('profile', { name, at, size: arraySize(instance, size, 4), hash });
      }
      default:
        return undefined;
    }
  }

  configure(table: Table, properties: ReadonlyMap<string, { value: Value; at: Position }>): void {
    const kinds: Record<string, Resource['kind'] | undefined> = {
      implementation: 'profile',
      counters: 'counter',
      meters: 'meter',
    };
    for (const [name, { value, at }] of properties) {
      if (!Object.hasOwn(kinds, name)) continue;
      const resource = value.instance && this.#resources.get(value.instance);
      if (
        !resource ||
        resource.kind !== kinds[name] ||
        (resource.kind !== 'profile' && 'size' in resource && resource.size !== undefined)
      ) {
        fail(`'${name}' cannot be a ${describe(value.type)}`, at);
      }
      if (resource.kind === 'profile') table.profile = resource;
      else table.attached.push(resource);
    }
  }

  select(table: Table, keys: readonly Value[], at: Position): Expression | undefined {
    const unit = table.profile?.hash;
    if (keys.length > 0 && !unit)
      fail("a 'selector' key needs an action_selector as the table's implementation", table.at);
    return unit && resize(computeHash(this.#code, unit, hashInputs(keys, true, at), at), 32);
  }

  /** bmv2 runs direct counters and meters on every hit, whether or not the action names them. */
  afterLookup(table: Table, at: Position): void {
    const code = this.#code;
    const row = read(table.row);
    for (const resource of table.attached) {
      code.when(not(equals(row, 0)), at, () => {
        if (resource.kind === 'counter') code.call({ name: 'count', resource, at }, [row, PACKET_LENGTH]);
        else code.assign(read(this.#colourOf(resource)), this.#mark(resource, row, at), at);
      });
    }
  }

  call(call: ExternCall): Value | void {
    const { name, instance, at } = call;
    const values = call.arguments as Value[];
    if (!instance) return this.#callFunction(name, values, at);
    const code = this.#code;
    const resource = this.#resources.get(instance)!;
    const indexed = (index: Value, access: (index: Expression) => void): void =>
      withIndex(code, resource as Register | Counter | Meter, leafOf(index, at), at, access);
    switch (`${instance.type.name}.${name}`) {
      case 'register.read':
        return indexed(values[1], (index) => loadRegister(code, resource as Register, index, values[0], at));
      case 'register.write':
        return indexed(values[0], (index) => storeRegister(code, resource as Register, index, values[1], at));
      case 'counter.count':
        return indexed(values[0], (index) =>
          code.call({ name: 'count', resource, at }, [index, PACKET_LENGTH]),
        );
      case 'direct_counter.count':
        return;
      case 'meter.execute_meter':
        return indexed(values[0], (index) => this.#assign(values[1], this.#mark(resource, index, at), at));
      case 'direct_meter.read':
        return this.#assign(values[0], read(this.#colourOf(resource)), at);
      case 'Checksum16.get': {
        const unit = code.resource('hash', {
          name: instance.name,
          at,
          algorithm: { kind: 'csum16' },
          configurable: false,
        });
        return scalar(call.result, computeHash(code, unit, hashInputs(values, true, at), at));
      }
      default:
        fail(`'${instance.type.name}.${name}' is not an extern of v1model, so it cannot be run`, at);
    }
  }

  #callFunction(name: string, values: Value[], at: Position): void {
    const code = this.#code;
    const leaf = (index: number): Expression => leafOf(values[index], at);
    const request = (what: keyof Requests, value: Expression): void =>
      code.assign(read(this.requests[what]), resize(value, 32), at);
    switch (name) {
      case 'mark_to_drop': {
        const standard = values[0] ?? this.standard;
        this.#assign(fieldOf(standard, 'egress_spec')!, word(DROP_PORT), at);
        return this.#assign(fieldOf(standard, 'mcast_grp')!, word(0), at);
      }
      case 'hash':
        return this.#hash(values, at);
      case 'verify_checksum':
      case 'verify_checksum_with_payload':
      case 'update_checksum':
      case 'update_checksum_with_payload':
        return this.#checksum(name, values, at);
      case 'random': {
        const { width } = leaf(0);
        const [result] = code.call(
          { name: 'random', at },
          [resize(leaf(1), width), resize(leaf(2), width)],
          [width],
        );
        return this.#assign(values[0], result, at);
      }
      case 'digest': {
        const { type } = values[1];
        const resource = code.resource('digest', {
          name: 'name' in type ? type.name : 'digest',
          at,
          fields: namedFields(values[1], at),
        });
        return void code.call(
          { name: 'digest', resource, at },
          flatten(values[1]).map((part) => leafOf(part.value, at)),
        );
      }
      case 'clone':
      case 'clone3':
      case 'clone_preserving_field_list':
        request('cloneSession', leaf(1));
        return request('clone', this.#fieldList(name, values[2]));
      case 'resubmit':
      case 'resubmit_preserving_field_list':
        return request('resubmit', this.#fieldList(name, values[0]));
      case 'recirculate':
      case 'recirculate_preserving_field_list':
        return request('recirculate', this.#fieldList(name, values[0]));
      case 'truncate':
        request('truncate', TRUE);
        return request('truncateLength', leaf(0));
      case 'assert':
      case 'assume':
        return code.when(not(leaf(0)), at, () =>
          code.call({ name: 'abort', text: `this ${name} failed`, at }),
        );
      case 'log_msg': {
        const parts = values.slice(1).flatMap((value) => flatten(value));
        return void code.call(
          { name: 'log', text: String(values[0].literal), at },
          parts.map((part) => leafOf(part.value, at)),
        );
      }
      default:
        fail(`'${name}' is not an extern of v1model, so it cannot be run`, at);
    }
  }

  #assign(target: Value, value: Expression, at: Position): void {
    const leaf = leafOf(target, at);
    this.#code.assign(leaf, resize(value, leaf.width), at);
  }

  #colourOf(meter: Resource): Variable {
    if (!this.#colours.has(meter)) this.#colours.set(meter, this.#code.temporary(2, meter.name));
    return this.#colours.get(meter)!;
  }

  #mark(resource: Resource, index: Expression, at: Position): Expression {
    return this.#code.call({ name: 'meter', resource, at }, [index, PACKET_LENGTH, word(0)], [2])[0];
  }

  /** p4c names calculations `calc`, `calc_0`, `calc_1` and so on. */
  #hashUnit(choice: Value, at: Position, given?: string): HashUnit {
    const written = memberName(choice, at);
    const algorithm = ALGORITHMS[written] ?? fail(`hash algorithm '${written}' is not supported`, at);
    const name = given ?? (this.#hashCount++ === 0 ? 'calc' : `calc_${this.#hashCount - 2}`);
    return this.#code.resource('hash', { name, at, algorithm, configurable: written.endsWith('_custom') });
  }

  #hash([result, algorithm, base, data, max]: Value[], at: Position): void {
    const hash = computeHash(this.#code, this.#hashUnit(algorithm, at), hashInputs([data], true, at), at);
    const bound = leafOf(max, at);
    const known = valueOf(bound);
    const width = known === undefined ? Math.max(hash.width, bound.width) : hash.width;
    // bmv2 takes a bound of 0 for 1; both give 0 here.
    const reduced =
      known !== undefined && known >> BigInt(width)
        ? hash
        : binary('%', resize(hash, width), resize(bound, width));
    const target = leafOf(result, at).width;
    this.#assign(result, binary('+', resize(leafOf(base, at), target), resize(reduced, target)), at);
  }

  #checksum(name: string, [condition, data, checksum, algorithm]: Value[], at: Position): void {
    const code = this.#code;
    const unit = this.#hashUnit(algorithm, at);
    code.when(condition.leaves[0], at, () => {
      const computed = computeHash(code, unit, hashInputs([data], true, at), at, name.endsWith('payload'));
      if (name.startsWith('update')) return this.#assign(checksum, computed, at);
      const stored = leafOf(checksum, at);
      const width = Math.max(stored.width, computed.width);
      const differs = compare('!=', resize(stored, width), resize(computed, width));
      code.when(differs, at, () => this.#assign(fieldOf(this.standard, 'checksum_error')!, TRUE, at));
    });
  }

  /** The value for a request. The older externs take the fields themselves, the newer an index. */
  #fieldList(extern: string, argument: Value | undefined): Expression {
    const leaves = !argument
      ? []
      : extern.endsWith('field_list')
        ? this.#annotated(this.metadata, knownNumber(argument)!)
        : argument.leaves;
    return word(leaves.length === 0 ? 1 : this.fieldLists.push([...variablesIn(leaves)]));
  }

  #annotated(value: Value, index: bigint): readonly Expression[] {
    const parts = partsOf(value.type);
    return allParts(value).flatMap((part, position) => {
      const listed = this.program
        .annotationNumbers(parts[position].annotations, 'field_list')
        .includes(index);
      return listed ? part.leaves : this.#annotated(part, index);
    });
  }
}
