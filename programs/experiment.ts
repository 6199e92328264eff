/** What `p4emu experiment NAME` expects of programs/NAME/experiment.ts, which exports an `experiment`. */
import type { Graph } from '../src/index.js';
import type { Findings } from '../src/report/experiment.js';

export type { Findings, Result } from '../src/report/experiment.js';
export type { Axis, Plot, Point, Series } from '../src/report/plot.js';
export type ResultTable = NonNullable<Findings['tables']>[number];

/** A file under `--topologies` whose name is that of a graph file. */
export interface Topology {
  /** `Abilene` for Abilene.graphml, `3257` for 3257.bb, `3257/latencies` for 3257/latencies.intra. */
  readonly name: string;
  readonly path: string;
  /** Going by the end of its name. */
  readonly collection: 'zoo' | 'rocketfuel' | 'other';
  /** Reads it, once. Throws an `InputError` if it holds no graph, as a file of `other` may not. */
  graph(): Graph;
}

export interface ExperimentOptions {
  /** Run at the paper's size, however long that takes. Otherwise take under a minute. */
  readonly full: boolean;
  /** The same seed must give the same findings. */
  readonly seed: number;
  /** The folder of the experiment's P4 files. */
  readonly folder: string;
  /** In order of path. Empty without `--topologies`; the experiment then uses its built-in graphs alone. */
  readonly topologies: readonly Topology[];
  /** Says what is under way, on one line of a terminal. */
  progress(text: string): void;
}

export type Experiment = (options: ExperimentOptions) => Findings | Promise<Findings>;
