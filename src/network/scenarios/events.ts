/** Schedules a scenario's events. */
import type { LoadResult } from '../../control/reading.js';
import { readSource } from '../../files.js';
import { fail, InputError } from '../../syntax/diagnostics.js';
import type { ScenarioEvent } from './schema.js';
import type { Stage } from './traffic.js';

function requireOne<T extends object>(event: T, first: keyof T & string, second: keyof T & string): void {
  if ((event[first] === undefined) === (event[second] === undefined))
    fail(`give either '${first}' or '${second}'`);
}

/** Returns what happens, in words, and the action that makes it happen. */
export function planEvent(stage: Stage, event: ScenarioEvent): [string, () => LoadResult[] | void] {
  const { network, under } = stage;
  if (event.type === 'commands') {
    requireOne(event, 'commands', 'file');
    const { commands, file, switch: name } = event;
    const targets = name === undefined ? network.switches : [under('switch', () => network.switch(name))];
    const source = file === undefined ? undefined : under('file', () => readSource(stage.input(file)));
    const load = (): LoadResult[] =>
      targets.map((target) => target.load(source?.text ?? commands!, { fileName: source?.name }));
    return [
      `commands on ${name ?? 'every switch'}`,
      source ? load : () => under('commands', () => withoutPlace(load)),
    ];
  }
  if (event.type === 'loss') {
    const link = under('link', () => network.link(...event.link));
    const { share, prefix, from: name } = event;
    const from = name === undefined ? undefined : under('from', () => network.node(name));
    if (from) under('from', () => link.portOf(from));
    const text = `${event.link.join('-')} ${share === 0 ? 'heals' : 'loses packets'}`;
    return [text, () => link.setLoss({ share, prefix, from })];
  }
  requireOne(event, 'link', 'switch');
  const { link, switch: name, type, detectionDelay } = event;
  const subject = link
    ? under('link', () => network.link(...link))
    : under('switch', () => network.switch(name!));
  return [`${link?.join('-') ?? name} ${type}`, () => subject[type](detectionDelay)];
}

/** Commands that stand in the scenario have no file of their own to point into. */
function withoutPlace<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [{ message, hint }] = error.diagnostics;
    fail(message, undefined, hint);
  }
}
