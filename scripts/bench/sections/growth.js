import { measure, seconds, times } from '../lint/measure.js';
import { generated } from '../lint/projects.js';

const MOST_GROWTH = 15;

export function run({ wants, log }) {
  const projects = wants('generated') ? [generated(1000), generated(10_000)] : [];
  const results = projects.map((project) => measure('lint', 'five', project, log));
  const growths = results.map(({ time }) => time / results[0].time);
  return {
    title: 'Growth with the size of one cycle',
    columns: ['Files', 'Rule time', 'Peak memory', `Growth (target: at most ${MOST_GROWTH}×)`],
    rows: results.map(({ files, time, peakMegabytes }, index) => [
      files.toLocaleString('en'),
      seconds(time),
      `${peakMegabytes} MB`,
      times(growths[index]),
    ]),
    missed: growths.at(-1) > MOST_GROWTH ? [`Ten times the files may take at most ${MOST_GROWTH} times as long.`] : [],
  };
}
