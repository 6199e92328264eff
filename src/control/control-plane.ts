import type { Device } from '../arch/device.js';
import type { Replication } from '../arch/replication.js';
import type { Resource, ResourceOf, TableAction } from '../ir/resources.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { ProfileState } from '../tables/profile-state.js';
import type { TableState } from '../tables/table-state.js';
import { CounterHandle, MeterHandle, RegisterHandle } from './array-handles.js';
import { MulticastNodes } from './multicast-nodes.js';
import { findNamed } from './names.js';
import { requireUpTo } from './values.js';

export interface QueueSettings {
  /** How many packets may wait. It starts at 64. */
  depth?: number;
  /** It starts at Infinity, where no packet waits. */
  packetsPerSecond?: number;
}

const NOUNS: Partial<Record<Resource['kind'], string>> = {
  profile: 'action profile',
  hash: 'hash calculation',
};

/** Finds the parts of one switch by name, for the library and for every reader of entries. */
export class ControlPlane {
  readonly replication: Replication;
  readonly multicast: MulticastNodes;
  readonly #tables = new Map<string, TableState>();

  constructor(readonly device: Device) {
    this.replication = device.chassis.replication;
    this.multicast = new MulticastNodes(this.replication);
  }

  all<K extends Resource['kind']>(kind: K): ResourceOf<K>[] {
    return this.device.state.pipeline.resources.filter((each): each is ResourceOf<K> => each.kind === kind);
  }

  find<K extends Resource['kind']>(kind: K, name: string): ResourceOf<K> {
    const spellings = this.all(kind).flatMap((resource) =>
      [resource.name, resource.details?.alias].flatMap((each) =>
        typeof each === 'string' ? { name: each, resource } : [],
      ),
    );
    return findNamed(spellings, name, NOUNS[kind] ?? kind).resource;
  }

  /** A table or a value set. */
  table(name: string): TableState {
    let table = this.#tables.get(name);
    if (!table) this.#tables.set(name, (table = this.device.state.of(this.find('table', name))));
    return table;
  }

  valueSet(name: string): TableState {
    const sets = this.all('table').filter((table) => table.isValueSet);
    return this.device.state.of(findNamed(sets, name, 'value set'));
  }

  profile(name: string): ProfileState {
    return this.device.state.of(this.find('profile', name));
  }

  /** The actions of all the tables that share a profile. */
  actionsOf({ profile }: ProfileState): TableAction[] {
    const actions = this.all('table').flatMap((table) => (table.profile === profile ? table.actions : []));
    return [...new Map(actions.map((action) => [action.name, action])).values()];
  }

  register(name: string): RegisterHandle {
    const register = this.find('register', name);
    return new RegisterHandle(this.device.state.of(register), this.#ownerOf(register));
  }

  counter(name: string): CounterHandle {
    const counter = this.find('counter', name);
    return new CounterHandle(this.device.state.of(counter), this.#ownerOf(counter));
  }

  meter(name: string): MeterHandle {
    const meter = this.find('meter', name);
    return new MeterHandle(this.device.state.of(meter), this.#ownerOf(meter));
  }

  /** Sets the queues of one port or all, and of one priority or all. */
  setQueue(settings: QueueSettings, port?: number, priority?: number): void {
    const { chassis } = this.device;
    const { depth, packetsPerSecond } = settings;
    if (port !== undefined) this.replication.requirePort(port);
    if (
      priority !== undefined &&
      !(Number.isInteger(priority) && priority >= 0 && priority < chassis.priorityQueues)
    ) {
      const message = `there is no priority ${priority}: a port has ${plural(chassis.priorityQueues, 'queue')}`;
      fail(message, undefined, 'raise their number with --priority-queues');
    }
    if (depth !== undefined) requireUpTo(depth, "a queue's depth", Number.MAX_SAFE_INTEGER);
    if (packetsPerSecond !== undefined && !(packetsPerSecond > 0)) fail("a queue's rate must be above 0");
    for (let each = port ?? 0; each <= (port ?? this.replication.portCount - 1); each++)
      chassis.queue(each).configure(settings, priority);
  }

  /** What bmv2's `reset_state` resets: all but mirror sessions, queues and CRC parameters. */
  reset(): void {
    const { state } = this.device;
    for (const table of this.all('table')) state.of(table).reset();
    for (const each of [
      ...this.all('profile'),
      ...this.all('register'),
      ...this.all('counter'),
      ...this.all('meter'),
    ])
      state.of(each).reset();
    this.multicast.reset();
  }

  #ownerOf(direct: Resource): TableState | undefined {
    const table = this.all('table').find(({ attached }) => attached.includes(direct));
    return table && this.device.state.of(table);
  }
}
