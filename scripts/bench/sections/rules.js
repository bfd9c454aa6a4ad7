import { measure, measureOxlint, seconds, times } from '../lint/measure.js';
import { PROJECTS } from '../lint/projects.js';

export function run({ wants, hasPeers, log }) {
  const missed = [];
  const rows = PROJECTS.filter(({ name }) => wants(name)).map((project) => {
    const ours = measure('lint', 'five', project, log);
    const cells = [project.name, ours.files, seconds(ours.time), `${ours.peakMegabytes} MB`];
    if (!hasPeers) return cells;

    const peer = measure('lint', 'import-x', project, log);
    const speedUp = peer.time / ours.time;
    if (speedUp < project.speedUp) missed.push(`${project.name} must be ${project.speedUp}× faster than import-x.`);
    return [
      ...cells,
      seconds(peer.time),
      `${peer.peakMegabytes} MB`,
      `**${times(speedUp)}**`,
      `${project.speedUp}×`,
      `${ours.cycleReports} / ${peer.cycleReports}`,
      seconds(measureOxlint(project, log)),
    ];
  });

  const peerColumns = ['import-x', 'Peak memory', 'Faster by', 'Target', 'Cycle reports, ours / theirs', 'oxlint'];
  const columns = ['Project', 'Files', 'esmith', 'Peak memory', ...(hasPeers ? peerColumns : [])];
  return { title: 'The five headline rules', columns, rows, missed };
}
