import type { Pipeline } from '../ir/ir.js';
import type { Digest, Resource } from '../ir/resources.js';
import type { Position } from '../syntax/source.js';
import type { Lookup } from '../tables/lookup.js';
import { ProfileState } from '../tables/profile-state.js';
import { TableState } from '../tables/table-state.js';
import { CounterState, MeterState, RegisterState } from './arrays.js';
import type { Clock } from './clock.js';
import { HashState } from './hashes.js';
import { Notices } from './notices.js';
import { Random } from './random.js';

interface StateByKind {
  table: TableState;
  register: RegisterState;
  counter: CounterState;
  meter: MeterState;
  profile: ProfileState;
  hash: HashState;
  digest: undefined;
}

/** These run in the middle of a packet, so they must not send one through the same program. */
interface Listeners {
  digest?(digest: Digest, values: bigint[]): void;
  log?(text: string, at: Position): void;
}

/** Everything that one switch keeps between packets for its program. */
export class SwitchState {
  /** By the id of the resource. */
  readonly resources: StateByKind[Resource['kind']][] = [];
  /** Those of the tables, by the same ids: one step less for each lookup. */
  readonly lookups: (Lookup | undefined)[];
  /** By the id of the operation. */
  operations: ((lanes: Int32Array) => void)[] = [];
  readonly listeners: Listeners = {};
  readonly notices = new Notices();
  readonly random: Random;

  constructor(
    readonly pipeline: Pipeline,
    readonly clock: Clock,
    seed: number,
  ) {
    this.random = new Random(seed);
    for (const resource of pipeline.resources) this.resources.push(this.#create(resource));
    this.lookups = this.resources.map((state) => (state instanceof TableState ? state.lookup : undefined));
  }

  of<R extends Resource>(resource: R): StateByKind[R['kind']] {
    return this.resources[resource.id] as StateByKind[R['kind']];
  }

  /** A table's profile and direct resources are made before or while it is, so they may have later ids. */
  #create(resource: Resource): StateByKind[Resource['kind']] {
    const made = this.#made.get(resource);
    if (made) return made;
    this.#made.set(resource, this.#make(resource));
    return this.#made.get(resource);
  }

  readonly #made = new Map<Resource, StateByKind[Resource['kind']]>();

  #make(resource: Resource): StateByKind[Resource['kind']] {
    switch (resource.kind) {
      case 'table': {
        const table = new TableState(
          resource,
          resource.profile && (this.#create(resource.profile) as ProfileState),
        );
        for (const attached of resource.attached) {
          const state = this.#create(attached);
          if (state && 'reset' in state) table.attached.push(state);
        }
        return table;
      }
      case 'register':
        return new RegisterState(resource);
      case 'counter':
        return new CounterState(resource);
      case 'meter':
        return new MeterState(resource);
      case 'profile':
        return new ProfileState(resource);
      case 'hash':
        return new HashState(resource);
      case 'digest':
        return undefined;
    }
  }
}
