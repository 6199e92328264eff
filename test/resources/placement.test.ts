import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answerTo, measuresFor, readRows } from './recorded.js';
import { checkTna, checkV1, rulesOf, setter, stagesOf } from './support.js';

const RESULTS = fileURLToPath(new URL('recorded/results.jsonl', import.meta.url));

test.each(readRows(RESULTS).filter((row) => !row.repo))(
  'agrees with the compiler on $program for $target',
  async (row) => {
    const ours = await answerTo(row, RESULTS);
    const missed = measuresFor(row).filter(
      ([name, holds]) => !name.endsWith('to the block') && !holds(ours, row),
    );
    expect(missed.map(([name]) => name)).toEqual([]);
  },
);

const [A, B, C, D] = ['a', 'b', 'c', 'd'].map((name) => `hdr.h.${name}`);

test.each([
  ['match', setter('s', A, B) + setter('t', B, C), '1'],
  ['action', setter('s', A, B) + setter('t', C, B), '1'],
  ['reverse read', setter('s', A, B) + setter('t', C, A), '0'],
])('a %s dependency', async (kind, locals, stage) => {
  const report = await checkV1({ locals, ingress: 's.apply(); t.apply();' });
  expect(stagesOf(report)).toEqual({ s: '0', t: stage });
  expect(report.dependencies).toMatchObject([{ from: 0, to: 1, kind }]);
});

test('tables that exclude each other, by a condition, a miss or a return, share a stage', async () => {
  const locals = setter('s', A, B, 32, 'const default_action = NoAction;') + setter('t', C, B);
  for (const ingress of [
    'if (hdr.h.p == 1) s.apply(); else t.apply();',
    'if (s.apply().miss) t.apply();',
    'switch (s.apply().action_run) { NoAction: { t.apply(); } }',
    'if (hdr.h.p == 1) { s.apply(); return; } t.apply();',
    'if (hdr.h.p == 1) { s.apply(); exit; } t.apply();',
  ]) {
    const expected = { s: '0', t: ingress.includes('exit') ? '1' : '0' };
    expect([ingress, stagesOf(await checkV1({ locals, ingress }))]).toEqual([ingress, expected]);
  }
  expect(stagesOf(await checkV1({ locals, ingress: 'if (s.apply().hit) t.apply();' }))).toEqual({
    s: '0',
    t: '1',
  });
});

test('annotations move tables', async () => {
  const tables = (annotation: string) =>
    setter('s', A, B) + setter('t', C, B).replace('table', `${annotation} table`);
  const ingress = 's.apply(); t.apply();';
  expect(stagesOf(await checkV1({ locals: tables('@stage(5)'), ingress }))).toEqual({ s: '0', t: '5' });
  expect(stagesOf(await checkV1({ locals: tables('@ignore_table_dependency("s")'), ingress }))).toEqual({
    s: '0',
    t: '0',
  });
});

test('ingress and egress draw on the same stages', async () => {
  const types = 'register<bit<32>>(131072) one; register<bit<32>>(131072) two;';
  const report = await checkV1({ types, ingress: 'one.write(0, 1);', egress: 'two.write(0, 1);' });
  expect(report.perStage.map(({ mapRam }) => mapRam.used)).toEqual([33, 33]);
});

test('a table waits for the others that use its register', async () => {
  const locals = `register<bit<32>>(16) r; ${setter('s', A, B)}`;
  const { tables } = await checkV1({
    locals,
    ingress: `if (hdr.h.p == 1) r.write(0, 1); else { s.apply(); r.write(0, ${B}); }`,
  });
  expect(tables.filter(({ kind }) => kind === 'statements').map(({ stages }) => stages)).toEqual([[1], [1]]);
});

test('fields that share a container cost a stage, until the stages run out', async () => {
  const locals =
    setter('s', 'hdr.work.w0', 'hdr.work.h0', 16) + setter('t', 'hdr.work.w0', 'hdr.work.h1', 16);
  const roomy = await checkTna(locals, 's.apply(); t.apply();');
  expect(roomy.chain.at(-1)!.reason).toBe('hdr.work.h0 and hdr.work.h1 share a container');
  expect(await checkTna(locals, 's.apply(); t.apply();', { stages: 1 })).toMatchObject({
    fits: true,
    stages: 1,
  });
});

test("a control's arguments take no stage, even where they overlap", async () => {
  const types = `control Lookup(in bit<32> key, out bit<32> value) { ${setter('t', 'key', 'value')} apply { t.apply(); } }`;
  expect((await checkV1({ types, ingress: `Lookup.apply(${A}, ${A});` })).stages).toBe(1);
});

test('too many stages come with the chain of fields that forces them', async () => {
  const report = await checkV1(
    {
      locals: setter('s', A, B) + setter('t', B, C) + setter('u', C, D),
      ingress: 's.apply(); t.apply(); u.apply();',
    },
    { stages: 2 },
  );
  expect(rulesOf(report)).toEqual(['stages']);
  expect(report.chain.map(({ reason }) => reason)).toEqual([
    '',
    'reads hdr.h.b, which I.s writes',
    'reads hdr.h.c, which I.t writes',
  ]);
});

test('or with the memory that ran out', async () => {
  const locals =
    setter('s', `${A}: lpm`, B, 32, 'size = 12288;') + setter('t', `${A}: ternary`, C, 32, 'size = 24576;');
  const report = await checkV1({ locals, ingress: 's.apply(); t.apply();' }, { stages: 2 });
  expect(stagesOf(report)).toEqual({ s: '0', t: '1,2' });
  expect(report.chain.at(-1)!.reason).toBe(
    'stage 0 ran out of TCAM blocks; its entries fill the TCAM up to stage 2',
  );
});

test('the blocks of a wide ternary entry stay in one column', async () => {
  const locals = setter('s', 'meta.wide: ternary', B, 32, 'size = 1536;');
  const { perStage } = await checkV1({ meta: 'bit<296> wide;', locals, ingress: 's.apply();' });
  expect(perStage.map(({ tcam }) => tcam.used)).toEqual([14, 7]);
});

test('a control that is far too long is refused by its count of tables', async () => {
  const { violations } = await checkV1({ ingress: `${A} = ${A} + ${B};`.repeat(801) });
  expect(violations).toMatchObject([
    { rule: 'stages', message: expect.stringContaining('at least 801 logical tables') },
  ]);
});

test('a table of any size gets an answer', async () => {
  const report = await checkV1({
    locals: setter('s', `${A}: lpm`, B, 32, 'size = 16000000;'),
    ingress: 's.apply();',
  });
  expect(report.violations[0].message).toContain('more than 200 stages');
});

test('every placement keeps its dependencies and its budgets', async () => {
  const field = fc.constantFrom(A, B, C, D);
  const table = fc.record({
    key: field,
    target: field,
    kind: fc.constantFrom('exact', 'ternary'),
    size: fc.constantFrom(16, 9000, 200000),
    guard: fc.option(field),
  });
  const property = fc.asyncProperty(
    fc.array(table, { minLength: 1, maxLength: 8 }),
    fc.constantFrom('tofino1', 'tofino2'),
    async (list, target) => {
      const locals = list
        .map(({ key, kind, target: set, size }, index) =>
          setter(`t${index}`, `${key}: ${kind}`, set, 32, `size = ${size};`),
        )
        .join('\n');
      const ingress = list
        .map(({ guard }, index) => `${guard ? `if (${guard} == 1)` : ''} t${index}.apply();`)
        .join('\n');
      const report = await checkV1({ locals, ingress }, target);
      const spans = Object.values(stagesOf(report)).map((stages) => String(stages).split(',').map(Number));
      list.forEach((later, b) =>
        list.slice(0, b).forEach((earlier, a) => {
          const gap = [later.key, later.target, later.guard].includes(earlier.target)
            ? 1
            : earlier.key === later.target
              ? 0
              : -Infinity;
          expect(spans[b][0]).toBeGreaterThanOrEqual(spans[a].at(-1)! + gap);
        }),
      );
      for (const { used, available } of report.perStage.flatMap(Object.values))
        expect(used).toBeLessThanOrEqual(available);
      expect(report.stages).toBeGreaterThanOrEqual(report.criticalPath);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 30 });
});

test('a block waits for the tables of a longer chain if that saves the last stage', async () => {
  // A stage has the map RAMs for two of these registers.
  const register = (name: string) => `Register<bit<32>, bit<16>>(65536) ${name}_cells;
    RegisterAction<bit<32>, bit<16>, bit<32>>(${name}_cells) ${name} = {
      void apply(inout bit<32> cell, out bit<32> result) { cell = cell + 1; result = cell; } };`;
  const report = await checkTna(
    ['a', 'b', 'c', 'd', 'e'].map(register).join('\n') +
      setter(
        'last',
        'hdr.work.w0: exact; hdr.work.w1: exact; hdr.work.w2: exact; hdr.work.w3: exact',
        'hdr.ipv4.src',
      ),
    `hdr.work.w0 = a.execute(hdr.work.h0); hdr.work.w1 = b.execute(hdr.work.h0);
     if (hdr.ipv4.ttl == 1) hdr.work.w2 = c.execute(hdr.work.h0);
     if (hdr.ipv4.ttl == 2) hdr.work.w3 = d.execute(hdr.work.h0);
     if (hdr.ipv4.ttl == 3) { hdr.ipv4.dst = 1; if (hdr.ipv4.tos == 1) hdr.work.w5 = e.execute(hdr.work.h0); }
     last.apply();`,
    { stages: 3 },
  );
  expect(report).toMatchObject({ fits: true, stages: 3 });
});
