import fc from 'fast-check';
import { parseTree, type Node } from 'jsonc-parser/lib/esm/main.js';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/syntax/json.js';
import { SourceText } from '../../src/syntax/source.js';

const shape = ({ type, offset, length, value, children }: Node): unknown => [
  [type, offset, length, value],
  children?.map(shape),
];

test.each([false, true])("the tree is the library's own, with lazy items %s", (hasLazyItems) => {
  fc.assert(
    fc.property(fc.array(fc.dictionary(fc.string(), fc.jsonValue()), { maxLength: 3 }), (items) => {
      const text = `// items\n${JSON.stringify({ items, count: items.length }, null, 1)}`;
      expect(shape(parseJson(new SourceText('t.json', text), { hasLazyItems }))).toEqual(
        shape(parseTree(text)!),
      );
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('a fault inside a lazy item is found at once', () => {
  expect(() => parseJson(new SourceText('t.json', '{"a": [{"b" 1}]}'), { hasLazyItems: true })).toThrow(
    't.json:1:13: error: this is not valid JSON: colon expected',
  );
});
