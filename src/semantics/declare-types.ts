import { allOnes } from '../ir/arithmetic.js';
import { constant, valueOf } from '../ir/expressions.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { annotationOf, ON_DEMAND } from './annotations.js';
import { checkAnnotations } from './check-annotations.js';
import type { Context } from './context.js';
import { coerce } from './conversions.js';
import { declareTypeParameters, requireDistinct, resolveSignature, resolveType } from './resolve-type.js';
import { checkedSize, checkFieldType } from './type-rules.js';
import { describe, isBlock, MATCH_KIND, mentions } from './types.js';
import type { AggregateType, BlockType, EnumType, ExternType, Signature, Type } from './types.js';
import { scalar } from './values.js';

function defineType(cx: Context, name: Ast.Name, type: Type): Type {
  cx.scope.declare(name, { kind: 'type', type });
  return type;
}

/** Parsers, controls and packages may share a name when their constructors can be told apart. */
export function defineBlockType(cx: Context, name: Ast.Name, type: BlockType): void {
  const [ours] = type.definition.constructors;
  cx.scope.declare(name, { kind: 'type', type }, (earlier) => {
    const theirs =
      earlier.kind === 'type' && earlier.type.kind === type.kind && earlier.type.definition.constructors[0];
    return !!ours && !!theirs && distinguishable(ours, theirs);
  });
}

export function declareAggregate(cx: Context, node: Ast.Aggregate): Type {
  const inner = cx.inner();
  const typeParameters = declareTypeParameters(inner, node.typeParameters);
  requireDistinct(
    node.fields.map((field) => field.name),
    'field',
  );
  const withheld = cx.session.hasOnDemandFields
    ? []
    : node.fields.filter((field) => annotationOf(field, ON_DEMAND));
  const fields = node.fields
    .filter((field) => !withheld.includes(field))
    .map((field) => {
      const type = resolveType(inner, field.type);
      checkFieldType(node.kind, type, field.type.at);
      checkAnnotations(cx, field);
      return { name: field.name.text, type, annotations: field.annotations };
    });
  const flexible =
    [node, ...node.fields].some((each) => annotationOf(each, 'flexible')) ||
    fields.some(({ type }) => type.kind === 'struct' && type.flexible);
  const type: AggregateType = {
    kind: node.kind,
    name: node.name.text,
    definition: { typeParameters },
    typeArguments: typeParameters,
    fields,
    flexible,
    withheld: withheld.map((field) => field.name.text),
  };
  return defineType(cx, node.name, checkedSize(type, node.name.at));
}

export function declareEnum(cx: Context, node: Ast.Enum): Type {
  requireDistinct(
    node.members.map((member) => member.name),
    'member',
  );
  const underlying = node.underlying && resolveType(cx, node.underlying);
  if (underlying && underlying.kind !== 'bits') {
    fail(`an enum is built on bit<W> or int<W>, not ${describe(underlying)}`, node.underlying!.at);
  }
  const type: EnumType = { kind: 'enum', name: node.name.text, members: new Map(), underlying };
  // A member's value may name the members before it.
  const inner = cx.inner();
  node.members.forEach(({ name, value: expression }, index) => {
    if (!underlying || !expression) return void type.members.set(name.text, BigInt(index));
    const value = inner.evaluate(expression);
    const pattern = valueOf(coerce(inner, value, underlying, expression.at).leaves[0]);
    if (pattern === undefined)
      fail('the value of an enum member must be known at compile time', expression.at);
    const highest = allOnes(underlying.width - Number(underlying.signed));
    if (
      typeof value.literal === 'bigint' &&
      (value.literal > highest || value.literal < (underlying.signed ? ~highest : 0n))
    ) {
      fail(`${value.literal} does not fit in ${describe(underlying)}`, expression.at);
    }
    type.members.set(name.text, pattern);
    inner.scope.declare(name, {
      kind: 'value',
      value: scalar(underlying, constant(pattern, underlying.width), true),
    });
  });
  return defineType(cx, node.name, type);
}

export function declareTypedef(cx: Context, { kind, name, type: source }: Ast.Typedef): void {
  const type =
    source.kind === 'enum'
      ? declareEnum(cx, source)
      : 'fields' in source
        ? declareAggregate(cx, source)
        : resolveType(cx, source);
  if (kind === 'typedef') return void defineType(cx, name, type);
  if (!['bits', 'bool', 'newtype'].includes(type.kind))
    fail(`'type' cannot be built on ${describe(type)}`, source.at, 'use typedef');
  defineType(cx, name, checkedSize({ kind: 'newtype', name: name.text, underlying: type }, name.at));
}

export function declareMembers(cx: Context, { kind, members }: Ast.Members): void {
  const errors = cx.session.errorType.members;
  for (const name of members) {
    if (kind === 'matchKinds') {
      cx.scope.declare(name, {
        kind: 'value',
        value: { type: MATCH_KIND, leaves: [], literal: name.text, compileTime: true },
      });
    } else if (errors.has(name.text)) fail(`error '${name.text}' is already declared`, name.at);
    else errors.set(name.text, BigInt(errors.size));
  }
}

/** Overloads are told apart by the number and the names of their parameters. */
export function distinguishable(a: Signature, b: Signature): boolean {
  const names = (signature: Signature): string =>
    signature.parameters
      .map((parameter) => parameter.name)
      .sort()
      .join();
  return a.name !== b.name || names(a) !== names(b);
}

export function requireDirectionless({ parameters }: Pick<Signature, 'parameters'>): void {
  const directed = parameters.find((parameter) => parameter.direction !== 'none');
  if (directed) fail('a constructor parameter cannot have a direction', directed.at);
}

/** A parser or control reaches another only through its constructor. */
export function refuseBlockParameters({ parameters }: Pick<Signature, 'parameters'>): void {
  const block = parameters.find((parameter) => isBlock(parameter.type));
  if (block) fail(`only a constructor can take a ${block.type.kind}`, block.at);
}

export function declareExtern(cx: Context, node: Ast.Extern): void {
  const typeParameters = node.typeParameters.map((name) => ({ kind: 'variable', name: name.text }) as const);
  const definition: ExternType['definition'] = { typeParameters, constructors: [], methods: [] };
  defineType(cx, node.name, {
    kind: 'extern',
    name: node.name.text,
    definition,
    typeArguments: typeParameters,
  });
  const inner = cx.inner();
  node.typeParameters.forEach((name, index) => defineType(inner, name, typeParameters[index]));
  for (const method of node.methods) {
    checkAnnotations(cx, method);
    const signature = resolveSignature(inner.inner(), method);
    const isConstructor = method.name.text === node.name.text;
    if (isConstructor && method.result) fail('a constructor has no result type', method.result.at);
    if (!isConstructor && !method.result)
      fail(`method '${method.name.text}' needs a result type`, method.name.at);
    if (
      ![...definition.constructors, ...definition.methods].every((other) => distinguishable(other, signature))
    ) {
      fail(`'${method.name.text}' is already declared with these parameters`, method.name.at);
    }
    if (signature.result.kind === 'int' || signature.result.kind === 'string') {
      fail(`a method cannot return ${describe(signature.result)}`, method.result!.at);
    }
    const isSelf = (type: Type): boolean => 'definition' in type && type.definition === definition;
    const recursive = signature.parameters.find((parameter) => mentions(parameter.type, isSelf));
    if (recursive) fail(`'${node.name.text}' cannot be used inside its own declaration`, recursive.at);
    if (isConstructor) {
      requireDirectionless(signature);
      definition.constructors.push(signature);
    } else definition.methods.push({ ...signature, abstract: method.abstract });
  }
}

export function declareBlockType(cx: Context, node: Ast.BlockType): void {
  const { typeParameters, ...rest } = resolveSignature(cx.inner(), node);
  const signature = { ...rest, typeParameters: [] };
  const isPackage = node.kind === 'package';
  if (isPackage) requireDirectionless(signature);
  else refuseBlockParameters(signature);
  const definition = {
    typeParameters,
    apply: isPackage ? undefined : signature,
    constructors: isPackage ? [signature] : [],
  };
  const kind = node.kind.replace('Type', '') as BlockType['kind'];
  defineBlockType(cx, node.name, { kind, name: node.name.text, definition, typeArguments: typeParameters });
}
