import path from 'node:path';

import { groupBy } from '../../core/collections.js';
import { count } from '../wording.js';

import type { CycleGroupEntry, ModuleEntry } from './graph-report.js';

/** A drawing, in terms that both DOT and Mermaid have. */
export interface Picture {
  /** Cycle groups are drawn downwards, and a whole project to the right, since it has far more files side by side. */
  direction: 'TB' | 'LR';
  boxes: { title: string; nodes: { file: string; label: string }[] }[];
  arrows: { from: string; to: string; label?: string; isCut?: boolean }[];
}

const CUT_COLOR = '#d1242f';

function commonFolder(files: string[]): string {
  let folder = path.posix.dirname(files[0] ?? '.');
  while (folder !== '.' && !files.every((file) => file.startsWith(`${folder}/`))) folder = path.posix.dirname(folder);
  return folder === '.' ? '' : `${folder}/`;
}

export function pictureOfModules(modules: ModuleEntry[]): Picture {
  const all = new Set(modules.flatMap(({ file, imports }) => [file, ...imports]));
  const byFolder = groupBy([...all].sort(), (file) => path.posix.dirname(file));
  return {
    direction: 'LR',
    boxes: [...byFolder].map(([folder, files]) => ({
      title: `${folder}/`,
      nodes: files.map((file) => ({ file, label: path.posix.basename(file) })),
    })),
    arrows: modules.flatMap(({ file, imports }) => imports.map((to) => ({ from: file, to }))),
  };
}

export function pictureOfCycles(cycleGroups: CycleGroupEntry[]): Picture {
  return {
    direction: 'TB',
    boxes: cycleGroups.map(({ files }, index) => {
      const folder = commonFolder(files);
      return {
        title: `Cycle group ${index + 1}: ${count(files.length, 'file')}${folder && ` in ${folder}`}`,
        nodes: files.map((file) => ({ file, label: file.slice(folder.length) })),
      };
    }),
    arrows: cycleGroups.flatMap(({ imports }) =>
      imports.map(({ from, to, lines, remove }) =>
        remove ? { from, to, label: `remove line ${lines.join(', ')}`, isCut: true } : { from, to },
      ),
    ),
  };
}

export function asDot({ direction, boxes, arrows }: Picture): string[] {
  const quote = (text: string): string => `"${text.replaceAll(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const cutStyle = `color="${CUT_COLOR}", fontcolor="${CUT_COLOR}", style=dashed, penwidth=2`;
  return [
    'digraph modules {',
    `  graph [rankdir=${direction}, fontname=Helvetica, labeljust=l, style=rounded, color="#afb8c1"];`,
    '  node [shape=box, style="rounded,filled", fillcolor="#f6f8fa", fontname=Helvetica, fontsize=12];',
    '  edge [color="#57606a", fontname=Helvetica, fontsize=10];',
    ...boxes.flatMap(({ title, nodes }, index) => [
      `  subgraph cluster_${index} {`,
      `    label=${quote(title)};`,
      ...nodes.map(({ file, label }) => `    ${quote(file)} [label=${quote(label)}];`),
      '  }',
    ]),
    // The imports to remove do not affect the ranking, so the files appear in the layers that they will then have.
    ...arrows.map(({ from, to, label = '', isCut }) => {
      const attributes = isCut ? ` [label=${quote(label)}, ${cutStyle}, constraint=false]` : '';
      return `  ${quote(from)} -> ${quote(to)}${attributes};`;
    }),
    '}',
  ];
}

export function asMermaid({ direction, boxes, arrows }: Picture): string[] {
  const quote = (text: string): string => `"${text.replaceAll(/["#&<>`\n]/g, (sign) => `#${sign.charCodeAt(0)};`)}"`;
  const ids = new Map(boxes.flatMap(({ nodes }) => nodes).map(({ file }, index) => [file, `n${index}`]));
  const idOf = (file: string): string => ids.get(file) ?? '';
  const cuts = arrows.flatMap(({ isCut }, index) => (isCut ? index : []));
  return [
    `flowchart ${direction}`,
    ...boxes.flatMap(({ title, nodes }, index) => [
      `  subgraph box${index}[${quote(title)}]`,
      `    direction ${direction}`,
      ...nodes.map(({ file, label }) => `    ${idOf(file)}[${quote(label)}]`),
      '  end',
    ]),
    ...arrows.map(
      ({ from, to, label = '', isCut }) => `  ${idOf(from)} ${isCut ? `-.->|${quote(label)}|` : '-->'} ${idOf(to)}`,
    ),
    ...(cuts.length > 0 ? [`  linkStyle ${cuts.join(',')} stroke:${CUT_COLOR},stroke-width:2px`] : []),
  ];
}
