import type { Position } from '../syntax/source.js';

export interface Notice {
  readonly message: string;
  readonly at?: Position;
  count: number;
}

/** Counts the things that a program did and probably did not mean to, once for each message and place. */
export class Notices {
  readonly #notices = new Map<string, Notice>();

  /** The notice to count in; it is not reported while its count is 0. */
  declare(message: string, at?: Position): Notice {
    const key = `${at?.source.name}:${at?.offset}:${message}`;
    if (!this.#notices.has(key)) this.#notices.set(key, { message, at, count: 0 });
    return this.#notices.get(key)!;
  }

  raised(): Notice[] {
    return [...this.#notices.values()].filter((notice) => notice.count > 0);
  }
}
