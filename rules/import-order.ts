import type { TSESTree } from '@typescript-eslint/types';
import type { TSESLint } from '@typescript-eslint/utils';

import { type Origin, originOf } from '../src/core/resolution/origin.js';
import { newlineOf } from '../src/core/text/code-style.js';
import { endsLine, indentationAt } from '../src/core/text/lines.js';

import { createRule } from './support/create-rule.js';
import { findImportRuns, type MovableImport } from './support/import-runs.js';
import { lintedFile } from './support/linted-file.js';

const GROUPS: Origin[] = ['builtin', 'package', 'alias', 'parent', 'sibling'];
const GROUP_NAMES: Record<Origin, string> = {
  builtin: 'builtins',
  package: 'packages',
  alias: 'internal aliases',
  parent: 'parents',
  sibling: 'siblings',
};

interface Entry extends MovableImport {
  specifier: string;
  origin: Origin;
  sortKey: string;
}

/**
 * Compared by code unit, so that no locale has a say: `../../a` < `../a.js` < `../a/b.js` < `../a-b.js`.
 * The ending is left out, so that adding one does not move the import.
 */
function sortKeyOf(specifier: string): string {
  const name = specifier.replaceAll(/^node:|\.[cm]?[jt]sx?$/g, '').toLowerCase();
  return name.replaceAll('../', '\0').replaceAll('/', '\u0001');
}

function compareEntries(a: Entry, b: Entry): number {
  const byGroup = GROUPS.indexOf(a.origin) - GROUPS.indexOf(b.origin);
  return byGroup || Number(a.sortKey > b.sortKey) - Number(a.sortKey < b.sortKey);
}

/** The text of `entries` in order, with the line endings and indentation that they have now. */
function print(entries: Entry[], [start, end]: TSESTree.Range, text: string): string {
  const [newline, indent] = [newlineOf(text), indentationAt(text, start)];
  const lines = entries.toSorted(compareEntries).map((entry, index, sorted) => {
    const previous = sorted[index - 1];
    const gap = previous ? newline.repeat(previous.origin === entry.origin ? 1 : 2) + indent : '';
    return gap + text.slice(entry.start, entry.end);
  });
  // Code on the same line could end up inside a `//` comment, or after an import that has no semicolon.
  return lines.join('') + (endsLine(text, end) ? '' : newline);
}

export const importOrder = createRule({
  name: 'import-order',
  meta: {
    type: 'suggestion',
    docs: { description: 'Enforce imports in groups by origin, in alphabetical order within each', recommended: true },
    fixable: 'code',
    schema: [],
    messages: {
      group:
        "'{{specifier}}' belongs above '{{previous}}', since {{group}} come before {{previousGroup}}. `--fix` sorts the whole block.",
      alphabet:
        "'{{specifier}}' belongs above '{{previous}}', since {{group}} are in alphabetical order. `--fix` sorts the whole block.",
      separate: "'{{specifier}}' starts the group of {{group}}. Put one blank line above it.",
      join: "'{{specifier}}' is in one group with '{{previous}}', but a blank line sets it apart. Remove the blank line.",
    },
  },
  create(context) {
    const { sourceCode } = context;
    const imports: TSESTree.ImportDeclaration[] = [];

    const orderProblem = (previous: Entry, entry: Entry): 'group' | 'alphabet' | undefined => {
      if (compareEntries(previous, entry) <= 0) return undefined;
      return previous.origin === entry.origin ? 'alphabet' : 'group';
    };

    const spacingProblem = (previous: Entry, entry: Entry): 'separate' | 'join' | undefined => {
      const lineBreaks = sourceCode.text.slice(previous.end, entry.start).split('\n').length - 1;
      if (previous.origin === entry.origin) return lineBreaks > 1 ? 'join' : undefined;
      return lineBreaks === 2 ? undefined : 'separate';
    };

    /** Reports the first problem only, since one fix mends them all. */
    const checkRun = (entries: Entry[]): void => {
      for (const findProblem of [orderProblem, spacingProblem]) {
        for (const [index, entry] of entries.entries()) {
          const previous = entries[index - 1];
          const messageId = previous && findProblem(previous, entry);
          if (!messageId) continue;

          const range: TSESTree.Range = [entries[0]?.start ?? 0, entries.at(-1)?.end ?? 0];
          const fix: TSESLint.ReportFixFunction = (fixer) =>
            fixer.replaceTextRange(range, print(entries, range, sourceCode.text));
          const data = {
            specifier: entry.specifier,
            group: GROUP_NAMES[entry.origin],
            previous: previous.specifier,
            previousGroup: GROUP_NAMES[previous.origin],
          };
          context.report({ node: entry.node, messageId, data, fix });
          return;
        }
      }
    };

    const toEntry = (movable: MovableImport): Entry => {
      const { file, project } = lintedFile(context);
      const specifier = movable.node.source.value;
      return {
        ...movable,
        specifier,
        origin: originOf(project.layout, file, specifier),
        sortKey: sortKeyOf(specifier),
      };
    };

    return {
      ImportDeclaration(node) {
        imports.push(node);
      },
      'Program:exit'() {
        if (imports.length < 2) return;
        for (const run of findImportRuns(imports, sourceCode)) checkRun(run.map(toEntry));
      },
    };
  },
});
