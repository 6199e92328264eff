/** The limits of the parsers and deparsers. */
import type { Expression, Statement } from '../../ir/ir.js';
import { bodiesOf, forEachStatement, operandsOf, variablesIn } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import type { Usage, Violations } from '../findings.js';
import { bytesFor, most, sum } from '../../numbers.js';
import { headersIn, heaviestPath, rowsOf, selectsIn, widthOf } from '../parse-graph.js';
import type { Chip } from '../targets.js';
import { externCalledBy, statementsIn, type Thread } from '../threads.js';
import type { Phv } from './phv.js';
import { isBookkeeping } from './structure.js';
import { bitsIn, distinctBits, isOperation, mapOperands, substitute } from './values.js';

type Body = readonly Statement[];

/** What one state of the hardware can take from the packet. */
const STATE_BYTES = 28;

/** The statements that the source spells out, without the insides of externs. */
const spelledOut = (body: Body): Statement[] =>
  body.flatMap((statement) =>
    externCalledBy(statement) ? [] : [statement, ...bodiesOf(statement).flatMap(spelledOut)],
  );

const computes = (value: Expression): boolean =>
  (isOperation(value, '+', '-', '*', '/', '%', '^', '|+|', '|-|') &&
    ![...variablesIn([value])].every(isBookkeeping)) ||
  operandsOf(value).some(computes);

/** `stack.last` is one element at a time. */
const oneElement = (value: Expression): Expression =>
  value.kind === 'pick' ? value.options[0] : mapOperands(value, oneElement);

export class Limits {
  readonly usage: Record<string, Usage> = {};

  constructor(private readonly violations: Violations) {}

  /** Notes the greatest use of a resource, and a violation if it is too great. */
  require(
    name: string,
    used: number,
    available: number,
    fault: { rule: string; at?: Position; what: string; hint: string },
  ): void {
    this.usage[name] = { used: Math.max(used, this.usage[name]?.used ?? 0), available };
    const { rule, at, what, hint } = fault;
    if (used > available && at)
      this.violations.add(rule, at, `${what}: ${used} needed, ${available} available`, hint);
  }
}

export function checkParser(
  { parser, gress }: Thread,
  phv: Phv,
  chip: Chip,
  limits: Limits,
  violations: Violations,
): void {
  const machines = statementsIn(parser, 'machine');
  if (machines.length === 0) return;
  const { at } = machines[0];
  for (const statement of spelledOut(parser)) {
    if (statement.kind === 'advance' && statement.bytes.kind !== 'constant')
      violations.add(
        'parser-operation',
        statement.at,
        'a parser can only advance by a constant',
        'select on the length, with a state for each',
      );
    const isOwn =
      statement.kind === 'assign' && !statement.target.temporary && !isBookkeeping(statement.target);
    const values = isOwn ? [statement.value] : statement.kind === 'branch' ? statement.subjects : [];
    if (values.some((value) => computes(substitute(value, new Map()))))
      violations.add(
        'parser-operation',
        statement.at,
        'a parser cannot do arithmetic',
        'compute it in the control, or count with a ParserCounter',
      );
  }
  for (const select of selectsIn(parser)) {
    const examined = distinctBits(bitsIn(select.subjects.map(oneElement)));
    const tested = variablesIn(select.arms.map((arm) => arm.condition));
    const bits =
      8 * phv.bytesOf(examined.filter(({ variable }) => variable.header && tested.has(variable))).size;
    limits.require('selectBits', bits, chip.parser.selectBits, {
      rule: 'parser-select',
      at: select.at,
      what: 'bits that one select examines',
      hint: 'select in two states',
    });
  }

  const bytesTaken = (statement: Statement): number =>
    statement.kind === 'extract'
      ? widthOf(statement.header) / 8
      : statement.kind === 'advance' && statement.bytes.kind === 'constant'
        ? Number(statement.bytes.value)
        : 0;
  const rows = sum(
    machines.flatMap(({ states }) => states),
    ({ body }) => {
      const own = body.filter((statement) => statement.kind !== 'block');
      const extracts = statementsIn(own, 'extract');
      // A state that fills a stack is repeated for each element, and a long one is cut into several.
      const copies = Math.max(1, extracts.filter(({ header }) => header.name.endsWith(']')).length);
      // One with no select is merged into its neighbour, and a select with no default needs no row for that.
      const cases = sum(
        selectsIn(own),
        ({ arms, otherwise }) => Number(otherwise.length === 1) + sum(arms, (arm) => rowsOf(arm.condition)),
      );
      const valueSets = sum(statementsIn(own, 'apply'), ({ table }) => (table.size ?? 1) - 1);
      return (
        copies * (cases + valueSets) + Math.floor(sum(extracts, bytesTaken) / copies / (STATE_BYTES + 1))
      );
    },
  );
  limits.require('parserRows', Math.max(1, rows), chip.parser.rows, {
    rule: 'parser-rows',
    at,
    what: `transitions of the ${gress} parser`,
    hint: 'use fewer cases, or smaller stacks',
  });
  limits.require(
    `${gress}ParserBytes`,
    heaviestPath(parser, bytesTaken),
    gress === 'egress' ? chip.parser.egressBytes : chip.parser.ingressBytes,
    {
      rule: 'parser-depth',
      at,
      what: `bytes on the longest path through the ${gress} parser`,
      hint: 'parse fewer headers, or make stacks smaller',
    },
  );
  const unitsIn = (body: Body): number => {
    const calls = body.flatMap((statement) => externCalledBy(statement) ?? []);
    // Residuals that take the same fields off, as TCP's and UDP's do, share a unit.
    return new Set(
      calls.flatMap(({ method, instance }) =>
        method === 'Checksum.add' ? instance : method === 'Checksum.subtract' ? method : [],
      ),
    ).size;
  };
  limits.require(
    'parserChecksums',
    most(
      machines.flatMap(({ states }) => states),
      ({ body }) => unitsIn(body),
    ),
    chip.parser.checksums,
    {
      rule: 'checksum',
      at,
      what: 'checksums that one parser state works on',
      hint: 'verify fewer of them',
    },
  );
}

export function checkDeparser(
  { parser, deparser, gress }: Thread,
  chip: Chip,
  limits: Limits,
  violations: Violations,
): void {
  if (deparser.length === 0) return;
  const { at } = deparser.at(-1)!;
  const headers = headersIn(deparser, 'emit');
  const { entries, entryBytes, checksums, digestBytes, mirrorBytes, resubmitBytes } = chip.deparser;
  // Where untouched bytes bypass the PHV, a header that is long takes one entry.
  const entriesOf = (bytes: number): number => (chip.phv.clotBits > 0 ? 1 : Math.ceil(bytes / entryBytes));
  limits.require(
    'deparserEntries',
    sum(headers, (header) => entriesOf(widthOf(header) / 8)),
    entries,
    {
      rule: 'deparser-entries',
      at,
      what: `entries in the dictionary of the ${gress} deparser`,
      hint: 'emit fewer headers',
    },
  );
  const used = new Set([...headers, ...headersIn(parser, 'extract')]);
  limits.require('validityBits', used.size, chip.phv.validityBits, {
    rule: 'phv',
    at,
    what: `header validity bits of ${gress}`,
    hint: 'use fewer headers',
  });

  const sums = statementsIn(deparser, 'hash');
  limits.require('deparserChecksums', sums.length, checksums, {
    rule: 'checksum',
    at,
    what: 'checksums that the deparser updates',
    hint: 'update fewer of them',
  });
  for (const { unit, at: place } of [...sums, ...statementsIn(parser, 'hash')])
    if (unit.algorithm.kind !== 'csum16')
      violations.add(
        'checksum',
        place,
        'parsers and deparsers only have the Internet checksum',
        'use csum16, or a hash in the control',
      );

  const sumsAt = new Set(
    statementsIn(deparser, 'block')
      .filter((block) => statementsIn(block.body, 'hash').length > 0 && externCalledBy(block))
      .flatMap((block) => statementsIn(block.body, 'hash').map(({ target }) => target)),
  );
  for (const statement of spelledOut(deparser)) {
    if (statement.kind === 'apply')
      violations.add(
        'deparser-operation',
        statement.at,
        'a deparser cannot apply a table',
        'apply it in the control',
      );
    if (statement.kind !== 'assign' || !statement.target.header || statement.target.temporary) continue;
    if (![...variablesIn([statement.value])].some((variable) => sumsAt.has(variable) || variable.temporary))
      violations.add(
        'deparser-operation',
        statement.at,
        'a deparser can only assign a checksum to a header',
        'assign it in the control',
      );
  }
  forEachStatement(deparser, (statement) => {
    const method = externCalledBy(statement)?.method ?? '';
    const room = { 'Mirror.emit': mirrorBytes, 'Resubmit.emit': resubmitBytes, 'Digest.pack': digestBytes }[
      method
    ];
    if (typeof room !== 'number') return;
    const carried = [
      ...statementsIn([statement], 'assign').map(({ target }) =>
        target.name.endsWith('Header') ? target.width : 0,
      ),
      ...statementsIn([statement], 'extern').map((call) => sum(call.arguments, ({ width }) => width)),
    ];
    const name = method.split('.')[0].toLowerCase();
    limits.require(`${name}Bytes`, bytesFor(most(carried, (bits) => bits)), room, {
      rule: 'deparser-copy',
      at: statement.at,
      what: `bytes that one ${name} carries`,
      hint: 'send fewer fields',
    });
  });
}
