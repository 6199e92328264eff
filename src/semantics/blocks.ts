/** Parsers and controls: their declaration, and their inlining. */
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import type { Context } from './context.js';
import { defineBlockType, refuseBlockParameters, requireDirectionless } from './declare-types.js';
import { bind, type Bindings } from './generics.js';
import { declareBindings, declareParameters } from './inline.js';
import { writeStates } from './parsers.js';
import { resolveParameters, resolveSignature } from './resolve-type.js';
import { describe, isBlock, type BlockType } from './types.js';
import type { Instance, Value } from './values.js';

export function declareBlock(cx: Context, node: Ast.Parser | Ast.Control): void {
  const signatureScope = cx.inner();
  const { typeParameters, ...rest } = resolveSignature(signatureScope, node);
  const apply = { ...rest, typeParameters: [] };
  const constructor = { ...apply, parameters: resolveParameters(signatureScope, node.constructorParameters) };
  requireDirectionless(constructor);
  refuseBlockParameters(apply);
  const concrete = constructor.parameters.find(
    ({ type }) => isBlock(type) && type.definition.constructors.length > 0,
  );
  if (concrete) {
    fail(
      `a parameter cannot have type ${describe(concrete.type)}`,
      concrete.at,
      'declare a parser or control type without a body',
    );
  }
  const optional = [...apply.parameters, ...constructor.parameters].find((parameter) => parameter.optional);
  if (optional) fail(`a ${node.kind} with a body cannot have an optional parameter`, optional.at);

  const definition = { typeParameters, apply, constructors: [constructor] };
  const type: BlockType = {
    kind: node.kind,
    name: node.name.text,
    definition,
    typeArguments: typeParameters,
  };
  cx.session.blocks.set(definition, { declaration: node, home: cx.inner() });
  const check = (): void => void cx.code.body(() => writeBlock(cx, type, undefined, node.name.text, []));
  cx.session.attempt(() => cx.session.measure(definition, check));
  defineBlockType(cx, node.name, type);
}

/** Emits the body of a parser or control. Without an instance, it is checked with unknown arguments. */
export function writeBlock(
  cx: Context,
  type: BlockType,
  instance: Instance | undefined,
  prefix: string,
  values: readonly (Value | undefined)[],
  inferred: Bindings = new Map(),
): void {
  const { code } = cx;
  const { typeParameters, apply, constructors } = type.definition;
  const { declaration, home } = cx.session.blocks.get(type.definition)!;
  const label = code.label(declaration.kind === 'parser' ? 'accept' : 'return');
  const returnTo = declaration.kind === 'control' ? { label } : undefined;
  const outer = home.inner({
    region: declaration.kind,
    owner: instance,
    prefix,
    escape: cx.here.escape,
    returnTo,
  });
  const typeArguments = typeParameters.map(
    (parameter, index) => inferred.get(parameter) ?? type.typeArguments[index],
  );
  declareBindings(outer, bind(typeParameters, typeArguments), declaration.at);
  declareParameters(outer, apply!.parameters, values);
  const { parameters } = constructors[0];
  declareParameters(
    outer,
    parameters,
    parameters.map(({ name }) => instance?.arguments.get(name)),
  );

  const inner = outer.inner();
  const body = code.body(() => {
    for (const local of declaration.locals) inner.declare(local);
    if (declaration.kind === 'parser') writeStates(inner, declaration, label);
    else inner.execute(declaration.body);
  });
  code.emit({
    kind: 'block',
    label,
    callee: { kind: declaration.kind, name: prefix },
    body,
    at: declaration.name.at,
  });
}
