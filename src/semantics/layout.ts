/**
 * How a P4 type is flattened into leaves. A scalar is one leaf; a varbit is its length, then its bits; a
 * header is its validity bit, then its fields; a stack is its next index, then its elements.
 */
import type { Builder } from '../ir/builder.js';
import { totalWidth } from '../ir/expressions.js';
import type { Header, HeaderField, Variable } from '../ir/ir.js';
import { PADDING } from '../ir/variables.js';
import type { Field, Type } from './types.js';

const PLAIN_ENUM_WIDTH = 32;
const BOOL_LABELS = new Map([
  ['false', 0n],
  ['true', 1n],
]);

/** The type under any number of `type` declarations and serializable enums. */
export function representationOf(type: Type): Type {
  return (type.kind === 'newtype' || type.kind === 'enum') && type.underlying
    ? representationOf(type.underlying)
    : type;
}

/** Undefined unless the type is one leaf. */
export function scalarWidth(type: Type): number | undefined {
  const base = representationOf(type);
  if (base.kind === 'bits') return base.width;
  return base.kind === 'bool' ? 1 : base.kind === 'enum' ? PLAIN_ENUM_WIDTH : undefined;
}

/** Whether values of the type exist only at compile time. */
export const hasNoLeaves = ({ kind }: Type): boolean =>
  kind === 'int' || kind === 'string' || kind === 'match_kind';

export function isSigned(type: Type): boolean {
  const base = representationOf(type);
  return base.kind === 'bits' && base.signed;
}

/** The fields or elements of a type; elements are named `[0]`, `[1]` and so on. */
export function partsOf(type: Type): readonly Field[] {
  if ('fields' in type) return type.fields;
  if (type.kind === 'tuple')
    return type.elements.map((element, index) => ({ name: `[${index}]`, type: element }));
  if (type.kind !== 'stack') return [];
  return Array.from({ length: type.size }, (_, index) => ({ name: `[${index}]`, type: type.element }));
}

export const pathTo = (path: string, part: string): string =>
  part.startsWith('[') || !path ? path + part : `${path}.${part}`;

/** The leaves that come before the first part. */
const ownLeaves = (type: Type): number => (type.kind === 'header' || type.kind === 'stack' ? 1 : 0);

interface Shape {
  /** Where each part starts among the leaves, and then where the last one ends. */
  readonly starts: readonly number[];
  readonly indices: ReadonlyMap<string, number>;
}

const shapes = new WeakMap<Type, Shape>();

/** Of any type but a stack, whose elements need no list. */
export function shapeOf(type: Type): Shape {
  let shape = shapes.get(type);
  if (shape) return shape;
  const parts = partsOf(type);
  const starts = [ownLeaves(type)];
  for (const part of parts) starts.push(starts.at(-1)! + leafCount(part.type));
  const indices = new Map(parts.map((part, index) => [part.name, index]));
  shapes.set(type, (shape = { starts, indices }));
  return shape;
}

export function leafCount(type: Type): number {
  if (scalarWidth(type) !== undefined) return 1;
  if (type.kind === 'varbit') return 2;
  if (type.kind === 'stack') return 1 + type.size * leafCount(type.element);
  return shapeOf(type).starts.at(-1)!;
}

export function leafWidths(type: Type): number[] {
  const width = scalarWidth(type);
  if (width !== undefined) return [width];
  if (type.kind === 'varbit') return [32, type.width];
  const own = type.kind === 'header' ? [1] : type.kind === 'stack' ? [32] : [];
  return [...own, ...partsOf(type).flatMap((part) => leafWidths(part.type))];
}

/** Makes the variables of a value, in the order of its leaves. */
export function allocate(code: Builder, type: Type, name: string, temporary: boolean): Variable[] {
  const leaves: Variable[] = [];
  const add = (path: string, width: number, traits?: Partial<Variable>): Variable => {
    leaves.push(code.variable(path, width, { temporary, ...traits }));
    return leaves.at(-1)!;
  };

  function visit(part: Type, path: string, fields?: HeaderField[], field = ''): Header | undefined {
    const width = scalarWidth(part);
    if (width !== undefined) {
      const labels = part.kind === 'enum' ? part.members : part.kind === 'bool' ? BOOL_LABELS : undefined;
      const variable = add(path, width, { labels, signed: isSigned(part) });
      fields?.push({ name: field, variable });
    } else if (part.kind === 'varbit') {
      const length = add(`${path}.$length`, 32);
      const variable = add(path, part.width);
      fields?.push({ name: field, length, variable });
    } else if (part.kind === 'header') {
      const first = leaves.length;
      const valid = add(`${path}.$valid`, 1, { labels: BOOL_LABELS });
      const own: HeaderField[] = [];
      for (const each of part.fields) visit(each.type, pathTo(path, each.name), own, each.name);
      const spare = -totalWidth(own.filter((each) => !each.length).map((each) => each.variable)) & 7;
      const padding = spare > 0 ? [code.temporary(spare, pathTo(path, PADDING))] : [];
      own.push(...padding.map((variable) => ({ name: PADDING, variable })));
      const origin = code.temporary(32, `${path}.$origin`);
      const header: Header = { name: path, typeName: part.name, valid, fields: own, origin, siblings: [] };
      for (const leaf of [...leaves.slice(first), ...padding]) leaf.header = header;
      return header;
    } else {
      if (part.kind === 'stack') add(`${path}.$next`, 32);
      const headers = partsOf(part).map((each) =>
        visit(each.type, pathTo(path, each.name), fields, pathTo(field, each.name)),
      );
      if (part.kind !== 'union') return undefined;
      for (const header of headers)
        if (header) header.siblings = headers.filter((h): h is Header => !!h && h !== header);
    }
    return undefined;
  }

  visit(type, name);
  return leaves;
}

/** The bits that a value takes in a packet, with every varbit empty or full. */
export function wireWidth(type: Type, varbits: 'empty' | 'full'): number {
  if (type.kind === 'varbit') return varbits === 'full' ? type.width : 0;
  const parts = partsOf(type).map((part) => wireWidth(part.type, varbits));
  return scalarWidth(type) ?? parts.reduce((a, b) => (type.kind === 'union' ? Math.max(a, b) : a + b), 0);
}

export function containsType(type: Type, test: (part: Type) => boolean): boolean {
  if (test(type)) return true;
  return type.kind === 'stack'
    ? containsType(type.element, test)
    : partsOf(type).some((p) => containsType(p.type, test));
}
