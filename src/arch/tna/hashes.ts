/** Hashes, random numbers, action profiles and selectors. */
import { CRC16, CRC32, reflect } from '../../externs/hashes.js';
import type { Builder } from '../../ir/builder.js';
import { binary, concatenate, constant, resize, slice, split, totalWidth } from '../../ir/expressions.js';
import type { Expression } from '../../ir/ir.js';
import type { ActionProfile, HashAlgorithm, HashUnit } from '../../ir/resources.js';
import { knownNumber, memberName, type Instance, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import { arraySize, computeHash, hashInputs } from '../lowering.js';
import { numberGiven, valueFrom, widthOf, type Declarations, type Extern, type Lowering } from './extern.js';

export interface HashExtern extends Extern {
  readonly resource: HashUnit;
  compute(data: readonly Value[], at: Position): Expression;
}

const plainCrc = (width: number, polynomial: bigint): HashAlgorithm => ({
  kind: 'crc',
  width,
  polynomial,
  initial: 0n,
  finalXor: 0n,
  reflectInput: false,
  reflectOutput: false,
});

const CRCS: Record<string, HashAlgorithm | undefined> = {
  CRC8: plainCrc(8, 0x07n),
  CRC16,
  CRC32,
  CRC64: plainCrc(64, 0x42f0e1eba9ea3693n),
  // On the chip this is a linear map that the compiler draws by chance. Any good one will do.
  RANDOM: plainCrc(64, 0xad93d23594c935a9n),
};

function customCrc(polynomial: Instance): HashAlgorithm {
  const width = widthOf(polynomial.type.typeArguments[0]);
  if (width < 1 || width > 64) fail(`a CRC has from 1 to 64 bits, not ${width}`, polynomial.at);
  const bits = (name: string): bigint =>
    BigInt.asUintN(width, knownNumber(polynomial.arguments.get(name)!) ?? 0n);
  const reversed = numberGiven(polynomial, 'reversed') === 1;
  return {
    kind: 'crc',
    width,
    polynomial: bits('coeff') | 1n,
    initial: bits('init'),
    // Tofino applies it before turning the result round.
    finalXor: reversed ? reflect(bits('xor'), width) : bits('xor'),
    reflectInput: reversed,
    reflectOutput: reversed,
  };
}

/** `@symmetric("a", "b")` hashes `a ^ b` in the place of both. */
function symmetrised(instance: Instance, fields: Expression[]): Expression[] {
  // The parameter that a name starts with may be called something else where the storage was made.
  const member = (path: string): string => path.slice(path.indexOf('.') + 1);
  const result = [...fields];
  for (const { name, arguments: pair = [], at } of instance.annotations) {
    if (name !== 'symmetric') continue;
    const [a, b] = [0, 1].map((side) => {
      const path = pair[side]?.value.kind === 'string' ? member(pair[side].value.value) : undefined;
      return fields.findIndex(
        (field) => field.kind === 'read' && `.${field.variable.name}`.endsWith(`.${path}`),
      );
    });
    if (a < 0 || b < 0 || fields[a].width !== fields[b].width)
      fail('@symmetric needs the names of two hashed fields of one width', at);
    result[a] = result[b] = binary('^', fields[a], fields[b]);
  }
  return result;
}

/** Tofino fills a hash's input to whole bytes at the top. */
function hashFields(code: Builder, unit: HashUnit, fields: readonly Expression[], at: Position): Expression {
  const padded = [constant(0, -totalWidth(fields) & 7), ...fields].filter((field) => field.width > 0);
  return computeHash(
    code,
    unit,
    padded.map((value) => ({ value })),
    at,
  );
}

/** The low bits, taken through the unit at most eight bytes at a time. */
function identity(code: Builder, unit: HashUnit, bits: Expression, width: number, at: Position): Expression {
  const parts: Expression[] = [];
  const kept = Math.min(width, bits.width);
  for (let low = 0; low < kept; low += 64) {
    const part = slice(bits, low, Math.min(64, kept - low));
    parts.unshift(resize(hashFields(code, unit, [part], at), part.width));
  }
  return resize(concatenate(parts), width);
}

function folded(fields: readonly Expression[], width: number): Expression {
  const count = Math.ceil(totalWidth(fields) / width);
  const whole = concatenate([...fields, constant(0, count * width - totalWidth(fields))]);
  return split(whole, Array<number>(count).fill(width)).reduce(
    (a, b) => binary('^', a, b),
    constant(0, width),
  );
}

function hash(instance: Instance, { code }: Lowering): HashExtern {
  const { name } = instance;
  const width = widthOf(instance.type.typeArguments[0]);
  const choice = memberName(instance.arguments.get('algo')!, instance.at);
  const polynomial = instance.arguments.get('poly')?.instance;
  if (choice === 'CUSTOM' && !polynomial) fail('a CUSTOM hash needs a CRCPolynomial', instance.at);
  const crc = polynomial ? customCrc(polynomial) : CRCS[choice];
  const resource = code.resource('hash', {
    name,
    at: instance.at,
    algorithm: crc ?? { kind: 'identity' },
    configurable: false,
    details: { extern: 'Hash', width, algorithm: choice },
  });

  function compute(data: readonly Value[], at: Position): Expression {
    const inputs = hashInputs(data, false, at);
    if (inputs.some((input) => input.length)) fail('Tofino cannot hash a varbit', at);
    const fields = symmetrised(
      instance,
      inputs.map((input) => input.value),
    );
    if (!crc) {
      const bits =
        choice === 'IDENTITY' ? concatenate(fields) : folded(fields, Number(choice.slice('XOR'.length)));
      return identity(code, resource, bits, width, at);
    }
    const value = hashFields(code, resource, fields, at);
    if (width <= value.width)
      return slice(value, polynomial && numberGiven(polynomial, 'msb') ? value.width - width : 0, width);
    const copies = !polynomial || numberGiven(polynomial, 'extended') ? Math.ceil(width / value.width) : 1;
    return resize(concatenate(Array<Expression>(copies).fill(value)), width);
  }

  return {
    resource,
    compute,
    methods: { get: ({ arguments: [data], result, at }) => valueFrom(result, compute([data!], at)) },
  };
}

function declareProfile(instance: Instance, code: Builder): ActionProfile {
  const { name, at } = instance;
  return code.resource('profile', { name, at, size: arraySize(instance, instance.arguments.get('size'), 4) });
}

export interface SelectorExtern extends Extern {
  readonly hash: HashExtern;
}

/** A selector and the profile that it draws on are one resource, which answers to both names. */
function selector(instance: Instance, { code, externOf }: Lowering): SelectorExtern {
  const hash = externOf(instance.arguments.get('hash')) as HashExtern;
  const profile =
    externOf(instance.arguments.get('action_profile'))?.resource ?? declareProfile(instance, code);
  const details = {
    extern: 'ActionSelector',
    alias: instance.name,
    mode: memberName(instance.arguments.get('mode')!, instance.at),
    maxGroupSize: numberGiven(instance, 'max_group_size') ?? 120,
    groups: numberGiven(instance, 'num_groups') ?? 1024,
  };
  return { resource: Object.assign(profile, { hash: hash.resource, details }), hash };
}

export const HASHES: Declarations = {
  Hash: hash,
  ActionProfile: (instance, { code }) => ({ resource: declareProfile(instance, code) }),
  ActionSelector: selector,
  Random: (_instance, { code }) => ({
    methods: {
      get({ result, at }) {
        const width = widthOf(result);
        const bounds = [constant(0, width), constant(-1, width)];
        return valueFrom(result, code.call({ name: 'random', at }, bounds, [width])[0]);
      },
    },
  }),
};
