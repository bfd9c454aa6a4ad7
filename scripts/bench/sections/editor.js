import { measure } from '../lint/measure.js';
import { MONACO } from '../lint/projects.js';

const MOST_MILLISECONDS = 15;
const EDITS = { typed: 'Typed', saved: 'Saved' };

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

export function run({ wants, log }) {
  const edits = wants(MONACO.name) ? Object.entries(measure('edit', 'five', MONACO, log)) : [];
  return {
    title: `Linting an edited file of ${MONACO.name} again`,
    columns: ['Edit', 'Files', `Median (target: under ${MOST_MILLISECONDS} ms)`, '90th percentile', 'Slowest'],
    rows: edits.map(([kind, times]) => [
      EDITS[kind],
      times.length,
      ...[0.5, 0.9, 1].map((share) => `${quantile(times, share).toFixed(1)} ms`),
    ]),
    missed: edits
      .filter(([, times]) => quantile(times, 0.5) >= MOST_MILLISECONDS)
      .map(([kind]) => `A ${kind} edit must cost under ${MOST_MILLISECONDS} ms.`),
  };
}
