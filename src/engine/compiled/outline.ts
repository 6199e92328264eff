/** V8 does not optimise a function past about 60 KB of bytecode, so a large routine is cut into several. */
import type { Expression, Statement } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import { bodiesOf, expressionsOf, mapBodies, operandsOf, writesOf } from '../../ir/walk.js';
import { isPure, type Usage } from './usage.js';

type Body = readonly Statement[];

/** A unit is roughly ten bytes of bytecode. */
const MAX_COST = 2500;
const CALL_COST = 5;
const EXTRA_COST: Partial<Record<Statement['kind'], number>> = {
  apply: 12,
  hash: 10,
  extern: 4,
  load: 3,
  store: 3,
};

const expressionCost = (expression: Expression): number =>
  operandsOf(expression).reduce((sum, operand) => sum + expressionCost(operand), laneCount(expression.width));

export class Outliner {
  /** The blocks that become functions of their own. */
  readonly outlined = new Set<Statement>();
  readonly #costs = new Map<Statement, number>();

  constructor(
    private readonly usage: Usage,
    private readonly maxCost = MAX_COST,
  ) {}

  /** Also leaves out the statements whose result nothing needs. */
  outline(body: Body): Body {
    const live = body.filter((statement) => !isPure(statement) || this.usage.needed.has(statement.target));
    let statements = live.map((statement) => this.#outlineInside(statement));
    for (let before = Infinity; statements.length < before && this.#costOf(statements) > this.maxCost;) {
      before = statements.length;
      statements = this.#group(statements).map((group) => this.#wrap(group));
    }
    return statements;
  }

  /** Runs of statements that each fit a function. */
  #group(statements: Body): Body[] {
    const groups: Statement[][] = [];
    let cost = Infinity;
    for (const statement of statements) {
      const own = this.#costOf([statement]);
      if (cost + own > this.maxCost) {
        groups.push([]);
        cost = 0;
      }
      groups.at(-1)!.push(statement);
      cost += own;
    }
    return groups;
  }

  #outlineInside(original: Statement): Statement {
    const statement = mapBodies(original, (body) => this.outline(body));
    if (this.#costOf([statement]) <= this.maxCost) return statement;
    return mapBodies(statement, (body) => (this.#costOf(body) > 2 * CALL_COST ? [this.#wrap(body)] : body));
  }

  #wrap(body: Body): Statement {
    const block: Statement = {
      kind: 'block',
      label: { id: -1 - this.outlined.size, purpose: 'return' },
      body,
      at: body[0].at,
    };
    this.outlined.add(block);
    this.#costs.set(block, CALL_COST);
    return block;
  }

  #costOf(body: Body): number {
    let total = 0;
    for (const statement of body) {
      if (!this.#costs.has(statement)) this.#costs.set(statement, this.#measure(statement));
      total += this.#costs.get(statement)!;
    }
    return total;
  }

  #measure(statement: Statement): number {
    let cost = EXTRA_COST[statement.kind] ?? 1;
    for (const expression of expressionsOf(statement))
      cost += expressionCost(expression) * (statement.kind === 'hash' ? 4 : 1);
    const perLane = statement.kind === 'extract' ? 3 : 1;
    for (const variable of writesOf(statement))
      if (this.usage.needed.has(variable)) cost += perLane * laneCount(variable.width);
    if (statement.kind === 'emit')
      for (const { variable } of statement.header.fields) cost += 3 * laneCount(variable.width);
    return bodiesOf(statement).reduce((sum, body) => sum + this.#costOf(body), cost);
  }
}
