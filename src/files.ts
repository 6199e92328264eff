/** The only module outside cli/ that reads the file system. */
import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { decodeText } from './syntax/decode.js';
import { fail } from './syntax/diagnostics.js';
import type { PreprocessorOptions } from './syntax/preprocessor.js';
import { SourceText } from './syntax/source.js';

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    fail(`cannot read '${path}': ${describeSystemError(error)}`);
  }
}

/** "no such file or directory", without Node's code and call. */
export function describeSystemError(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return 'it is a folder';
  return /^[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}

/** Reads a text file in any common encoding. Its lines end in `\n` alone. */
export const readSource = (path: string): SourceText => new SourceText(path, decodeText(readBytes(path)));

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Looks beside the including file for `"name"`, and then in `folders`. */
export const includeFrom =
  (folders: readonly string[]): PreprocessorOptions['include'] =>
  (name, from, quoted) => {
    const places = isAbsolute(name) ? [''] : quoted ? [dirname(from.name), ...folders] : folders;
    const path = places.map((folder) => join(folder, name)).find(isFile);
    return path === undefined ? undefined : readSource(path);
  };
