import { fail } from '../syntax/diagnostics.js';
import type { Name } from '../syntax/ast.js';

/** Names and what they mean. A scope sees what its parent held when it was opened, and nothing later. */
export class Scope<Meaning> {
  readonly #entries = new Map<string, { meaning: Meaning; order: number }[]>();
  readonly #parent?: Scope<Meaning>;
  readonly #visibleInParent: number;
  #size = 0;

  constructor(parent?: Scope<Meaning>) {
    this.#parent = parent;
    this.#visibleInParent = parent ? parent.#size : 0;
  }

  /** `mayCoexist` allows overloads. */
  declare(name: Name, meaning: Meaning, mayCoexist?: (earlier: Meaning) => boolean): void {
    const entries = this.#entries.get(name.text) ?? [];
    if (entries.some((entry) => !mayCoexist?.(entry.meaning)))
      fail(`'${name.text}' is already declared here`, name.at);
    this.#entries.set(name.text, [...entries, { meaning, order: this.#size++ }]);
  }

  /** The meanings in the innermost scope that has any; `global` looks in the outermost alone. */
  lookUp(name: string, global = false, visible = Infinity): Meaning[] {
    const entries =
      global && this.#parent ? undefined : this.#entries.get(name)?.filter((entry) => entry.order < visible);
    if (entries?.length) return entries.map((entry) => entry.meaning);
    return this.#parent?.lookUp(name, global, this.#visibleInParent) ?? [];
  }

  names(): string[] {
    return [...this.#entries.keys(), ...(this.#parent?.names() ?? [])];
  }
}
