import { Interpreter, type Jump } from '../engine/interpreter/interpreter.js';
import type { Statement } from '../ir/ir.js';
import type { Switch } from './switch.js';

/** A field of a packet that was sent, in bits from its start. */
export interface EmittedField {
  readonly name: string;
  readonly offset: number;
  readonly width: number;
}

class EmitRecorder extends Interpreter {
  readonly fields: EmittedField[] = [];

  protected override execute(statement: Statement): Jump | void {
    if (statement.kind === 'emit' && this.get(statement.header.valid)) {
      for (const { name, variable, length } of statement.header.fields) {
        const { offset = 0, width = 0 } = this.fields.at(-1) ?? {};
        this.fields.push({
          name: `${statement.header.name}.${name}`,
          offset: offset + width,
          width: length ? Number(this.get(length)) : variable.width,
        });
      }
    }
    return super.execute(statement);
  }
}

/** Moves a switch to the interpreter. The list that it returns gains the fields of each packet that it sends. */
export function recordEmittedFields({ device: { chassis } }: Switch): EmittedField[][] {
  const sent: EmittedField[][] = [];
  let latest: EmittedField[] = [];
  chassis.steps = chassis.machine.pipeline.routines.map((routine) => (state) => {
    const recorder = new EmitRecorder(chassis.machine, state);
    recorder.runRoutine(routine);
    latest = recorder.fields;
  });
  chassis.observer = (event) => void (event.kind === 'send' && sent.push(latest));
  return sent;
}
