/** The traps that belong to v1model's standard metadata. */
import type { Builder } from '../../ir/builder.js';
import { allOf, constant, equals, not, read, TRUE, valueOf } from '../../ir/expressions.js';
import type { Expression, Statement, Variable } from '../../ir/ir.js';
import { forEachStatement, mapBodies, rewrite } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import { assigns, check, noticeWhen, type Body } from '../traps/checks.js';
import { DROP_PORT, InstanceType, type Requests, type StandardFields } from './requests.js';

const is = (variable: Variable, value: number): Expression => equals(read(variable), value);

export class V1Traps {
  /** Where `mcast_grp` is written. `requests.multicast` is one more than the index of the last that ran. */
  readonly multicastSites: Position[] = [];
  /** Set once `egress_spec` has been given a value that may be 0. */
  readonly decided: Variable;

  constructor(
    private readonly code: Builder,
    private readonly fields: StandardFields,
    private readonly requests: Requests,
  ) {
    this.decided = code.temporary(1, '$decided');
  }

  /** For a parser whose errors the program never reads. */
  watchParserErrors(parser: Body): Body {
    const { parser_error: error, instance_type: instanceType } = this.fields;
    return rewrite(parser, (statement) => {
      if (!assigns(statement, error)) return [statement];
      const [name] = [...(error.labels ?? [])].find(([, value]) => value === valueOf(statement.value)) ?? [];
      const text = `the parser stopped with ${name ? `error.${name}` : 'an error'} and the packet went on, as nothing reads parser_error`;
      // An ingress clone is parsed again, and is not a second packet with an error.
      const counts = allOf([not(is(error, 0)), not(is(instanceType, InstanceType.ingressClone))]);
      return [statement, noticeWhen(this.code, counts, text, statement.at)];
    });
  }

  /** Records the writes that choose where a packet goes. */
  markDecisions(body: Body): Body {
    const { code, fields } = this;
    return rewrite(body, (statement) => {
      if (statement.kind !== 'assign') return [statement];
      const { target, value, at } = statement;
      const marked = (variable: Variable, mark: Expression): Statement[] => [
        statement,
        check(code, 'decision', at, () => code.assign(read(variable), mark, at)),
      ];
      if (target === fields.egress_spec && !valueOf(value)) return marked(this.decided, TRUE);
      if (target === fields.mcast_grp && valueOf(value) !== 0n)
        return marked(this.requests.multicast, constant(this.multicastSites.push(at), 32));
      return [statement];
    });
  }

  /** Runs after egress, which may yet drop or recirculate such a packet. `at` is the ingress control. */
  undecided(at: Position): Statement {
    const { code, fields } = this;
    const sent = [
      not(read(this.decided)),
      is(fields.instance_type, InstanceType.normal),
      not(is(fields.egress_spec, DROP_PORT)),
      is(this.requests.recirculate, 0),
    ];
    const text = 'ingress set no egress_spec, so the packet went to port 0';
    return check(code, 'decision', at, () =>
      code.when(is(fields.egress_port, 0), at, () => code.emit(noticeWhen(code, allOf(sent), text, at))),
    );
  }

  /** Checks only the writes that can come after a drop. In egress, `mcast_grp` does nothing. */
  watchUndoneDrops(whole: Body, multicasts: boolean): Body {
    const { egress_spec: port, mcast_grp: group } = this.fields;
    const drops = (statement: Statement): boolean =>
      assigns(statement, port) && valueOf(statement.value) === BigInt(DROP_PORT);
    const undoing = (statement: Statement): Statement[] => {
      if (statement.kind !== 'assign' || drops(statement)) return [];
      const { target, value, at } = statement;
      if (target !== port && !(multicasts && target === group && valueOf(value) !== 0n)) return [];
      const [name, undoes] =
        target === port
          ? ['egress_spec', allOf([not(equals(value, DROP_PORT)), multicasts ? is(group, 0) : TRUE])]
          : ['mcast_grp', allOf([not(equals(value, 0)), is(group, 0)])];
      const text = `this write to ${name} undid an earlier drop`;
      return [noticeWhen(this.code, allOf([is(port, DROP_PORT), undoes]), text, at)];
    };

    let mayBeDropped = false;
    const watch = (body: Body): Body =>
      body.flatMap((statement) => {
        if (statement.kind === 'loop')
          forEachStatement(statement.body, (each) => (mayBeDropped ||= drops(each)));
        const before = mayBeDropped;
        let after = before || drops(statement);
        const watched = mapBodies(statement, (inner) => {
          mayBeDropped = before;
          const result = watch(inner);
          after ||= mayBeDropped;
          return result;
        });
        mayBeDropped = after;
        return before ? [...undoing(statement), watched] : [watched];
      });
    return watch(whole);
  }
}
