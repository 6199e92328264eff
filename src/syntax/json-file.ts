/** A JSON file that is checked against a schema, with errors that point into its text. */
import { findNodeAtLocation, getNodeValue, type Node } from 'jsonc-parser/lib/esm/main.js';
import type { z } from 'zod';
import { diagnostic, InputError, suggest, type Diagnostic } from './diagnostics.js';
import { parseJson } from './json.js';
import type { Position, SourceText } from './source.js';

export type JsonPath = readonly PropertyKey[];
type Issue = z.core.$ZodIssue;

const MAX_ERRORS = 10;
const NOUNS: Record<string, string | undefined> = {
  object: 'an object',
  record: 'an object',
  array: 'a list',
  tuple: 'a list',
  int: 'a whole number',
  boolean: 'true or false',
};

export class JsonFile {
  readonly value: unknown;
  readonly #root: Node;

  constructor(readonly source: SourceText) {
    this.#root = parseJson(source);
    this.value = getNodeValue(this.#root);
  }

  /** The value at the path, or the nearest one around it. */
  at(path: JsonPath): Position {
    const node = this.#find(path);
    return node ? this.#placeOf(node) : this.at(path.slice(0, -1));
  }

  /** `value` may be the file's own after changes that keep its shape. */
  check<T>(schema: z.ZodType<T>, value = this.value): T {
    // Only here does an issue come with the schema that raised it, which knows the valid keys.
    const error: z.core.$ZodErrorMap = (issue) =>
      issue.code === 'unrecognized_keys'
        ? Object.keys((issue.inst as z.ZodObject).shape).join(' ')
        : undefined;
    const result = schema.safeParse(value, { error });
    if (result.success) return result.data;
    const misspeltFirst = result.error.issues.toSorted(
      (a, b) => Number(b.code === 'unrecognized_keys') - Number(a.code === 'unrecognized_keys'),
    );
    throw new InputError(misspeltFirst.flatMap((issue) => this.#describe(issue)).slice(0, MAX_ERRORS));
  }

  #find(path: JsonPath): Node | undefined {
    return findNodeAtLocation(this.#root, [...path] as (string | number)[]);
  }

  #placeOf({ offset, length }: Node): Position {
    return { source: this.source, offset, length };
  }

  #describe(issue: Issue): Diagnostic[] {
    const { path } = issue;
    const node = this.#find(path);
    const error = (message: string, hint?: string, at = this.at(path)): Diagnostic[] => [
      diagnostic('error', message, at, hint),
    ];
    if (!node && typeof path.at(-1) === 'string') return error(`'${String(path.at(-1))}' is missing`);
    const notOneOf = (choices: readonly unknown[]): Diagnostic[] =>
      error(
        `this is not a valid '${String(path.at(-1))}'`,
        suggest(String(node?.value), choices.map(String)),
      );
    switch (issue.code) {
      case 'unrecognized_keys':
        return issue.keys.flatMap((key) => {
          const name = this.#find([...path, key])?.parent?.children?.[0];
          return error(
            `unknown key '${key}'`,
            suggest(key, issue.message.split(' ')),
            name && this.#placeOf(name),
          );
        });
      case 'invalid_type':
        return error(`expected ${NOUNS[issue.expected] ?? `a ${issue.expected}`}`);
      case 'invalid_value':
        return notOneOf(issue.values);
      case 'invalid_union': {
        if ('options' in issue && Array.isArray(issue.options)) return notOneOf(issue.options);
        // The choice that has the value's type is the one that was meant.
        const isOtherType = (each: Issue): boolean => each.code === 'invalid_type' && each.path.length === 0;
        const meant = issue.errors.find((issues) => !issues.some(isOtherType)) ?? issue.errors[0] ?? [];
        const inner = meant.flatMap((each) => this.#describe({ ...each, path: [...path, ...each.path] }));
        return inner.length > 0 ? inner : error('this value is not valid here');
      }
      default:
        return error(issue.message.replace(/^(Too \w+|Invalid \w+): /, ''));
    }
  }
}
