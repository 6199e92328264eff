import type * as Ast from '../syntax/ast.js';
import type { Position } from '../syntax/source.js';

export interface BitsType {
  readonly kind: 'bits';
  readonly width: number;
  readonly signed: boolean;
}

export interface TypeVariable {
  readonly kind: 'variable';
  readonly name: string;
}

/** Also the type of `error`, and of a table's `action_run`. */
export interface EnumType {
  readonly kind: 'enum';
  readonly name: string;
  readonly members: Map<string, bigint>;
  /** Present in a serializable enum. */
  readonly underlying?: BitsType;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly annotations?: readonly Ast.Annotation[];
}

export interface Parameter extends Field {
  readonly direction: Ast.Direction;
  readonly optional: boolean;
  readonly initializer?: Ast.Expression;
  readonly at: Position;
}

export interface Signature {
  readonly name: string;
  readonly typeParameters: readonly TypeVariable[];
  readonly parameters: readonly Parameter[];
  readonly result: Type;
  readonly annotations: readonly Ast.Annotation[];
  readonly at: Position;
}

/** Two types are the same when they share the definition and the arguments. */
interface Declared<Definition> {
  readonly name: string;
  readonly definition: Definition & { readonly typeParameters: readonly TypeVariable[] };
  /** The type parameters themselves until the type is specialised. */
  readonly typeArguments: readonly Type[];
}

export interface AggregateType extends Declared<object> {
  readonly kind: 'struct' | 'header' | 'union';
  readonly fields: readonly Field[];
  /** It or a part of it is marked `@flexible`: as a header, it is padded at its end to whole bytes. */
  readonly flexible?: boolean;
  /** The names of its on-demand fields, while they are left out. */
  readonly withheld?: readonly string[];
}

export interface ExternType extends Declared<{
  constructors: Signature[];
  methods: (Signature & { abstract: boolean })[];
}> {
  readonly kind: 'extern';
}

/** A package has no `apply`; a parser or control type without a body has no constructor. */
export interface BlockType extends Declared<{ apply?: Signature; constructors: Signature[] }> {
  readonly kind: 'parser' | 'control' | 'package';
}

export interface StackType {
  readonly kind: 'stack';
  readonly element: Type;
  readonly size: number;
}

export type Type =
  | BitsType
  | TypeVariable
  | EnumType
  | AggregateType
  | ExternType
  | BlockType
  | StackType
  | { readonly kind: 'varbit'; readonly width: number }
  | { readonly kind: 'newtype'; readonly name: string; readonly underlying: Type }
  | { readonly kind: 'tuple'; readonly elements: readonly Type[] }
  | { readonly kind: 'list'; readonly element: Type }
  /** `{ a = 1 }` before it is converted to a struct or header. */
  | { readonly kind: 'record'; readonly fields: readonly Field[] }
  /** `invalid` and `rest` are the types of `{#}` and `...`. */
  | { readonly kind: 'bool' | 'int' | 'string' | 'match_kind' | 'void' | 'dontCare' | 'invalid' | 'rest' };

export const BOOL: Type = { kind: 'bool' };
export const INT: Type = { kind: 'int' };
export const STRING: Type = { kind: 'string' };
export const VOID: Type = { kind: 'void' };
export const DONT_CARE: Type = { kind: 'dontCare' };
export const MATCH_KIND: Type = { kind: 'match_kind' };
export const bits = (width: number, signed = false): BitsType => ({ kind: 'bits', width, signed });

export const isAggregate = (type: Type): type is AggregateType =>
  type.kind === 'struct' || type.kind === 'header' || type.kind === 'union';
export const isBlock = (type: Type): type is BlockType =>
  type.kind === 'parser' || type.kind === 'control' || type.kind === 'package';
export const isObject = (type: Type): type is BlockType | ExternType =>
  type.kind === 'extern' || isBlock(type);

/** A generic type that was named without its arguments. */
export const isUnspecialised = (type: Type): boolean =>
  'definition' in type &&
  type.typeArguments.length > 0 &&
  type.typeArguments === type.definition.typeParameters;

/** The types that a type is written with, one level down. */
export function componentsOf(type: Type): readonly Type[] {
  if ('typeArguments' in type) return type.typeArguments;
  if ('element' in type) return [type.element];
  return type.kind === 'tuple' ? type.elements : [];
}

export const mentions = (type: Type, test: (part: Type) => boolean): boolean =>
  test(type) || componentsOf(type).some((part) => mentions(part, test));

export function describe(type: Type): string {
  const list = (types: readonly Type[]): string => `<${types.map(describe).join(', ')}>`;
  switch (type.kind) {
    case 'bits':
      return `${type.signed ? 'int' : 'bit'}<${type.width}>`;
    case 'varbit':
      return `varbit<${type.width}>`;
    case 'stack':
      return `${describe(type.element)}[${type.size}]`;
    case 'tuple':
      return `tuple${list(type.elements)}`;
    case 'list':
      return `list${list([type.element])}`;
    case 'record':
      return `{ ${type.fields.map((field) => field.name).join(', ')} }`;
    case 'dontCare':
      return '_';
    case 'invalid':
      return '{#}';
    case 'rest':
      return '...';
    default:
      if (!('name' in type)) return type.kind;
      return 'typeArguments' in type && type.typeArguments.length > 0
        ? type.name + list(type.typeArguments)
        : type.name;
  }
}
