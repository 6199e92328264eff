/** The IR of v1model's externs, as bmv2's simple_switch gives them meaning. */
import type { Builder } from '../../ir/builder.js';
import {
  allOf,
  binary,
  choose,
  compare,
  constant,
  equals,
  not,
  PACKET_LENGTH,
  read,
  resize,
  valueOf,
  word,
} from '../../ir/expressions.js';
import type { Expression, Variable } from '../../ir/ir.js';
import type { Counter, Meter, Register, Resource, Table } from '../../ir/resources.js';
import { rewrite, variablesIn } from '../../ir/walk.js';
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
import type { Body } from '../traps/checks.js';
import type { ChecksumUpdate } from '../traps/stale-checksums.js';
import { hashUnit } from './calculations.js';
import { logMessage } from './log.js';
import { DROP_PORT, NO_LIMIT, type Requests, type RequestSite, type StandardFields } from './requests.js';

interface DirectMeter {
  readonly table: Table;
  /** Of the entry that the table last hit. */
  readonly colour: Variable;
  /** The argument of `read`. */
  destination?: Value;
}

export class V1Externs implements ExternLibrary {
  /** As p4c did for bmv2 until 2018. */
  readonly padsHeaders = true;
  readonly requestSites: RequestSite[] = [];
  readonly checksumUpdates: ChecksumUpdate[] = [];
  readonly #code: Builder;
  readonly #resources = new Map<Instance, Resource>();
  readonly #directMeters = new Map<Resource, DirectMeter>();
  /** While ingress is lowered: which of its digests was called last, and how to send each. */
  #digests?: { readonly last: Variable; readonly senders: (() => void)[] };

  constructor(
    private readonly program: CheckedProgram,
    private readonly metadata: Value,
    private readonly standard: Value,
    private readonly fields: StandardFields,
    private readonly requests: Requests,
  ) {
    this.#code = program.code;
  }

  /** Returns the IR that `write` emits for one block, with what bmv2 does around the externs in it. */
  lower(isIngress: boolean, write: () => void): Body {
    const code = this.#code;
    const digests = (this.#digests = isIngress
      ? { last: code.temporary(32, '$digest'), senders: [] as (() => void)[] }
      : undefined);
    const body = code.body(write);
    const sending = code.body(() => {
      if (digests?.senders.length)
        code.dispatch(read(digests.last), digests.senders.length + 1, body[0].at, (index) =>
          digests.senders[index - 1]?.(),
        );
    });
    return [...this.#withMeterResults(body), ...sending];
  }

  /** On a hit, bmv2 writes the colour to the argument of `read` before the action, whichever that is. */
  #withMeterResults(body: Body): Body {
    const destinations = new Map(
      [...this.#directMeters.values()].map((each) => [each.colour, each.destination]),
    );
    if (destinations.size === 0) return body;
    return rewrite(body, (statement) => {
      const destination = statement.kind === 'assign' && destinations.get(statement.target);
      if (!destination) return [statement];
      return [
        statement,
        ...this.#code.body(() => this.#assign(destination, read(statement.target), statement.at)),
      ];
    });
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
        const hash = algorithm && hashUnit(code, algorithm, at, `${name}.$hash`);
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
      if (resource.kind === 'meter')
        this.#directMeters.set(resource, { table, colour: this.#code.temporary(2, resource.name) });
    }
  }

  select(table: Table, keys: readonly Value[], at: Position): Expression | undefined {
    const unit = table.profile?.hash;
    if (keys.length > 0 && !unit)
      this.program.warn("a 'selector' key does nothing without an action_selector", table.at);
    return unit && resize(computeHash(this.#code, unit, hashInputs(keys, true, at), at), 32);
  }

  /** bmv2 runs direct counters and meters on every hit, whether or not the action names them. */
  afterLookup(table: Table, at: Position): void {
    const code = this.#code;
    const row = read(table.row);
    for (const resource of table.attached) {
      code.when(not(equals(row, 0)), at, () => {
        if (resource.kind === 'counter') code.call({ name: 'count', resource, at }, [row, PACKET_LENGTH]);
        else code.assign(read(this.#directMeters.get(resource)!.colour), this.#mark(resource, row, at), at);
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
        return this.#readDirectMeter(resource, values[0], at);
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
        const group = fieldOf(standard, 'mcast_grp');
        return group && this.#assign(group, word(0), at);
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
      case 'digest':
        return this.#digest(values[1], at);
      case 'clone':
      case 'clone3':
      case 'clone_preserving_field_list':
        request('cloneSession', leaf(1));
        return request('clone', this.#requestSite(name, values[2], at));
      case 'resubmit':
      case 'resubmit_preserving_field_list':
        return request('resubmit', this.#requestSite(name, values[0], at));
      case 'recirculate':
      case 'recirculate_preserving_field_list':
        return request('recirculate', this.#requestSite(name, values[0], at));
      case 'truncate': {
        // The shortest length wins.
        const [earlier, cut] = [read(this.requests.cut), binary('|-|', word(NO_LIMIT), resize(leaf(0), 32))];
        return request('cut', choose(compare('>', cut, earlier), cut, earlier));
      }
      case 'assert':
      case 'assume':
        return code.when(not(leaf(0)), at, () =>
          code.call({ name: 'abort', text: `this ${name} failed`, at }),
        );
      case 'log_msg':
        return logMessage(this.program, String(values[0].literal), values.at(1), at);
      default:
        fail(`'${name}' is not an extern of v1model, so it cannot be run`, at);
    }
  }

  #assign(target: Value, value: Expression, at: Position): void {
    const leaf = leafOf(target, at);
    this.#code.assign(leaf, resize(value, leaf.width), at);
  }

  #readDirectMeter(resource: Resource, destination: Value, at: Position): void {
    const meter = this.#directMeters.get(resource);
    if (!meter)
      fail(`direct meter '${resource.name}' belongs to no table`, at, "name it in a table's 'meters'");
    meter.destination = destination;
    // A variable of the action's own would have lost the colour that it was given before the action.
    this.#code.when(not(equals(read(meter.table.row), 0)), at, () =>
      this.#assign(destination, read(meter.colour), at),
    );
  }

  /** bmv2 sends only the last digest of a pass, with the values that its fields have when ingress ends. */
  #digest(data: Value, at: Position): void {
    const code = this.#code;
    if (!this.#digests) return this.program.warn('bmv2 sends no digest from outside ingress', at);
    const name = 'name' in data.type ? data.type.name : 'digest';
    const resource = code.resource('digest', { name, at, fields: namedFields(data, at) });
    const values = flatten(data).map((part) => leafOf(part.value, at));
    const site = this.#digests.senders.push(() => code.call({ name: 'digest', resource, at }, values));
    code.assign(read(this.#digests.last), word(site), at);
  }

  #mark(resource: Resource, index: Expression, at: Position): Expression {
    return this.#code.call({ name: 'meter', resource, at }, [index, PACKET_LENGTH, word(0)], [2])[0];
  }

  #hash([result, algorithm, base, data, max]: Value[], at: Position): void {
    const hash = computeHash(
      this.#code,
      hashUnit(this.#code, algorithm, at),
      hashInputs([data], true, at),
      at,
    );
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
    const unit = hashUnit(this.#code, algorithm, at);
    const inputs = hashInputs([data], true, at);
    const stored = leafOf(checksum, at);
    const updates = name.startsWith('update');
    if (updates && unit.algorithm.kind === 'csum16')
      this.checksumUpdates.push({ condition: condition.leaves[0], inputs: data.leaves, target: stored });
    // bmv2 does not verify a checksum whose header is invalid.
    const header = !updates && stored.kind === 'read' ? stored.variable.header : undefined;
    const [wanted] = condition.leaves;
    const isImplied = !header || (wanted.kind === 'read' && wanted.variable === header.valid);
    code.when(isImplied ? wanted : allOf([wanted, read(header.valid)]), at, () => {
      const computed = computeHash(code, unit, inputs, at, name.endsWith('payload'));
      if (updates) return this.#assign(checksum, computed, at);
      const width = Math.max(stored.width, computed.width);
      const differs = compare('!=', resize(stored, width), resize(computed, width));
      code.when(differs, at, () =>
        code.assign(read(this.fields.checksum_error), constant(1, this.fields.checksum_error.width), at),
      );
    });
  }

  /** The value for a request. The older externs take the fields themselves, the newer an index. */
  #requestSite(extern: string, argument: Value | undefined, at: Position): Expression {
    const leaves = !argument
      ? []
      : extern.endsWith('field_list')
        ? this.#annotated(this.metadata, knownNumber(argument)!)
        : argument.leaves;
    return word(this.requestSites.push({ preserved: [...variablesIn(leaves)], at }));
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
