import type { Findings, Point } from '../../programs/experiment.js';

const curve = (count: number, y: (x: number) => number) =>
  Array.from({ length: count }, (_, index): Point => [index + 1, y(index + 1)]);

/** Made-up findings, with a plot of each kind. */
export const FINDINGS: Findings = {
  title: 'Demo: a system that does not exist',
  results: [
    { name: 'every loop is found', paper: 'all', measured: '609 of 609', holds: true, required: true },
    { name: 'mean time', paper: 2.02, measured: 2.345678, holds: false, note: 'Our loops are longer.' },
  ],
  tables: [
    {
      title: 'Times',
      columns: ['graph', 'nodes', 'time'],
      rows: [
        ['ring', 12, 1.5],
        ['</script>${x}', 1200, 2.25],
      ],
    },
  ],
  notes: ['Built-in graphs only.'],
  plots: [
    {
      title: 'Lines',
      kind: 'line',
      x: { label: 'loop length' },
      y: { label: 'time', min: 0, marks: [{ at: 4.67, label: 'bound' }] },
      series: [
        { name: 'ours', points: curve(20, (x) => 1 + 3 / x) },
        { name: 'paper', points: curve(20, (x) => 1.2 + 2 / x), dashed: true },
      ],
    },
    {
      title: 'Points on a logarithmic axis',
      kind: 'scatter',
      x: { label: 'bits' },
      y: { label: 'false positives', log: true },
      series: [1, 2, 3].map((power) => ({
        name: `threshold ${power}`,
        points: curve(8, (x) => 2 ** (-x * power)),
      })),
    },
    {
      title: 'Steps',
      kind: 'step',
      x: { label: 'seconds', marks: [{ at: 4, label: 'link down' }] },
      y: { label: 'bits a second' },
      series: [{ name: 'flow', points: curve(10, (x) => (x === 4 ? 0 : x < 4 ? 1e6 : 5e5)) }],
    },
    {
      title: 'Bars',
      kind: 'bar',
      x: { label: 'graph' },
      y: { label: 'hops' },
      series: ['ours', 'paper'].map((name, extra) => ({
        name,
        points: ['ring', 'line', 'fat tree', '</script>${x}'].map((graph): Point => [
          graph,
          graph.length + extra,
        ]),
      })),
    },
  ],
};
