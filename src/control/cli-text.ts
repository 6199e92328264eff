/** Reads the commands of bmv2's simple_switch_CLI. */
import { fail, suggest } from '../syntax/diagnostics.js';
import type { SourceText } from '../syntax/source.js';
import type { Commands } from './commands/command.js';
import { DUMP_COMMANDS, printing } from './commands/dumps.js';
import { EXTERN_COMMANDS } from './commands/externs.js';
import { PORT_COMMANDS } from './commands/ports.js';
import { PROFILE_COMMANDS, TABLE_COMMANDS, VALUE_SET_COMMANDS } from './commands/tables.js';
import type { ControlPlane } from './control-plane.js';
import { linesOf, type Line } from './line.js';
import { Reading, type LoadResult } from './reading.js';

const ALL: Commands = {
  ...TABLE_COMMANDS,
  ...PROFILE_COMMANDS,
  ...VALUE_SET_COMMANDS,
  ...DUMP_COMMANDS,
  ...EXTERN_COMMANDS,
  ...PORT_COMMANDS,
  reset_state: (_line, plane) => plane.reset(),
  get_time_elapsed: printing((_line, { device }) => [String(Math.floor(device.state.clock.now / 1000))]),
  get_time_since_epoch: printing((_line, { device }) => [String(device.state.clock.microseconds)]),
};

const COMMANDS = new Map(
  Object.entries(ALL).map(([usage, run]) => {
    const words = usage.split(' ');
    const least = words.filter((word) => !word.startsWith('[') && !word.endsWith('...')).length;
    return [words[0], { usage, run, least, most: usage.includes('...') ? Infinity : words.length }];
  }),
);

/** They manage a bmv2 process, and not the switch that it runs. */
const PROCESS_COMMANDS = [
  'load_new_config_file',
  'port_add',
  'port_remove',
  'serialize_state',
  'shell',
  'show_ports',
  'swap_configs',
  'switch_info',
  'write_config_to_file',
];

export const commandNames = (): string[] => [...COMMANDS.keys()];

/** Errors have no position: `line.at` gives it. */
export function runCommand(line: Line, plane: ControlPlane, reading: Reading, name = line.words[0]): void {
  const command = COMMANDS.get(name);
  if (!command) {
    if (PROCESS_COMMANDS.includes(name))
      fail(`'${name}' manages a bmv2 process, so it is not supported`, undefined, 'remove this line');
    fail(`no command named '${name}'`, undefined, suggest(name, COMMANDS.keys()));
  }
  const { usage, least, most } = command;
  if (line.length < least || line.length > most) {
    line.focus(Math.min(most, line.length), line.length);
    fail(`too ${line.length < least ? 'few' : 'many'} arguments for '${name}'`, undefined, `write ${usage}`);
  }
  command.run(line, plane, reading);
}

export function loadCommands(source: SourceText, plane: ControlPlane): LoadResult {
  const reading = new Reading();
  for (const line of linesOf(source)) {
    try {
      runCommand(line, plane, reading);
    } catch (error) {
      reading.refuse(error, line.at());
    }
  }
  return reading.finish();
}
