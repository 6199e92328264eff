import type { Node } from 'ohm-js';
import type { Annotation, Argument, Block, Expression, Statement } from './ast.js';
import { all, ast, optional, present, type Actions, type Cst } from './cst.js';

export const annotated = <T extends object>(annotations: Node, node: Node): T =>
  Object.assign(ast<T>(node), { annotations: all<Annotation>(annotations) });

/** Builds annotations and statements. */
export function statementActions({ text, at }: Cst): Actions {
  return {
    annotation(_at, name, body): Annotation {
      const parts = optional<Partial<Annotation>>(body) ?? { arguments: [] };
      return { name: text(name), structured: false, ...parts, at: at(this) };
    },
    annotationBody_expressions: (_open, list, _close) => ({
      arguments: ast<Expression[]>(list).map((value): Argument => ({ value })),
    }),
    annotationBody_tokens: (_open, _tokens, _close) => ({}),
    annotationBody_structured: (_open, list, _close) => ({ arguments: ast(list), structured: true }),

    block(annotations, _open, statements, _close): Block {
      return { kind: 'block', annotations: all(annotations), statements: all(statements), at: at(this) };
    },
    statement_if(_if, _open, condition, _close, then, _else, otherwise): Statement {
      return {
        kind: 'if',
        condition: ast(condition),
        then: ast(then),
        otherwise: optional(otherwise),
        at: at(this),
      };
    },
    statement_switch(_switch, _open, subject, _close, _begin, cases, _end): Statement {
      return { kind: 'switch', subject: ast(subject), cases: all(cases), at: at(this) };
    },
    switchCase: (label, _colon, body) => ({ label: ast(label), body: optional(body) }),
    statement_return(_return, value, _end): Statement {
      return { kind: 'return', value: optional(value), at: at(this) };
    },
    statement_jump: (word, _end): Statement => ({ kind: text(word) as 'exit', at: at(word) }),
    statement_empty: (end): Statement => ({ kind: 'empty', at: at(end) }),
    statement_annotated: annotated,
    statement_effect: (effect, _end) => ast(effect),
    effect(target, assignment, value): Statement {
      if (!present(value)) return { kind: 'effect', expression: ast(target), at: at(this) };
      const operator = text(assignment.child(0)).slice(0, -1) || undefined;
      return { kind: 'assign', target: ast(target), operator, value: optional(value)!, at: at(this) };
    },
    for_in(_for, _open, _annotations, type, name, _in, values, _close, body): Statement {
      return {
        kind: 'forIn',
        type: ast(type),
        name: ast(name),
        values: ast(values),
        body: ast(body),
        at: at(this),
      };
    },
    for_clauses(_for, _open, initializers, _first, condition, _second, updates, _close, body): Statement {
      return {
        kind: 'for',
        initializers: ast(initializers),
        condition: optional(condition),
        updates: ast(updates),
        body: ast(body),
        at: at(this),
      };
    },
    forInitializer_variable: annotated,
  };
}
