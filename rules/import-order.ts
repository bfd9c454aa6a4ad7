import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import type { JSONSchema, TSESLint } from '@typescript-eslint/utils';

import { isTypeOnly } from '../src/core/graph/module-requests.js';
import { remember } from '../src/core/project/remember.js';
import { originOf } from '../src/core/resolution/origin.js';
import { moduleName } from '../src/core/syntax/module-name.js';
import { endsLine, indentationAt } from '../src/core/text/lines.js';

import { startWithComments } from './support/comments.js';
import { createRule } from './support/create-rule.js';
import { DEFAULT_GROUPS, type Group, ImportGroups, KIND_NAMES, type Member } from './support/import-groups.js';
import { findImportRuns, type MovableImport, type SourcedStatement } from './support/import-runs.js';
import { lintedFile } from './support/linted-file.js';
import { moduleStatements } from './support/module-statements.js';
import { newlineNear } from './support/move-statements.js';
import { reorderNames } from './support/name-lists.js';
import { choice, flag, optionsSchema } from './support/schemas.js';
import { type Collation, compareKeys, nameKey, specifierKey } from './support/sort-keys.js';

interface Options extends Collation {
  groups?: (Member | Member[])[];
  blankLines?: 'always' | 'never' | 'ignore';
  sortNames?: boolean;
  sortReexports?: boolean;
}

type MessageId = 'group' | 'alphabet' | 'separate' | 'join' | 'noBlankLines' | 'names';

interface Entry {
  movable: MovableImport;
  specifier: string;
  group: Group;
  sortKey: string;
}

const NO_OPTIONS: Options = {};
const GLOB: JSONSchema.JSONSchema4 = { type: 'string', minLength: 1 };
const MEMBER: JSONSchema.JSONSchema4[] = [
  { type: 'string', enum: Object.keys(KIND_NAMES) },
  {
    type: 'object',
    properties: {
      name: { type: 'string' },
      pattern: { anyOf: [GLOB, { type: 'array', items: GLOB, minItems: 1 }] },
      regex: { type: 'string', format: 'regex' },
    },
    anyOf: ['pattern', 'regex'].map((name) => ({ type: 'object', required: [name] })),
    additionalProperties: false,
  },
];

/** ESLint hands the same options to every file that has the same config. */
const prepared = new WeakMap<Options, { groups: ImportGroups; keys: Map<string, string> }>();

const compareEntries = (a: Entry, b: Entry): number => a.group.rank - b.group.rank || compareKeys(a.sortKey, b.sortKey);

function lineBreaksBetween({ movable: previous }: Entry, { movable: entry }: Entry, text: string): number {
  let count = 0;
  for (let offset = previous.end; offset < entry.start; offset++) if (text[offset] === '\n') count++;
  return count;
}

function orderProblem(previous: Entry, entry: Entry): MessageId | undefined {
  if (compareEntries(previous, entry) <= 0) return undefined;
  return previous.group === entry.group ? 'alphabet' : 'group';
}

function spacingProblem(previous: Entry, entry: Entry, text: string, { blankLines }: Options): MessageId | undefined {
  if (blankLines === 'ignore') return undefined;
  const lineBreaks = lineBreaksBetween(previous, entry, text);
  if (blankLines === 'never') return lineBreaks > 1 ? 'noBlankLines' : undefined;
  if (previous.group === entry.group) return lineBreaks > 1 ? 'join' : undefined;
  return lineBreaks === 2 ? undefined : 'separate';
}

/** Puts `entries` in order, with the line endings and indentation that they have now. */
function sortRun(entries: Entry[], start: number, text: string, { blankLines = 'always' }: Options): TSESLint.RuleFix {
  const end = entries.at(-1)?.movable.end ?? start;
  const newline = newlineNear(text, start);
  const indent = start === 0 || text[start - 1] === '\n' ? '' : indentationAt(text, start);
  const sorted = entries.toSorted(compareEntries);
  const lineBreaksAbove = (index: number): number => {
    if (blankLines === 'always') return sorted[index - 1]?.group === sorted[index]?.group ? 1 : 2;
    const [above, below] = [entries[index - 1], entries[index]];
    return blankLines === 'ignore' && above && below ? Math.max(1, lineBreaksBetween(above, below, text)) : 1;
  };
  let printed = '';
  sorted.forEach((entry, index) => {
    if (index > 0) printed += newline.repeat(lineBreaksAbove(index)) + indent;
    printed += text.slice(entry === entries[0] ? start : entry.movable.start, entry.movable.end);
  });
  // Code on the same line could end up inside a `//` comment, or after an import that has no semicolon.
  return { range: [start, end], text: printed + (endsLine(text, end) ? '' : newline) };
}

/** As written: the name on the left of `as` comes first. */
function namesOf(specifier: TSESTree.ImportSpecifier | TSESTree.ExportSpecifier): [string, string] {
  return specifier.type === T.ImportSpecifier
    ? [moduleName(specifier.imported), specifier.local.name]
    : [moduleName(specifier.local), moduleName(specifier.exported)];
}

export const importOrder = createRule<[Options?], MessageId>({
  name: 'import-order',
  meta: {
    type: 'suggestion',
    docs: {
      description: 'Enforce imports in groups by origin, in alphabetical order within each',
      recommended: true,
    },
    fixable: 'code',
    schema: optionsSchema({
      groups: {
        type: 'array',
        description: 'The groups in order. A nested list is merged into one group.',
        items: { anyOf: [...MEMBER, { type: 'array', items: { anyOf: MEMBER }, minItems: 1 }] },
        uniqueItems: true,
      },
      blankLines: choice('Whether a blank line goes between groups.', ['always', 'never', 'ignore']),
      order: choice('How imports are ordered within a group.', ['alphabetical', 'natural', 'none']),
      caseSensitive: flag('Put capital letters before small ones.'),
      sortNames: flag('Sort the names in braces.'),
      sortReexports: flag('Also sort runs of `export … from`.'),
    }),
    defaultOptions: [
      {
        groups: DEFAULT_GROUPS,
        blankLines: 'always',
        order: 'alphabetical',
        caseSensitive: false,
        sortNames: false,
        sortReexports: false,
      },
    ],
    messages: {
      group:
        "'{{specifier}}' belongs above '{{previous}}', since {{group}} come before {{previousGroup}}. `--fix` sorts the whole block.",
      alphabet:
        "'{{specifier}}' belongs above '{{previous}}', since {{group}} are in alphabetical order. `--fix` sorts the whole block.",
      separate: "'{{specifier}}' starts the group of {{group}}. Put one blank line above it.",
      join: "'{{specifier}}' is in one group with '{{previous}}', but a blank line sets it apart. Remove the blank line.",
      noBlankLines: "A blank line sets '{{specifier}}' apart from '{{previous}}'. Remove the blank line.",
      names: '`{{name}}` belongs before `{{previous}}`, since the names in braces are in alphabetical order.',
    },
  },
  create(context) {
    const { sourceCode } = context;
    const { text } = sourceCode;
    const options = context.options[0] ?? NO_OPTIONS;

    /** Reports only the first problem, since one fix corrects them all. */
    const checkRun = (entries: Entry[], isFileTop: boolean): void => {
      for (const findProblem of [orderProblem, spacingProblem]) {
        for (let index = 1; index < entries.length; index++) {
          const previous = entries[index - 1];
          const entry = entries[index];
          const messageId = previous && entry && findProblem(previous, entry, text, options);
          if (!messageId) continue;
          const data = {
            specifier: entry.specifier,
            group: entry.group.name,
            previous: previous.specifier,
            previousGroup: previous.group.name,
          };
          const start = startWithComments((entries[0] ?? entry).movable.node, sourceCode, isFileTop);
          context.report({
            node: entry.movable.node,
            messageId,
            data,
            fix: () => sortRun(entries, start, text, options),
          });
          return;
        }
      }
    };

    const checkStatements = (statements: SourcedStatement[]): void => {
      if (statements.length < 2) return;
      const { file, layout } = lintedFile(context);
      const { groups, keys } = remember(prepared, options, () => ({
        groups: new ImportGroups(options.groups ?? DEFAULT_GROUPS),
        keys: new Map<string, string>(),
      }));
      const toEntry = (movable: MovableImport): Entry => {
        const specifier = movable.node.source.value;
        const group = groups.groupOf(specifier, originOf(layout, file, specifier), isTypeOnly(movable.node));
        return {
          movable,
          specifier,
          group,
          sortKey: remember(keys, specifier, () => specifierKey(specifier, options)),
        };
      };
      for (const run of findImportRuns(statements, sourceCode))
        if (run.length > 1) checkRun(run.map(toEntry), run[0]?.node === statements[0]);
    };

    const checkNames = ({ specifiers }: TSESTree.ImportDeclaration | TSESTree.ExportNamedDeclaration): void => {
      const names = specifiers.filter((each) => each.type === T.ImportSpecifier || each.type === T.ExportSpecifier);
      const keys = new Map(names.map((name) => [name, nameKey(namesOf(name).join('\0'), options)]));
      const compare = (a: (typeof names)[number], b: (typeof names)[number]): number =>
        compareKeys(keys.get(a) ?? '', keys.get(b) ?? '');
      const index = names.findIndex((name, at) => compare(names[at - 1] ?? name, name) > 0);
      const [previous, node] = [names[index - 1], names[index]];
      if (!previous || !node) return;
      context.report({
        node,
        messageId: 'names',
        data: { name: namesOf(node)[0], previous: namesOf(previous)[0] },
        fix: () => reorderNames(names, names.toSorted(compare), sourceCode),
      });
    };

    return {
      'Program:exit'(program) {
        const { imports, exports } = moduleStatements(program);
        checkStatements(imports);
        if (options.sortNames) imports.forEach(checkNames);
        if (!options.sortReexports) return;
        checkStatements(exports.filter((node) => node.source !== null));
        for (const node of exports) if (options.sortNames && node.type === T.ExportNamedDeclaration) checkNames(node);
      },
    };
  },
});
