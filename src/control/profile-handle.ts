import type { TableAction } from '../ir/resources.js';
import type { Member, ProfileState } from '../tables/profile-state.js';
import { toActionCall, type ActionSpec } from './table-handle.js';

/** The members of an action profile, and the groups of an action selector. Table entries name them by handle. */
export class ProfileHandle {
  readonly #state: ProfileState;
  readonly #actions: readonly TableAction[];

  /** @internal */
  constructor(state: ProfileState, actions: readonly TableAction[]) {
    this.#state = state;
    this.#actions = actions;
  }

  addMember(action: ActionSpec): number {
    return this.#state.addMember(this.#member(action));
  }

  modifyMember(member: number, action: ActionSpec): void {
    this.#state.modifyMember(member, this.#member(action));
  }

  deleteMember(member: number): void {
    this.#state.deleteMember(member);
  }

  addGroup(members: readonly number[]): number {
    for (const member of members) this.#state.member(member);
    const group = this.#state.addGroup();
    this.modifyGroup(group, members);
    return group;
  }

  modifyGroup(group: number, members: readonly number[]): void {
    for (const member of members) this.#state.member(member);
    this.#state.group(group).length = 0;
    for (const member of new Set(members)) this.#state.addToGroup(group, member);
  }

  deleteGroup(group: number): void {
    this.#state.deleteGroup(group);
  }

  #member(spec: ActionSpec): Member {
    const call = toActionCall({ actions: this.#actions }, spec);
    return { action: this.#actions[call.action].name, arguments: call.arguments };
  }
}
