import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { v1, type Parts } from '../support.js';
import { stack } from './support.js';

describe('control-plane names', () => {
  const resourcesOf = (parts: Parts) => compile(v1(parts)).build.pipeline.resources;

  test('of instances', () => {
    const types = `control C()(register<bit<8>> r) { @name("renamed") table t { actions = {} } @name(".top") table u { actions = {} } apply {} }`;
    const resources = resourcesOf({
      types,
      locals: 'C(register<bit<8>>(1)) c; counter(1, CounterType.bytes) n[2];',
      ingress: 'c.apply();',
    });
    expect(resources.map((each) => each.name)).toEqual(['I.c.r', 'I.n[0]', 'I.n[1]', 'I.c.renamed', 'top']);
  });

  test('of keys', () => {
    const keys = ['hdr.h.isValid()', 'hdr.s[N + 1].v', 'hdr.h.a[N+:4]', 'hdr.h.a & 0xF0', 'meta.m'].map(
      (key) => `${key}: exact;`,
    );
    const [table] = resourcesOf({
      ...stack,
      types: `${stack.types} const int N = 1;`,
      meta: '@name(".m2") bit<8> m;',
      locals: `table t { key = { ${keys.join('')} } actions = {} }`,
    });
    expect(table.kind === 'table' && table.keys.map((key) => key.name)).toEqual([
      'hdr.h.$valid$',
      'hdr.s[2].v',
      'hdr.h.a[4:1]',
      'hdr.h.a & 0xf0',
      'm2',
    ]);
  });
});
