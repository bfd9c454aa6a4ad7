// Compiled code read an import from its module at each use. A copy does as well only if the export keeps its value.

import { enclosingFunction, type Node } from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { resolveExport } from '../analyze/exports.js';
import type { Load } from '../read/module.js';

/** Whether one of the project's modules may assign to its export after it has loaded. */
export function isLiveExport(analysis: Analysis, { target }: Load, name: string): boolean {
  const loaded = analysis.moduleOf(target);
  if (!loaded) return false;
  const references = resolveExport(analysis, loaded, name)?.variable?.references ?? [];
  const writes: Node[] = [
    ...references.flatMap((reference) => (reference.isWrite() ? [reference.identifier] : [])),
    ...(loaded.exports.members.get(name)?.writes ?? []),
  ];
  return writes.some((write) => enclosingFunction(write) !== undefined);
}
