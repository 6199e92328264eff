import type { Annotation, Block, IfArm, Statement } from './ast.js';
import { all, ast, at, optional, present, text, type Actions, type Node } from './cst.js';

export const annotated = <T extends object>(annotations: Node, node: Node): T =>
  Object.assign(ast<T>(node), { annotations: all<Annotation>(annotations) });

/** Builds annotations and statements. */
export const STATEMENT_ACTIONS: Actions = {
  annotation(_at, name, body): Annotation {
    const parts = optional<Partial<Annotation>>(body) ?? { arguments: [] };
    return { name: text(name), structured: false, ...parts, at: at(this) };
  },
  annotationBody_arguments: (_open, list, _close) => ({ arguments: ast(list) }),
  annotationBody_tokens: (_open, _tokens, _close) => ({}),
  annotationBody_structured: (_open, list, _close) => ({ arguments: ast(list), structured: true }),

  block(annotations, _open, statements, _close): Block {
    return { kind: 'block', annotations: all(annotations), statements: all(statements), at: at(this) };
  },
  statement_if(first, _elses, rest, _else, otherwise): Statement {
    return {
      kind: 'if',
      arms: [ast(first), ...all<IfArm>(rest)],
      otherwise: optional(otherwise),
      at: at(this),
    };
  },
  ifArm: (_if, _open, condition, _close, body): IfArm => ({ condition: ast(condition), body: ast(body) }),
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
    const operator = text(assignment).slice(0, -1) || undefined;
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
