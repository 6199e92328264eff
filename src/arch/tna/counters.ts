/** Counters, meters and the filters that share the meters' ALUs. */
import { Colour } from '../../externs/arrays.js';
import type { Operations } from '../../externs/operations.js';
import { binary, constant, PACKET_LENGTH, pick, read, resize, word } from '../../ir/expressions.js';
import type { Expression } from '../../ir/ir.js';
import { leafOf, memberName, scalar, type Instance, type Value } from '../../semantics/values.js';
import { arraySize } from '../lowering.js';
import { withCell } from './cells.js';
import { FCS_BYTES, INGRESS_METADATA_BYTES } from './chip.js';
import { numberGiven, widthOf, type Declarations, type Extern, type Lowering } from './extern.js';

const CELL_BYTES = 16;
const UNITS = { PACKETS: 'packets', BYTES: 'bytes', PACKETS_AND_BYTES: 'both' } as const;

function arrayTraits(instance: Instance) {
  const { name, at } = instance;
  const [size, type] = [instance.arguments.get('size'), instance.arguments.get('type')];
  const unit = type ? UNITS[memberName(type, at) as keyof typeof UNITS] : 'packets';
  return { name, at, unit, size: size && arraySize(instance, size, CELL_BYTES) };
}

/** The frame with its FCS, but without the metadata that the chip put in front. */
function countedBytes({ chip, gress }: Lowering, adjustment: Value | undefined): Expression {
  const prefix =
    gress.name === 'ingress' ? INGRESS_METADATA_BYTES + chip.portMetadataBytes : chip.egressMetadataBytes;
  const length = binary('-', PACKET_LENGTH, word(prefix - FCS_BYTES));
  return adjustment ? binary('-', length, adjustment.leaves[0]) : length;
}

function counter(instance: Instance, lowering: Lowering): Extern {
  const { code } = lowering;
  const width = widthOf(instance.type.typeArguments[0]);
  const resource = code.resource('counter', { ...arrayTraits(instance), width });
  const extern: Extern = {
    resource,
    methods: {
      count(call) {
        const { gress } = lowering;
        const { at } = call;
        withCell(lowering, extern, call, call.arguments[0], (index) => {
          if (gress.name === 'ingress' || !numberGiven(instance, 'true_egress_accounting'))
            return code.call({ name: 'count', resource, at }, [
              index,
              countedBytes(lowering, call.arguments.at(-1)),
            ]);
          const cell = code.temporary(32, `${resource.name}.$cell`);
          gress.lateCounts.push({ counter: resource, cell });
          code.assign(read(cell), code.call({ name: 'count later', resource, at }, [index], [32])[0], at);
        });
      },
    },
  };
  return extern;
}

/** By the two bits of a MeterColor_t. */
const PRECOLOURS = [Colour.green, Colour.yellow, Colour.yellow, Colour.red].map(word);

function meter(instance: Instance, lowering: Lowering): Extern {
  const { code } = lowering;
  const traits = arrayTraits(instance);
  const unit = traits.unit === 'bytes' ? 'bytes' : 'packets';
  const resource = code.resource('meter', { ...traits, unit, details: { extern: instance.type.name } });
  const codes = Object.entries({ green: 0, yellow: 1, red: 3 }).map(([colour, usual]) =>
    constant(numberGiven(instance, colour) ?? usual, 8),
  );
  const extern: Extern = {
    resource,
    methods: {
      execute(call) {
        const { at } = call;
        const given = call.arguments.slice(resource.size === undefined ? 0 : 1);
        const before =
          given.length === 2 ? pick(resize(leafOf(given[0]!, at), 2), PRECOLOURS, 32) : PRECOLOURS[0];
        const result = read(code.temporary(8, resource.name));
        code.assign(result, codes[Colour.green], at);
        withCell(lowering, extern, call, call.arguments[0], (index) => {
          const values = [index, countedBytes(lowering, given.at(-1)), before];
          code.assign(result, pick(code.call({ name: 'meter', resource, at }, values, [2])[0], codes, 8), at);
        });
        return scalar(call.result, result);
      },
    },
  };
  return extern;
}

/** These cannot be run, but they take the memory and the ALU of a meter. */
function filter(instance: Instance, { code }: Lowering): Extern {
  const details = { extern: instance.type.name };
  return { resource: code.resource('meter', { ...arrayTraits(instance), unit: 'packets', details }) };
}

export const COUNTERS: Declarations = {
  Counter: counter,
  DirectCounter: counter,
  Meter: meter,
  DirectMeter: meter,
  Lpf: filter,
  DirectLpf: filter,
  Wred: filter,
  DirectWred: filter,
};

export const COUNTER_OPERATIONS: Operations = {
  /** (index) gives one more. The datapath does the counting, once the packet is deparsed. */
  'count later': () => (lanes) => void lanes[0]++,
};
