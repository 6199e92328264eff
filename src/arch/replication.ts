import { fail } from '../syntax/diagnostics.js';

export interface Replica {
  readonly port: number;
  /** The replication id that egress sees. */
  readonly instance: number;
}

/** A clone goes to a port, a multicast group or both. */
export interface MirrorSession {
  readonly port?: number;
  readonly group?: number;
  /** Clones are cut to this many bytes. */
  readonly maxLength?: number;
}

const MAX_GROUP = 0xffff;
const MAX_INSTANCE = 0xffff;
/** bmv2 keeps a session's id in 15 bits. */
export const MAX_SESSION = 0x7fff;

function requireId(id: number, noun: string, max: number): void {
  if (!Number.isInteger(id) || id < 0 || id > max)
    fail(`there is no ${noun} ${id}: ${noun}s run from 0 to ${max}`);
}

/** Multicast groups and mirror sessions. */
export class Replication {
  readonly groups = new Map<number, readonly Replica[]>();
  readonly sessions = new Map<number, MirrorSession>();

  constructor(readonly portCount: number) {}

  requirePort(port: number): void {
    requireId(port, 'port', this.portCount - 1);
  }

  setGroup(group: number, replicas: readonly Replica[]): void {
    requireId(group, 'multicast group', MAX_GROUP);
    for (const { port, instance } of replicas) {
      this.requirePort(port);
      requireId(instance, 'replication id', MAX_INSTANCE);
    }
    this.groups.set(group, replicas);
  }

  setSession(id: number, session: MirrorSession): void {
    requireId(id, 'mirror session', MAX_SESSION);
    if (session.group !== undefined) requireId(session.group, 'multicast group', MAX_GROUP);
    if (session.port !== undefined) this.requirePort(session.port);
    this.sessions.set(id, session);
  }
}
