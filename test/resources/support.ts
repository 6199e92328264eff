import { readFileSync } from 'node:fs';
import { checkTarget, compile, type TargetProfile, type TofinoReport } from '../../src/index.js';
import { v1, type Parts } from '../support.js';

const FRAME = readFileSync(new URL('recorded/probes/frame.p4', import.meta.url), 'utf8');

export const FIELDS =
  'bit<32> a; bit<32> b; bit<32> c; bit<32> d; bit<48> mac; bit<16> x; bit<16> y; bit<8> p; bit<8> q;';

type Target = string | Partial<TargetProfile>;

async function check(source: string, target: Target) {
  const profile =
    typeof target === 'string' ? target : { version: 1 as const, extends: 'tofino1', ...target };
  const defines = { __TARGET_TOFINO__: target === 'tofino2' ? 2 : 1 };
  return (await checkTarget(compile(source, { defines }), profile)) as TofinoReport;
}

/** Checks a v1model program whose header `hdr.h` has `FIELDS`. */
export const checkV1 = (parts: Parts, target: Target = 'tofino1') =>
  check(v1({ fields: FIELDS, ...parts }), target);

/** Checks a TNA ingress in the probes' frame, whose header `hdr.work` has w0 to w5 and h0 to h5. */
export const checkTna = (locals: string, body: string, target: Target = 'tofino1', declarations = '') =>
  check(
    `${FRAME}${declarations}\ncontrol Ingress(INGRESS_PARAMETERS) {\n${locals}\napply { ${body} } }\nMAIN;`,
    target,
  );

export const rulesOf = ({ violations }: Pick<TofinoReport, 'violations'>) =>
  violations.map(({ rule }) => rule);

/** The stages of the declared tables, by their last names. */
export const stagesOf = ({ tables }: TofinoReport) =>
  Object.fromEntries(
    tables
      .filter(({ kind }) => kind === 'table')
      .map(({ name, stages }) => [name.split('.').at(-1), stages.join()]),
  );

/** A table of that name which matches on `key` and sets `field`. */
export const setter = (name: string, key: string, field: string, width = 32, more = '') =>
  `action set_${name}(bit<${width}> v) { ${field} = v; }
   table ${name} { key = { ${key.includes(':') ? key : `${key}: exact`}; } actions = { set_${name}; NoAction; } ${more} }`;
