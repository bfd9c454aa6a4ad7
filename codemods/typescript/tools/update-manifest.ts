import path from 'node:path';

import { isJsonObject, parseManifest } from '../../../src/core/packages/manifest.js';
import type { NodeTarget } from '../../plan/node-target.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import type { Package } from '../../project/discover.js';
import { jsonNodeAt, setString } from '../../rewrite/json-edits.js';
import { BEFORE_TYPE, raisedEngines } from '../../rewrite/manifests.js';

/** Sets "type" and "engines", and what else in package.json counted on CommonJS. */
export function updateManifest(
  files: PlannedFiles,
  { folder }: Package,
  target: NodeTarget,
  outputs: ReadonlyMap<string, string>,
): void {
  const file = path.join(folder, 'package.json');
  if (!files.exists(file)) files.write(file, '{}\n');
  const { engines, main } = parseManifest(files.text(file) ?? '') ?? {};
  setString(files, file, ['type'], 'module', BEFORE_TYPE);
  // Node warns of a "main" that an ES module's name has to be guessed from.
  const completed =
    typeof main === 'string'
      ? [`${main}.js`, path.posix.join(main, 'index.js')].find((name) => outputs.has(path.join(folder, name)))
      : undefined;
  if (completed !== undefined) setString(files, file, ['main'], completed);
  files.edit(file, (editor) => {
    const scripts = jsonNodeAt(editor.original, ['scripts']);
    const code = scripts ? editor.original.slice(scripts.offset, scripts.offset + scripts.length) : '';
    for (const { index, 0: format } of code.matchAll(/(?<=\btsc\b[^&|;"]*\s(?:-m|--module)\s+)commonjs\b/gi)) {
      const start = (scripts?.offset ?? 0) + index;
      editor.replace([start, start + format.length], 'nodenext');
    }
  });
  const range = raisedEngines(isJsonObject(engines) ? engines.node : undefined, target.range);
  if (range === undefined) return;
  setString(files, file, ['engines', 'node'], range);
}
