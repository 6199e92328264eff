/** Reads JSON that people write, and points at what is wrong with it. */
import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser/lib/esm/main.js';
import type { z } from 'zod';
import { diagnostic, fail, InputError, type Diagnostic } from './diagnostics.js';
import type { Position, SourceText } from './source.js';

/** Comments and trailing commas are allowed. */
export function parseJson(source: SourceText): Node {
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(source.text.replace(/^\uFEFF/, ' '), errors, { allowTrailingComma: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    fail('this JSON is nested too deeply', { source, offset: 0, length: 1 });
  }
  if (root && errors.length === 0) return root;
  const { error, offset, length } = errors[0];
  const words = printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  fail(`this is not valid JSON: ${words}`, { source, offset, length });
}

export class JsonDocument {
  readonly #root: Node;

  constructor(private readonly source: SourceText) {
    this.#root = parseJson(source);
  }

  /** Where the value at a path is, or the nearest one around it. With `key`, where its name is. */
  at(path: readonly PropertyKey[], key = false): Position {
    const node = findNodeAtLocation(this.#root, path as (string | number)[]);
    if (!node)
      return path.length > 0 ? this.at(path.slice(0, -1)) : { source: this.source, offset: 0, length: 1 };
    const { offset, length } = key ? node.parent!.children![0] : node;
    return { source: this.source, offset, length };
  }

  /** Throws an error for each thing that the schema refuses. `hintFor` may suggest a name for an unknown one. */
  read<T>(
    schema: z.ZodType<T>,
    hintFor?: (path: readonly PropertyKey[], name: string) => string | undefined,
  ): T {
    const result = schema.safeParse(getNodeValue(this.#root));
    if (result.success) return result.data;
    throw new InputError(
      result.error.issues.flatMap((issue): Diagnostic[] => {
        const { path, message } = issue;
        if (issue.code === 'unrecognized_keys')
          return issue.keys.map((name) =>
            diagnostic(
              'error',
              `there is no setting '${name}' here`,
              this.at([...path, name], true),
              hintFor?.(path, name),
            ),
          );
        const name = path.length > 0 ? `'${path.join('.')}'` : 'this JSON';
        const isMissing = !findNodeAtLocation(this.#root, path as (string | number)[]);
        return [
          diagnostic('error', `${name} ${isMissing ? 'is missing' : 'is not valid'}`, this.at(path), message),
        ];
      }),
    );
  }
}
