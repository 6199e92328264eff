import { expect, test } from 'vitest';
import { Random } from '../../src/externs/random.js';
import { compile, Switch, type FieldMatch } from '../../src/index.js';
import { ENGINES, v1 } from '../support.js';

interface Rule {
  handle: number;
  id: number;
  rank: number;
  matches(key: bigint[]): boolean;
  example: bigint[];
}

const SHAPES: [kind: string, width: number][][] = [
  [
    ['ternary', 120],
    ['ternary', 104],
    ['range', 16],
  ],
  [['exact', 8]],
  [
    ['exact', 48],
    ['exact', 8],
  ],
  [['lpm', 32]],
  [
    ['exact', 8],
    ['lpm', 128],
  ],
  [
    ['ternary', 32],
    ['ternary', 40],
  ],
  [
    ['ternary', 16],
    ['range', 32],
    ['range', 48],
  ],
];

test.each(SHAPES.map((shape) => [shape.join(' '), shape] as const))(
  'a table keyed by %s agrees with a scan while it changes',
  (_, shape) => {
    const program = compile(
      v1({
        fields: `bit<16> id; ${shape.map(([, width], i) => `bit<${width}> k${i};`).join(' ')}`,
        locals: `action mark(bit<16> id) { hdr.h.id = id; }
        table t { key = { ${shape.map(([kind], i) => `hdr.h.k${i}: ${kind};`).join(' ')} } actions = { mark; } size = 4096; }`,
        ingress: 't.apply();',
      }),
    );
    const random = new Random(shape.length + shape[0][1]);
    const noise = (width: number) =>
      BigInt.asUintN(
        width,
        [0, 1, 2, 3].reduce((n) => (n << 32n) | BigInt(random.word() >>> 0), 0n),
      );
    const devices = ENGINES.map((engine) => new Switch(program, { engine }));
    const prioritised = shape.some(([kind]) => kind === 'ternary');
    const taken = new Map<string, Rule>();
    // Keys near those of other rules make rules overlap.
    const near = () => {
      const base =
        taken.size > 0 && random.below(4)
          ? random.pick([...taken.values()]).example
          : shape.map(([, width]) => noise(width));
      return base.map((value, i) => (random.below(2) ? value : value ^ noise(random.below(shape[i][1] + 1))));
    };

    function add(id: number) {
      const example = near();
      let rank = prioritised ? random.below(50) : 0;
      const parts = shape.map(([kind, width], i): [FieldMatch, (key: bigint) => boolean] => {
        const value = example[i];
        const length = kind === 'exact' ? width : random.below(width + 1);
        const prefix = (1n << BigInt(width)) - (1n << BigInt(width - length));
        if (kind === 'range') {
          const [low, high] = [value & prefix, value | noise(width - length)];
          return [{ low, high }, (key) => key >= low && key <= high];
        }
        const mask = kind === 'ternary' && random.below(2) ? noise(width) : prefix;
        if (kind === 'lpm') rank = length;
        const spec =
          kind === 'exact'
            ? value
            : kind === 'lpm'
              ? { value: value & mask, prefixLength: length }
              : { value: value & mask, mask };
        return [spec, (key) => (key & mask) === (value & mask)];
      });
      const match = parts.map(([spec]) => spec);
      const identity = JSON.stringify([match, rank], (_key, value) =>
        typeof value === 'bigint' ? String(value) : value,
      );
      if (taken.has(identity)) return;
      const entry = { match, priority: prioritised ? rank : undefined, action: 'mark', arguments: [id] };
      const [handle] = devices.map((device) => device.table('t').add(entry));
      taken.set(identity, {
        handle,
        id,
        rank,
        example,
        matches: (key) => parts.every(([, holds], i) => holds(key[i])),
      });
    }

    let [hits, fallback] = [0, 0];
    for (let step = 1; step <= 1200; step++) {
      add(step);
      if (random.below(3) === 0) {
        const [identity, { handle }] = random.pick([...taken]);
        for (const device of devices) device.table('t').delete(handle);
        taken.delete(identity);
      }
      if (taken.size > 0 && random.below(3) === 0) {
        const rule = random.pick([...taken.values()]);
        rule.id = 2000 + step;
        for (const device of devices)
          device.table('t').modify(rule.handle, { action: 'mark', arguments: [rule.id] });
      }
      if (step % 100 === 0) {
        fallback = 5000 + step;
        for (const device of devices) device.table('t').setDefault({ action: 'mark', arguments: [fallback] });
      }
      if (step === 150) {
        for (const device of devices) device.table('t').clear();
        taken.clear();
      }
      const key = near();
      const winner = [...taken.values()]
        .filter((rule) => rule.matches(key))
        .sort((a, b) => b.rank - a.rank || a.handle - b.handle)[0];
      const packet = Buffer.from(
        `0000${key.map((value, i) => value.toString(16).padStart(shape[i][1] / 4, '0')).join('')}`,
        'hex',
      );
      for (const device of devices)
        expect(Buffer.from(device.send(0, packet)[0].bytes).readUint16BE()).toBe(winner?.id ?? fallback);
      if (winner) hits++;
    }
    expect(hits).toBeGreaterThan(100);
  },
);
