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

/** Multicast groups and mirror sessions. */
export class Replication {
  readonly groups = new Map<number, readonly Replica[]>();
  readonly sessions = new Map<number, MirrorSession>();

  constructor(readonly portCount: number) {}

  requirePort(port: number): void {
    if (!Number.isInteger(port) || port < 0 || port >= this.portCount)
      fail(`there is no port ${port}: ports run from 0 to ${this.portCount - 1}`);
  }

  setGroup(group: number, replicas: readonly Replica[]): void {
    for (const { port } of replicas) this.requirePort(port);
    this.groups.set(group, replicas);
  }

  setSession(id: number, session: MirrorSession): void {
    if (session.port !== undefined) this.requirePort(session.port);
    this.sessions.set(id, session);
  }
}
