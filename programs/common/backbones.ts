import type { Topology } from '../experiment.js';

/** RocketFuel's backbone maps. A .cch file is a whole router map, and `weights` has the graph of `latencies`. */
export const backbones = (files: readonly Topology[]): Topology[] =>
  files.filter(
    ({ collection, path, name }) =>
      collection === 'rocketfuel' && !path.endsWith('.cch') && !name.endsWith('/weights'),
  );
