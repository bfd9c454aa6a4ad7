import { measure, seconds, times } from '../lint/measure.js';
import { PROJECTS } from '../lint/projects.js';

const MOST_COST = 3;

export function run({ wants, log }) {
  const missed = [];
  const rows = PROJECTS.filter(({ name }) => wants(name)).map((project) => {
    const [five, strict] = ['five', 'strict'].map((setup) => measure('lint', setup, project, log));
    const cost = strict.time / five.time;
    if (cost > MOST_COST) missed.push(`On ${project.name}, strict may cost at most ${MOST_COST} times the five rules.`);
    return [project.name, seconds(five.time), seconds(strict.time), `${strict.peakMegabytes} MB`, times(cost)];
  });
  const columns = ['Project', 'Five rules', '`strict`', 'Peak memory', `Cost (target: at most ${MOST_COST}×)`];
  return { title: 'The strict preset', columns, rows, missed };
}
