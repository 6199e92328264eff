import type * as Ast from './ast.js';
import { withDimensions } from './build-expressions.js';
import { annotated } from './build-statements.js';
import { all, ast, at, optional, present, text, type Actions, type Node } from './cst.js';

const named = (node: Node, name: Node): Ast.Named => ({ name: ast(name), annotations: [], at: at(node) });
const prototype = (
  node: Node,
  name: Node,
  typeParameters: Node | undefined,
  parameters: Node,
): Ast.Prototype => ({
  ...named(node, name),
  typeParameters: (typeParameters && optional(typeParameters)) ?? [],
  parameters: ast(parameters),
});
const blockType = (kind: Ast.BlockType['kind']): Actions[string] =>
  function (_keyword, name, typeParameters, parameters, _end): Ast.BlockType {
    return { kind, ...prototype(this, name, typeParameters, parameters) };
  };
const members = (kind: Ast.Members['kind']): Actions[string] =>
  function (_keyword, _open, list, _close): Ast.Members {
    return { kind, members: ast(list), annotations: [], at: at(this) };
  };
const property = (word: Node): Ast.Named => ({
  name: { text: text(word), at: at(word) },
  annotations: [],
  at: at(word),
});

/** Builds declarations. The rule above a declaration adds its annotations. */
export const DECLARATION_ACTIONS: Actions = {
  declarations: (list) => list.children.filter((node) => node.rule).map(ast),
  declaration: annotated,
  local: annotated,

  aggregate(keyword, name, typeParameters, _open, fields, _close): Ast.Aggregate {
    const kind = text(keyword).replace('header_', '') as Ast.Aggregate['kind'];
    return {
      kind,
      ...named(this, name),
      typeParameters: optional(typeParameters) ?? [],
      fields: all(fields),
    };
  },
  field(annotations, type, name, sizes, _end): Ast.Field {
    return {
      ...named(this, name),
      annotations: all(annotations),
      type: withDimensions(ast(type), all(sizes)),
    };
  },
  enum_plain(_enum, name, _open, list, _close): Ast.Enum {
    return { kind: 'enum', ...named(this, name), members: ast<Ast.Name[]>(list).map((name) => ({ name })) };
  },
  enum_serializable(_enum, underlying, name, _open, list, _close): Ast.Enum {
    return { kind: 'enum', ...named(this, name), underlying: ast(underlying), members: ast(list) };
  },
  namedValue: (name, _equals, value) => ({ name: ast(name), value: ast(value) }),
  typedef(keyword, type, name, _end): Ast.Typedef {
    return {
      kind: text(keyword) === 'type' ? 'newtype' : 'typedef',
      ...named(this, name),
      type: ast(type),
    };
  },
  errors: members('errors'),
  matchKinds: members('matchKinds'),

  parameters: (_open, list, _close) => ast(list),
  parameter(annotations, direction, type, name, sizes, initializer): Ast.Parameter {
    return {
      ...named(this, name),
      annotations: all(annotations),
      direction: present(direction) ? (text(direction) as Ast.Direction) : 'none',
      type: withDimensions(ast(type), all(sizes)),
      initializer: optional(initializer),
    };
  },
  prototype(result, name, typeParameters, parameters): Ast.Prototype {
    return { ...prototype(this, name, typeParameters, parameters), result: ast(result) };
  },
  function: (head, body): Ast.Callable => ({
    kind: 'function',
    ...ast<Ast.Prototype>(head),
    body: ast(body),
  }),
  action(_action, name, parameters, body): Ast.Callable {
    return { kind: 'action', ...prototype(this, name, undefined, parameters), body: ast(body) };
  },
  extern_object(_extern, name, typeParameters, _open, methods, _close): Ast.Extern {
    return {
      kind: 'extern',
      ...named(this, name),
      typeParameters: optional(typeParameters) ?? [],
      methods: all(methods),
    };
  },
  extern_function: (_extern, head, _end): Ast.Callable => ({
    kind: 'function',
    ...ast<Ast.Prototype>(head),
  }),
  method_constructor(annotations, name, parameters, _end) {
    return {
      ...prototype(this, name, undefined, parameters),
      annotations: all(annotations),
      abstract: false,
    };
  },
  method_method: (annotations, abstract, head, _end) => ({
    ...annotated(annotations, head),
    abstract: present(abstract),
  }),
  package: blockType('package'),

  initializer: (_equals, value) => ast(value),
  constant(_const, type, name, initializer, _end): Ast.Constant {
    return { kind: 'constant', ...named(this, name), type: ast(type), initializer: ast(initializer) };
  },
  variable(element, name, sizes, initializer): Ast.Variable {
    const type = withDimensions(ast(element), all(sizes));
    return { kind: 'variable', ...named(this, name), type, initializer: optional(initializer) };
  },
  variableDeclaration: (variable, _end) => ast(variable),
  instance(type, list, name, count, body, _end): Ast.Instance {
    return {
      kind: 'instance',
      ...named(this, name),
      type: ast(type),
      arguments: ast(list),
      count: optional(count),
      body: optional(body),
    };
  },
  instanceBody: (_equals, _open, declarations, _close) => all(declarations),

  parser_type: blockType('parserType'),
  parser_body(
    _parser,
    name,
    typeParameters,
    parameters,
    constructor,
    _open,
    locals,
    states,
    _close,
  ): Ast.Parser {
    return {
      kind: 'parser',
      ...prototype(this, name, typeParameters, parameters),
      constructorParameters: optional(constructor) ?? [],
      locals: all(locals),
      states: all(states),
    };
  },
  valueSet(_valueSet, _less, type, _greater, _open, size, _close, name, _end): Ast.ValueSet {
    return { kind: 'valueSet', ...named(this, name), type: ast(type), size: ast(size) };
  },
  state(annotations, _state, name, _open, statements, transition, _close): Ast.State {
    const body = {
      statements: all<Ast.Statement>(statements),
      transition: optional<Ast.Transition>(transition),
    };
    return { ...named(this, name), annotations: all(annotations), ...body };
  },
  transition_direct(_transition, target, _end): Ast.Transition {
    return { cases: [{ keysets: [], target: ast(target) }], at: at(this) };
  },
  transition_select(_transition, _select, _open, subjects, _close, _begin, cases, _end): Ast.Transition {
    return { subjects: ast(subjects), cases: all(cases), at: at(this) };
  },
  selectCase: (keysets, _colon, target, _end) => ({ keysets: ast(keysets), target: ast(target) }),

  control_type: blockType('controlType'),
  control_body(
    _control,
    name,
    typeParameters,
    parameters,
    constructor,
    _open,
    locals,
    _apply,
    body,
    _close,
  ): Ast.Control {
    return {
      kind: 'control',
      ...prototype(this, name, typeParameters, parameters),
      constructorParameters: optional(constructor) ?? [],
      locals: all(locals),
      body: ast(body),
    };
  },
  table(_table, name, _open, properties, _close): Ast.Table {
    return { kind: 'table', ...named(this, name), properties: all(properties) };
  },
  property: (annotations, constant, body) => ({
    ...annotated(annotations, body),
    constant: present(constant),
  }),
  propertyBody_key: (word, _equals, _open, list, _close) => ({
    kind: 'key',
    ...property(word),
    elements: all(list),
  }),
  propertyBody_actions: (word, _equals, _open, list, _close) => ({
    kind: 'actions',
    ...property(word),
    items: all(list),
  }),
  propertyBody_entries: (word, _equals, _open, list, _close) => ({
    kind: 'entries',
    ...property(word),
    entries: all(list),
  }),
  propertyBody_other: (word, value, _end) => ({ kind: 'other', ...property(word), value: ast(value) }),
  keyElement(expression, _colon, matchKind, annotations, _end): Ast.KeyElement {
    return {
      expression: ast(expression),
      matchKind: ast(matchKind),
      annotations: all(annotations),
      at: at(this),
    };
  },
  actionItem: (annotations, expression, _end): Ast.ActionItem => ({
    expression: ast(expression),
    annotations: all(annotations),
    at: at(expression),
  }),
  entry(constant, priority, keysets, _colon, action, annotations, _end): Ast.Entry {
    return {
      constant: present(constant),
      priority: optional(priority),
      keysets: ast(keysets),
      action: ast(action),
      annotations: all(annotations),
      at: at(this),
    };
  },
  entryPriority: (_priority, _equals, value, _colon) => ast(value),
};
