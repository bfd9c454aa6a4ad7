import path from 'node:path';

import type { ImportChain } from '../src/core/graph/cycle-group.js';
import { loadTimeReads } from '../src/core/graph/load-time-reads.js';
import { relativePath } from '../src/core/project/folders.js';

import { createRule } from './support/create-rule.js';
import { lintedFile } from './support/linted-file.js';
import { lintedCycles, lintedModule } from './support/linted-module.js';
import { flag, optionsSchema, strings } from './support/schemas.js';

interface Options {
  onlyAtLoad?: boolean;
  countTypeImports?: boolean;
  countDynamicImports?: boolean;
  ignore?: string[];
}

type MessageId = 'readHere' | 'readElsewhere' | 'usedLater' | 'notAtLoad' | 'selfImport';

/** How many files are named at each end of a long cycle. */
const NAMED_AT_EACH_END = 4;

/** `chain` ends at `file`, and the others are named as seen from there. */
function describeCycle(file: string, chain: ImportChain): string {
  const folder = path.dirname(file);
  const namesOf = (files: string[]): string[] => files.map((other) => relativePath(folder, other));
  const hidden = chain.length - 2 * NAMED_AT_EACH_END;
  const steps =
    hidden > 1
      ? [...namesOf(chain.slice(0, NAMED_AT_EACH_END)), `(${hidden} more)`, ...namesOf(chain.slice(-NAMED_AT_EACH_END))]
      : namesOf(chain.slice());
  return [path.basename(file), ...steps].join(' → ');
}

export const noCycles = createRule<[Options?], MessageId>({
  name: 'no-cycles',
  meta: {
    type: 'problem',
    docs: { description: 'Disallow imports that lead back to the importing file at run time', recommended: true },
    schema: optionsSchema({
      onlyAtLoad: flag('Report only the cycles that can fail while their files load.'),
      countTypeImports: flag('Also follow imports that the compiler erases.'),
      countDynamicImports: flag('Also follow `import()`, `import defer`, and `require` inside a function.'),
      ignore: strings('Globs of files to leave out, along with the cycles through them.'),
    }),
    defaultOptions: [{ onlyAtLoad: false, countTypeImports: false, countDynamicImports: false, ignore: [] }],
    messages: {
      readHere:
        'Import cycle that can fail at load: {{cycle}}. This file uses `{{name}}` as it loads, when that may not be ready. Move what these files share into a file of its own.',
      readElsewhere:
        'Import cycle that can fail at load: {{cycle}}. {{reader}} uses `{{name}}` as it loads, when that may not be ready. Move what these files share into a file of its own.',
      usedLater:
        'Import cycle: {{cycle}}. Its imports are used only inside functions, if at all, but one use at the top level would break it. Move what these files share into a file of its own.',
      notAtLoad:
        'Import cycle through {{kind}}: {{cycle}}. Loading is not at risk, but none of these files stands without the others. Move what they share into a file of its own.',
      selfImport: 'This file imports itself, so the import is not ready while it loads. Use its own bindings directly.',
    },
  },
  create(context) {
    const { onlyAtLoad, countTypeImports: types, countDynamicImports: dynamic, ignore } = context.options[0] ?? {};

    const check = (): void => {
      const cycles = lintedCycles(context, { ignore });
      const module = cycles.length > 0 ? lintedModule(context) : undefined;
      const readOf = module && loadTimeReads(module);
      for (const { request, chain } of cycles) {
        const { file } = lintedFile(context);
        const { node } = request;
        const ownRead = readOf?.(request);
        const read = ownRead === undefined ? chain.firstEarlyRead() : { file, name: ownRead };
        if (onlyAtLoad && !read) continue;

        const cycle = describeCycle(file, chain);
        if (chain.length === 1) context.report({ node, messageId: 'selfImport' });
        else if (!read) context.report({ node, messageId: 'usedLater', data: { cycle } });
        else if (read.file === file) context.report({ node, messageId: 'readHere', data: { cycle, name: read.name } });
        else {
          const reader = relativePath(path.dirname(file), read.file);
          context.report({ node, messageId: 'readElsewhere', data: { cycle, name: read.name, reader } });
        }
      }

      // A separate query, so that a short cycle through a type cannot hide a longer one that exists at run time.
      if (onlyAtLoad || (!types && !dynamic)) return;
      const kind = [types && 'a type import', dynamic && 'a dynamic import'].filter(Boolean).join(' or ');
      for (const { request, chain } of lintedCycles(context, { types, dynamic, ignore })) {
        if (cycles.some((cycle) => cycle.request.node === request.node)) continue;
        const cycle = describeCycle(lintedFile(context).file, chain);
        context.report({ node: request.node, messageId: 'notAtLoad', data: { cycle, kind } });
      }
    };

    // On exit, when every parser has linked all nodes to their parents.
    return { 'Program:exit': check };
  },
});
