/** Parses the bundled include files for generate.js. */
import { BUNDLED_INCLUDES } from '../src/syntax/generated.js';
import { match } from '../src/syntax/ohm.js';
import { parse } from '../src/syntax/parser.js';
import { preprocess } from '../src/syntax/preprocessor.js';
import { SourceText } from '../src/syntax/source.js';
import { packTree } from '../src/syntax/stored-trees.js';

export const trees = new Map<string, string>();

for (const name of ['v1model.p4', 'tna.p4', 't2na.p4']) {
  parse(preprocess(new SourceText(name, BUNDLED_INCLUDES[name]), {}, []), (input) => {
    const tree = match(input);
    if (tree) trees.set(input, packTree(tree));
    return tree;
  });
}
