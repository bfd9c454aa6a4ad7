import { oneLine } from '../host.js';
import type { Style } from '../style.js';
import { count } from '../wording.js';

import type { KnotEntry, KnotImport, ModuleEntry } from './graph-report.js';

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

function describeImport({ from, to, lines }: KnotImport): string {
  return oneLine(`${from}:${lines.join(',')} → ${to}`);
}

function knotAsText({ files, imports }: KnotEntry, index: number, style: Style): string[] {
  const removals = imports.filter(({ remove }) => remove);
  const early = imports.filter(({ readAtLoad }) => readAtLoad !== null);
  return [
    style('bold', `Knot ${index + 1}: ${count(files.length, 'file')}, ${count(imports.length, 'import')}`),
    ...files.map((file) => `    ${oneLine(file)}`),
    ...(early.length > 0 ? [style('red', '  It can fail at load:')] : []),
    ...early.map((entry) => `    ${describeImport(entry)} uses ${entry.readAtLoad ?? ''} as it loads`),
    style('yellow', `  To untie it, remove ${count(removals.length, 'import')}:`),
    ...removals.map((entry) => `    ${describeImport(entry)}`),
    '',
  ];
}

export function knotsAsText(knots: KnotEntry[], size: number, style: Style): string[] {
  if (knots.length === 0) return [`No cycles among ${count(size, 'file')}.`];
  const tied = knots.reduce((sum, { files }) => sum + files.length, 0);
  const removals = knots.flatMap(({ imports }) => imports.filter(({ remove }) => remove));
  return [
    ...knots.flatMap((knot, index) => knotAsText(knot, index, style)),
    `${count(knots.length, 'knot')} of ${count(tied, 'file')} in all. Removing ${count(removals.length, 'import')} leaves no cycle.`,
  ];
}
