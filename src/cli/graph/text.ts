import { oneLine } from '../host.js';
import type { Style } from '../style.js';
import { count } from '../wording.js';

import type { CycleGroupEntry, CycleImport, ModuleEntry } from './graph-report.js';

export function modulesAsText(modules: ModuleEntry[], style: Style): string[] {
  const total = modules.reduce((sum, { imports }) => sum + imports.length, 0);
  return [
    ...modules.flatMap(({ file, imports }) => [
      style('bold', oneLine(file)),
      ...imports.map((to) => `  → ${oneLine(to)}`),
    ]),
    '',
    `${count(modules.length, 'file')}, ${count(total, 'import')}.`,
  ];
}

function describeImport({ from, to, lines }: CycleImport): string {
  return oneLine(`${from}:${lines.join(',')} → ${to}`);
}

function groupAsText({ files, imports }: CycleGroupEntry, index: number, style: Style): string[] {
  const removals = imports.filter(({ remove }) => remove);
  const early = imports.filter(({ readAtLoad }) => readAtLoad !== null);
  return [
    style('bold', `Cycle group ${index + 1}: ${count(files.length, 'file')}, ${count(imports.length, 'import')}`),
    ...files.map((file) => `    ${oneLine(file)}`),
    ...(early.length > 0 ? [style('red', '  It can fail at load:')] : []),
    ...early.map((entry) => `    ${describeImport(entry)} uses ${entry.readAtLoad ?? ''} as it loads`),
    style('yellow', `  To break its cycles, remove ${count(removals.length, 'import')}:`),
    ...removals.map((entry) => `    ${describeImport(entry)}`),
    '',
  ];
}

export function cyclesAsText(cycleGroups: CycleGroupEntry[], size: number, style: Style): string[] {
  if (cycleGroups.length === 0) return [`No cycles among ${count(size, 'file')}.`];
  const fileCount = cycleGroups.reduce((sum, { files }) => sum + files.length, 0);
  const removals = cycleGroups.flatMap(({ imports }) => imports.filter(({ remove }) => remove));
  return [
    ...cycleGroups.flatMap((group, index) => groupAsText(group, index, style)),
    `${count(cycleGroups.length, 'cycle group')} of ${count(fileCount, 'file')} in all. Removing ${count(removals.length, 'import')} leaves no cycle.`,
  ];
}
