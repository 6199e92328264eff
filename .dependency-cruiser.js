// Imports flow one way. A layer may import those before it, and nothing after.
const LAYERS = [
  'src/(limits|numbers)',
  'src/syntax/',
  'src/(ir/|files)',
  'src/(semantics|tables)/',
  'src/externs/',
  'src/engine/',
  'src/arch/',
  'src/(control|capture)/',
  'src/api/',
  'src/(resources|network)/',
  'src/report/',
  'src/index',
  'programs/',
  'src/cli/',
];

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-cycles', {}, { circular: true }),
    ...LAYERS.slice(0, -1).map((layer, index) =>
      forbid(
        'one-way-flow',
        { path: `^${layer}` },
        { path: LAYERS.slice(index + 1).map((later) => `^${later}`) },
      ),
    ),
    forbid(
      'nothing-after-the-ir-sees-the-ast',
      { pathNot: '^src/(syntax|semantics|cli)/' },
      { path: '^src/syntax/ast' },
    ),
    forbid(
      'engines-and-resources-read-the-ir-alone',
      { path: '^src/(tables|externs|engine|resources)/' },
      { path: '^src/semantics/' },
    ),
    // programs/experiment.ts is the contract between the experiments and the command that reports them.
    forbid(
      'programs-use-the-public-api',
      { path: '^programs/', pathNot: '^programs/experiment' },
      { path: '^src/', pathNot: '^src/index' },
    ),
    forbid(
      'only-the-command-touches-the-system',
      { pathNot: '^src/(cli/|files)' },
      { dependencyTypes: ['core'], path: '^(node:)?(fs|process|child_process|os|worker_threads|net|http)' },
    ),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
