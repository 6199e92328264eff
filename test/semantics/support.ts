import { checkSource } from '../../src/api/program.js';
import { compile, InputError } from '../../src/index.js';
import { SourceText } from '../../src/syntax/source.js';
import { outputs, v1, type Parts } from '../support.js';

/** The bytes that come out for one packet, without the port. */
export const sent = (parts: Parts | string, packet: string) =>
  outputs(parts, [packet])
    .map((line) => line.split(' ')[1])
    .join();

export const check = (source: string) => checkSource(new SourceText('t.p4', source), {});

/** The errors of checking a whole source, or of compiling a v1model program from its parts. */
export function diagnosticsOf(program: Parts | string) {
  try {
    if (typeof program === 'string') check(program);
    else compile(v1(program));
    return [];
  } catch (error) {
    if (error instanceof InputError) return error.diagnostics;
    throw error;
  }
}

export const errorsOf = (program: Parts | string) => diagnosticsOf(program).map((each) => each.message);

export const repeat = (count: number, part: (index: number) => string, separator = '\n') =>
  Array.from({ length: count }, (_, index) => part(index)).join(separator);

/** A stack of three one-byte headers, of which the parser fills two. */
export const stack = {
  types: 'header b_t { bit<8> v; }',
  headers: 'b_t[3] s;',
  parser:
    'state start { packet.extract(hdr.h); packet.extract(hdr.s.next); packet.extract(hdr.s.next); transition accept; }',
};
