import path from 'node:path';

import { relativePath } from '../src/core/project/folders.js';

import { createRule } from './support/create-rule.js';
import { lintedCycles } from './support/linted-cycles.js';
import { lintedFile } from './support/linted-file.js';

/** How many files are named at each end of a long cycle. */
const NAMED_AT_EACH_END = 6;

/** `way` ends at `file`, and the others are named as seen from there. */
function describeCycle(file: string, way: string[]): string {
  const namesOf = (files: string[]): string[] => files.map((other) => relativePath(path.dirname(file), other));
  const hidden = way.length - 2 * NAMED_AT_EACH_END;
  const steps =
    hidden > 1
      ? [...namesOf(way.slice(0, NAMED_AT_EACH_END)), `(${hidden} more)`, ...namesOf(way.slice(-NAMED_AT_EACH_END))]
      : namesOf(way);
  return [path.basename(file), ...steps].join(' → ');
}

export const noCycles = createRule({
  name: 'no-cycles',
  meta: {
    type: 'problem',
    docs: { description: 'Disallow imports that lead back to the importing file at run time', recommended: true },
    schema: [],
    messages: {
      cycle:
        'Import cycle: {{cycle}}. One of these files runs before what it imports is ready. Move what they share into a file of its own, or load one of them later with `import()`.',
      selfImport: 'This file imports itself, so the import is not ready while it loads. Use its own bindings directly.',
    },
  },
  create(context) {
    return {
      // On exit, when every parser has linked all nodes to their parents.
      'Program:exit'() {
        for (const { request, path: way } of lintedCycles(context)) {
          const { node } = request;
          if (way.length === 1) context.report({ node, messageId: 'selfImport' });
          else
            context.report({ node, messageId: 'cycle', data: { cycle: describeCycle(lintedFile(context).file, way) } });
        }
      },
    };
  },
});
