import { expect, test } from 'vitest';
import { match } from '../../src/syntax/ohm.js';
import { parse } from '../../src/syntax/parser.js';
import { preprocess } from '../../src/syntax/preprocessor.js';
import { SourceText } from '../../src/syntax/source.js';
import { storedTree } from '../../src/syntax/stored-trees.js';

test('the stored trees cover v1model.p4, and give what Ohm gives', () => {
  const tokens = preprocess(new SourceText('t.p4', '#include <v1model.p4>'), {}, []);
  const spelled = (treeOf: typeof match) =>
    JSON.stringify(parse(tokens, treeOf), (key, part) =>
      key === 'source' ? undefined : typeof part === 'bigint' ? `${part}` : part,
    );
  expect(spelled(storedTree)).toBe(spelled(match));
});
