/** Lowers the parser, control and deparser of one gress, with the rules by which Tofino departs from P4. */
import {
  allOf,
  anyOf,
  binary,
  choose,
  constant,
  equals,
  not,
  read,
  TRUE,
  FALSE,
} from '../../ir/expressions.js';
import type { Expression, Statement } from '../../ir/ir.js';
import { accessesIn, rewrite } from '../../ir/walk.js';
import type { CheckedProgram } from '../../semantics/program.js';
import type { Instance } from '../../semantics/values.js';
import { textAt, type Position } from '../../syntax/source.js';
import { adoptStrays } from './cells.js';
import type { Lowering } from './extern.js';
import type { Gress } from './gress.js';
import { ParserError } from './parser-externs.js';

export const DESTINATIONS = ['ucast_egress_port', 'mcast_grp_a', 'mcast_grp_b'] as const;

/** Turns the parser's error into `parser_err`, and decides whether ingress ever sees the packet. */
function reportErrors(program: CheckedProgram, gress: Gress, handled: boolean, at: Position): void {
  const { code, errorType } = program;
  const is = (name: string): Expression => equals(read(gress.error), errorType.members.get(name) ?? 0);
  const errors = read(gress.field('parser_err'));
  const bit = (value: number): Expression => constant(value, errors.width);
  const raised = choose(is('PacketTooShort'), bit(ParserError.shortPacket), bit(ParserError.noMatch));
  code.when(not(is('NoError')), at, () => code.assign(errors, binary('|', errors, raised), at));
  if (gress.name === 'egress') return;
  const drops = anyOf([is('NoMatch'), allOf([handled ? FALSE : TRUE, not(equals(errors, 0))])]);
  code.assign(read(gress.parserDrops), drops, at);
}

function isVerify(statement: Statement): boolean {
  return (
    statement.kind === 'branch' &&
    statement.origin === 'implicit' &&
    /^verify\s*\(/.test(textAt(statement.at))
  );
}

/** Returns the bodies of the three blocks' routines. */
export function lowerGress(
  program: CheckedProgram,
  lowering: Lowering,
  blocks: readonly Instance[],
): Statement[][] {
  const { code } = program;
  const { gress } = lowering;
  const { at } = blocks[0];
  if (gress.name === 'ingress') for (const name of DESTINATIONS) gress.assigned(name);
  const written = blocks.map((block) =>
    code.body(() => program.invoke(block, gress.argumentsFor(program.parametersOf(block)), gress.error)),
  );

  const upkeep = gress.validity.upkeep(written.flat());
  const adapt = (statement: Statement): Statement[] => {
    if (statement.kind === 'store') gress.piped.add(statement.register);
    if (statement.kind === 'extern' && statement.operation.resource?.kind === 'meter')
      gress.piped.add(statement.operation.resource);
    if (statement.kind === 'apply') return [adoptStrays(lowering, statement)];
    if (statement.kind === 'setValid') return [{ ...statement, keepsFields: true }];
    if (isVerify(statement)) {
      program.warn("Tofino ignores 'verify'", statement.at, 'select on the value, and reject');
      return [];
    }
    if (statement.kind !== 'extract') return [statement, ...upkeep(statement)];
    const fields = statement.header.fields.map(({ variable }) => read(variable));
    return [statement, ...gress.afterExtract.map((follow) => follow(fields))];
  };
  const [parser, control, deparser] = written.map((body) => rewrite(body, adapt));

  const handled = accessesIn(control).reads.has(gress.field('parser_err'));
  const reset = code.body(() => code.clear(gress.fresh(), at));
  const report = code.body(() => reportErrors(program, gress, handled, at));
  return [[...reset, ...parser, ...report], control, deparser];
}
