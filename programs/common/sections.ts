/** An experiment is put together from parts. */
import type { Findings } from '../experiment.js';

export type Section = Partial<Omit<Findings, 'title'>>;

export const joined = (sections: readonly Section[]): Required<Section> => ({
  results: sections.flatMap(({ results = [] }) => results),
  tables: sections.flatMap(({ tables = [] }) => tables),
  plots: sections.flatMap(({ plots = [] }) => plots),
  notes: sections.flatMap(({ notes = [] }) => notes),
});
