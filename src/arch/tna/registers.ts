/** Registers, and the actions of the stateful ALUs. */
import type { Builder } from '../../ir/builder.js';
import { binary, concatenate, constant, FALSE, read, resize, valueOf, word } from '../../ir/expressions.js';
import type { Expression } from '../../ir/ir.js';
import type { Register } from '../../ir/resources.js';
import type { ExternCall } from '../../semantics/library.js';
import { copyLeaves, integer, newVariable, type Instance, type Value } from '../../semantics/values.js';
import { declareRegister, storeRegister } from '../lowering.js';
import { isDirect, withCell } from './cells.js';
import { cannotRun, valueFrom, type Declarations, type Extern, type Lowering } from './extern.js';

function load(code: Builder, register: Register, index: Expression, target: Value, { at }: ExternCall): void {
  const cell = code.temporary(register.width, register.name);
  code.emit({ kind: 'load', register, index, target: cell, at });
  // An action may see the cell as a type of another width.
  copyLeaves(code, target.leaves, valueFrom(target.type, read(cell)).leaves, at);
}

function register(instance: Instance, lowering: Lowering): Extern {
  const { code } = lowering;
  const { name: kind, typeArguments } = instance.type;
  const given = instance.arguments.get('initial_value');
  const initial = given && valueOf(concatenate(given.leaves));
  // A direct register gets its size from its table.
  const size = instance.arguments.get('size') ?? integer(1n);
  const resource = Object.assign(declareRegister(code, instance, typeArguments[0], size, initial), {
    direct: kind === 'DirectRegister',
    details: { extern: kind },
  });
  const extern: Extern = {
    resource,
    methods: {
      read(call) {
        const result = newVariable(code, call.result, resource.name, true);
        const fill = (cell: Expression): void => load(code, resource, cell, result, call);
        if (kind === 'RegisterParam') fill(word(0));
        else withCell(lowering, extern, call, call.arguments[0], fill);
        return result;
      },
      write(call) {
        const value = call.arguments.at(-1)!;
        withCell(lowering, extern, call, call.arguments[0], (cell) =>
          storeRegister(code, resource, cell, value, call.at),
        );
        return value;
      },
    },
  };
  return extern;
}

/** Runs the action's `apply` on one cell. `outputs` are the call's arguments for the results after the first. */
function runAction(
  lowering: Lowering,
  owner: Extern,
  call: ExternCall,
  index: Value | undefined,
  outputs: readonly (Value | undefined)[],
): Value {
  const { code } = lowering;
  const { at, instance } = call;
  const resource = owner.resource as Register;
  const [value, ...others] = call
    .parametersOf('apply')!
    .map((type, position) =>
      newVariable(code, type, `${instance!.name}.${position ? 'result' : 'value'}`, true),
    );
  code.clear(
    others.flatMap((each) => each.leaves),
    at,
  );
  withCell(lowering, owner, call, index, (cell) => {
    // The body may assign the field that gave the index.
    const held = code.hold(cell, at);
    load(code, resource, held, value, call);
    call.invoke('apply', [value, ...others]);
    storeRegister(code, resource, held, value, at);
  });
  // A LearnAction's `apply` has two inputs before its results.
  const [first, ...rest] = others.slice(instance!.type.name.startsWith('Learn') ? 2 : 0);
  rest.forEach((result, position) => copyLeaves(code, outputs[position]?.leaves ?? [], result.leaves, at));
  return valueFrom(call.result, concatenate(first?.leaves ?? []));
}

function registerAction(instance: Instance, lowering: Lowering): Extern {
  const { code, externOf } = lowering;
  const kind = instance.type.name;
  const owner = externOf(instance.arguments.get('reg'))!;
  const direct = isDirect(instance);
  const execute = (call: ExternCall): Value =>
    runAction(
      lowering,
      owner,
      call,
      direct ? undefined : call.arguments[0],
      call.arguments.slice(direct ? 0 : 1),
    );
  // The resource model still needs the body of an action that cannot be run.
  const sequence = (call: ExternCall): Value => {
    cannotRun(code, call, owner.resource);
    return runAction(lowering, owner, call, undefined, call.name === 'sweep' ? [] : call.arguments);
  };
  const sequences = ['execute_log', 'enqueue', 'dequeue', 'push', 'pop', 'sweep'];
  return {
    methods: {
      ...Object.fromEntries(sequences.map((name) => [name, sequence])),
      execute(call) {
        if (!kind.includes('RegisterAction')) cannotRun(code, call, owner.resource);
        return execute(call);
      },
      /** One bit is set: the one whose number the comparisons spell. */
      predicate(call) {
        const outcomes = call.arguments.map((test) => test?.leaves[0] ?? FALSE).reverse();
        return valueFrom(call.result, binary('<<', constant(1, 16), resize(concatenate(outcomes), 4)));
      },
    },
  };
}

const ACTIONS = ['RegisterAction', 'DirectRegisterAction', 'LearnAction', 'MinMaxAction'].flatMap((name) =>
  ['', 2, 3, 4].map((results) => [`${name}${results}`, registerAction]),
);

export const REGISTERS: Declarations = {
  Register: register,
  DirectRegister: register,
  RegisterParam: register,
  ...Object.fromEntries(ACTIONS),
};
