import { LIMITS } from '../limits.js';
import type { Argument, BaseTypeName, Expression, Keyset, Name, TypeRef } from './ast.js';
import { all, ast, at, optional, present, text, token, type Actions, type Node } from './cst.js';
import { fail, plural } from './diagnostics.js';
import type { Token } from './lexer.js';
import { span } from './source.js';

/** Loosest first. Unlike C, P4 binds the bitwise operators tighter than comparisons. */
const PRECEDENCE = new Map(
  ['||', '&&', '== !=', '< > <= >=', '|', '^', '&', '<< >>', '++ + - |+| |-|', '* / %'].flatMap(
    (group, level) => group.split(' ').map((operator) => [operator, level] as const),
  ),
);

/** Builds `first operator operand operator operand ...`, in which `? expression :` counts as an operator. */
function applyPrecedence(first: Node, operatorList: Node, operandList: Node): Expression {
  if (!present(operatorList)) return ast(first);
  const operators = operatorList.children;
  const operands = all<Expression>(operandList);
  let next = 0;
  const upcoming = (): number =>
    next < operators.length ? (PRECEDENCE.get(text(operators[next])) ?? -1) : -1;
  function climb(left: Expression, lowest: number): Expression {
    for (let level = upcoming(); level >= lowest; level = upcoming()) {
      const operator = text(operators[next]);
      const right = climb(operands[next++], level + 1);
      left = { kind: 'binary', operator, left, right, at: span(left.at, right.at) };
    }
    return left;
  }

  const choices: { condition: Expression; then: Expression }[] = [];
  let last = climb(ast(first), 0);
  while (next < operators.length) {
    choices.push({ condition: last, then: ast(operators[next]) });
    last = climb(operands[next++], 0);
  }
  return choices.reduceRight(
    (otherwise, choice): Expression => ({
      kind: 'conditional',
      ...choice,
      otherwise,
      at: span(choice.condition.at, otherwise.at),
    }),
    last,
  );
}

const INTEGER = /^(?:(\d+)([ws]))?(?:0x([\da-f_]+)|0b([01_]+)|0o([0-7_]+)|(?:0d|(?=\d))([\d_]+))$/i;

function integer(token: Token): Expression {
  const [, width, sign, hex, binary, octal, decimal] =
    INTEGER.exec(token.text) ?? fail(`'${token.text}' is not a number`, token);
  if (Number(width) > LIMITS.bitWidth || token.text.length > 2 * LIMITS.bitWidth) {
    fail(`this number is wider than the limit of ${plural(LIMITS.bitWidth, 'bit')}`, token);
  }
  const digits = hex ? `0x0${hex}` : binary ? `0b0${binary}` : octal ? `0o0${octal}` : `0${decimal}`;
  const value = BigInt(digits.replaceAll('_', ''));
  return {
    kind: 'integer',
    value,
    width: width ? Number(width) : undefined,
    signed: sign?.toLowerCase() === 's',
    at: token,
  };
}

function literalOrName(token: Token): Expression {
  const { text } = token;
  if (token.kind === 'number') return integer(token);
  if (token.kind === 'string')
    return { kind: 'string', value: text.slice(1, -1).replace(/\\(["\\])/g, '$1'), at: token };
  if (text === 'true' || text === 'false') return { kind: 'boolean', value: text === 'true', at: token };
  if (text === '_') return { kind: 'dontCare', at: token };
  return { kind: 'name', name: { text, at: token }, global: false, at: token };
}

export function withDimensions(type: TypeRef, sizes: Expression[]): TypeRef {
  if (sizes.length > LIMITS.nesting) fail(`this type nests more than ${LIMITS.nesting} deep`, type.at);
  return sizes.reduce(
    (element, size): TypeRef => ({ kind: 'stack', element, size, at: span(type.at, size.at) }),
    type,
  );
}

/** Builds names, types, expressions and keysets. */
export const EXPRESSION_ACTIONS: Actions = {
  name(_token): Name {
    return { text: text(this), at: token(this) };
  },
  someCommas: (first, _commas, rest) => [ast(first), ...all(rest)],
  commas: (list) => optional(list) ?? [],
  trailingCommas: (list, _comma) => optional(list) ?? [],

  typeRef: (type, sizes) => withDimensions(ast(type), all(sizes)),
  dimension: (_open, size, _close) => ast(size),
  simpleType_named(dot, name, typeArguments): TypeRef {
    const rest = { name: ast<Name>(name), global: present(dot), at: at(this) };
    return { kind: 'named', typeArguments: optional(typeArguments), ...rest };
  },
  simpleType_sized(name, width): TypeRef {
    return { kind: 'sized', name: text(name) as 'bit', width: ast(width), at: at(this) };
  },
  simpleType_tuple(_tuple, elements): TypeRef {
    return { kind: 'tuple', elements: ast(elements), at: at(this) };
  },
  simpleType_base: (name): TypeRef => ({ kind: 'base', name: text(name) as BaseTypeName, at: at(name) }),
  width: (_open, first, operators, operands, _close) => applyPrecedence(first, operators, operands),
  typeArguments: (_open, list, _close) => ast(list),
  typeParameters: (_open, list, _close) => ast(list),

  expression: applyPrecedence,
  choice: (_question, then, _colon) => ast(then),
  operand_unary(operator, operand): Expression {
    return { kind: 'unary', operator: text(operator), operand: ast(operand), at: at(this) };
  },
  operand_cast(_open, type, _close, operand): Expression {
    return { kind: 'cast', type: ast(type), operand: ast(operand), at: at(this) };
  },
  operand_suffixed(primary, suffixes): Expression {
    let base = ast<Expression>(primary);
    for (const suffix of suffixes.children) {
      const part = ast<Expression>(suffix);
      const whole = span(token(this), at(suffix));
      base = Object.assign(part, part.kind === 'call' ? { callee: base, at: whole } : { base, at: whole });
    }
    return base;
  },
  primary_token: (node) => literalOrName(token(node)),
  primary_bracketed(_open, inner, _close): Expression {
    return { ...ast<Expression>(inner), at: at(this) };
  },
  primary_global(_dot, name): Expression {
    return { kind: 'name', name: ast(name), global: true, at: at(this) };
  },
  primary_invalid: (node): Expression => ({ kind: 'invalid', at: at(node) }),
  primary_rest: (node): Expression => ({ kind: 'rest', at: at(node) }),
  primary_braces(_open, items, _close): Expression {
    return { kind: 'braces', items: ast(items), at: at(this) };
  },
  suffix_member: (_dot, name) => ({ kind: 'member', name: ast(name) }),
  suffix_call: (list) => ({ kind: 'call', arguments: ast(list) }),
  suffix_genericCall: (types, list) => ({ kind: 'call', typeArguments: ast(types), arguments: ast(list) }),
  suffix_genericApply: (types, _dot, name) => ({
    kind: 'member',
    name: { text: 'apply', at: at(name) },
    typeArguments: ast(types),
  }),
  suffix_index: (_open, index, _close) => ({ kind: 'index', index: ast(index) }),
  suffix_slice: (_open, high, _colon, low, _close) => ({ kind: 'slice', high: ast(high), low: ast(low) }),
  suffix_sizedSlice: (_open, low, _plus, _colon, width, _close) => ({
    kind: 'sizedSlice',
    low: ast(low),
    width: ast(width),
  }),
  arguments: (_open, list, _close) => ast(list),
  argument_named: (name, _equals, value): Argument => ({ name: ast(name), value: ast(value) }),
  argument_positional: (value): Argument => ({ value: ast(value) }),

  keysets_tuple: (_open, list, _close, _colon) => ast(list),
  keysets_list: (_open, list, _close, _colon) => ast(list),
  keysets_single: (keyset) => [ast(keyset)],
  keyset(node): Keyset {
    if (node.rule !== 'expression') return ast(node);
    const value = ast<Expression>(node);
    return value.kind === 'dontCare' ? { kind: 'any', at: value.at } : { kind: 'value', value, at: value.at };
  },
  keyset_default: (node): Keyset => ({ kind: 'any', at: at(node) }),
  keyset_set(left, operator, right): Keyset {
    if (text(operator) === '..') return { kind: 'range', low: ast(left), high: ast(right), at: at(this) };
    return { kind: 'mask', value: ast(left), mask: ast(right), at: at(this) };
  },
};
