export { compile, compileFile } from './api/program.js';
export type { CompileOptions, Program } from './api/program.js';
export { Switch } from './api/switch.js';
export type { DigestMessage, EngineName, SentPacket, Statistics, SwitchOptions } from './api/switch.js';
export type { CounterHandle, MeterHandle, RegisterHandle } from './control/array-handles.js';
export type { ActionSpec, KeySpec, OutcomeSpec, TableHandle } from './control/table-handle.js';
export type { FieldMatch, FieldValue } from './control/values.js';
export { InputError } from './syntax/diagnostics.js';
export type { Diagnostic } from './syntax/diagnostics.js';
