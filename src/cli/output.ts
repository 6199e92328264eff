/** Results go to standard output, and all else to standard error. */
import colours from 'picocolors';
import type { Diagnostic } from '../syntax/diagnostics.js';

export const Exit = { yes: 0, no: 1, badInput: 2, internalError: 70, closedPipe: 141 } as const;

/** Follows NO_COLOR and FORCE_COLOR, and otherwise colours a terminal alone. */
export function coloursFor(stream: NodeJS.WriteStream): ReturnType<typeof colours.createColors> {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return colours.createColors(
    !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY === true && TERM !== 'dumb'),
  );
}

export const print = (text: string): void => void process.stdout.write(`${text}\n`);

export const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2));

export function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  const { red, yellow, bold } = coloursFor(process.stderr);
  for (const { severity, text } of diagnostics) {
    process.stderr.write(
      `${text.replace(`${severity}:`, bold((severity === 'error' ? red : yellow)(`${severity}:`)))}\n`,
    );
  }
}
