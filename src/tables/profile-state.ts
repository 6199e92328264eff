import type { ActionCall, ActionProfile } from '../ir/resources.js';
import { fail } from '../syntax/diagnostics.js';

/** By name, because the tables that share a profile may list their actions in different orders. */
export interface Member {
  readonly action: string;
  readonly arguments: ActionCall['arguments'];
}

/** The members and groups of an action profile or selector. */
export class ProfileState {
  readonly members: (Member | undefined)[] = [];
  /** Each group's members, in order of handle. */
  readonly groups: (number[] | undefined)[] = [];
  /** Changes whenever a member does, so that tables know to encode the members again. */
  version = 0;
  /** How many table entries lead to each member and group. */
  readonly #uses = { member: [] as number[], group: [] as number[] };

  constructor(readonly profile: ActionProfile) {}

  addMember(member: Member): number {
    this.version++;
    return takeHandle(this.members, member);
  }

  modifyMember(handle: number, member: Member): void {
    this.member(handle);
    this.members[handle] = member;
    this.version++;
  }

  deleteMember(handle: number): void {
    this.member(handle);
    if (this.groups.some((group) => group?.includes(handle)))
      fail(`member ${handle} of '${this.profile.name}' is still in a group`);
    this.#requireUnused('member', handle);
    this.members[handle] = undefined;
    this.version++;
  }

  addGroup(): number {
    if (!this.profile.hash) fail(`'${this.profile.name}' is not an action selector, so it has no groups`);
    return takeHandle(this.groups, []);
  }

  deleteGroup(handle: number): void {
    this.group(handle);
    this.#requireUnused('group', handle);
    this.groups[handle] = undefined;
  }

  addToGroup(group: number, member: number): void {
    this.member(member);
    const members = this.group(group);
    if (members.includes(member)) fail(`member ${member} is already in group ${group}`);
    members.push(member);
    members.sort((a, b) => a - b);
  }

  removeFromGroup(group: number, member: number): void {
    const members = this.group(group);
    if (!members.includes(member)) fail(`member ${member} is not in group ${group}`);
    members.splice(members.indexOf(member), 1);
  }

  /** No table may lead to a member or a group any longer. */
  reset(): void {
    this.members.length = this.groups.length = 0;
    this.version++;
  }

  countUse(outcome: ActionCall | { member: number } | { group: number }, change: number): void {
    if ('action' in outcome) return;
    const [uses, handle] =
      'member' in outcome ? [this.#uses.member, outcome.member] : [this.#uses.group, outcome.group];
    uses[handle] = (uses[handle] ?? 0) + change;
  }

  #requireUnused(kind: 'member' | 'group', handle: number): void {
    if (this.#uses[kind][handle])
      fail(`a table entry still uses ${kind} ${handle} of '${this.profile.name}'`);
  }

  member(handle: number): Member {
    return this.members[handle] ?? fail(`'${this.profile.name}' has no member ${handle}`);
  }

  group(handle: number): number[] {
    return this.groups[handle] ?? fail(`'${this.profile.name}' has no group ${handle}`);
  }
}

/** Like bmv2, uses the lowest free handle. */
export function takeHandle<T>(slots: (T | undefined)[], value: T): number {
  const free = slots.indexOf(undefined);
  slots[free < 0 ? slots.length : free] = value;
  return free < 0 ? slots.length - 1 : free;
}
