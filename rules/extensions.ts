import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { compilesToRequire } from '../src/core/typescript/output.js';
import { completeSpecifier, shortenSpecifier } from '../src/tools/queries/complete-specifier.js';

import { createRule } from './support/create-rule.js';
import { lintedFile } from './support/linted-file.js';
import { choice, optionsSchema } from './support/schemas.js';
import { respell, specifierListener } from './support/specifier-listener.js';

type Mode = 'always' | 'never' | 'ignore';

interface Options {
  mode?: Mode;
  byExtension?: Partial<Record<string, Mode>>;
}

type MessageId = 'extension' | 'file' | 'severalBuilds' | 'bundlerNeedsSource' | 'unwanted' | 'write';

const MODES = ['always', 'never', 'ignore'];
/** The extensions that bundlers and TypeScript all resolve by default. */
const FOUND_BY_ALL = new Set(['js', 'jsx', 'ts', 'tsx']);

/** The setting for the file's real extension comes first, and then the one for the extension in the specifier. */
function modeFor({ mode = 'always', byExtension = {} }: Options, file: string, specifier: string): Mode {
  const [real = '', written = ''] = [file, specifier].map((name) => path.extname(name).slice(1));
  const own = (extension: string): Mode | undefined =>
    Object.hasOwn(byExtension, extension) ? byExtension[extension] : undefined;
  return own(real) ?? own(written) ?? (mode === 'never' && !FOUND_BY_ALL.has(real) ? 'ignore' : mode);
}

export const extensions = createRule<[Options?], MessageId>({
  name: 'extensions',
  meta: {
    type: 'problem',
    docs: { description: 'Require specifiers that Node and browsers can load as written', recommended: true },
    fixable: 'code',
    hasSuggestions: true,
    schema: optionsSchema({
      mode: choice('Whether specifiers have file extensions.', MODES),
      byExtension: {
        type: 'object',
        description: 'The mode for particular extensions, which are written without the dot.',
        patternProperties: { '^[^.]+$': { type: 'string', enum: MODES } },
        additionalProperties: false,
      },
    }),
    defaultOptions: [{ mode: 'always', byExtension: {} }],
    messages: {
      extension: "'{{written}}' has no file extension, so Node and browsers cannot load it. Write '{{complete}}'.",
      file: "'{{written}}' is a folder, which Node and browsers cannot load. Write '{{complete}}'.",
      severalBuilds:
        "'{{written}}' is a folder, which Node and browsers cannot load. Its package.json may send bundlers to another build, so check that '{{complete}}' is the one you want.",
      bundlerNeedsSource:
        "'{{written}}' does not name a file, so Node and browsers cannot load it, and this project's bundler may not find '{{complete}}'. Set `allowImportingTsExtensions` in tsconfig.json, and `--fix` will name the source file.",
      unwanted: "'{{written}}' has a file extension, which this project leaves to its bundler. Write '{{short}}'.",
      write: "Write '{{complete}}'.",
    },
  },
  create(context) {
    const { text } = context.sourceCode;
    const options = context.options[0] ?? {};
    const isUniform = (options.mode ?? 'always') === 'always' && Object.keys(options.byExtension ?? {}).length === 0;

    const checkMissing = (node: TSESTree.Node, written: string, importNode: TSESTree.Node): void => {
      const { file, layout } = lintedFile(context);
      const completion = completeSpecifier(layout, file, written);
      if (!completion) return;
      if (compilesToRequire(layout, file, importNode.type === T.ImportExpression ? 'dynamic' : 'static')) return;
      const { specifier: complete, target, lacks, doubt } = completion;
      if (!isUniform && modeFor(options, target, complete) !== 'always') return;

      const data = { written, complete };
      const fix = (): ReturnType<typeof respell> => respell(node, complete, text);
      if (doubt) context.report({ node, messageId: doubt, data, suggest: [{ messageId: 'write', data, fix }] });
      else context.report({ node, messageId: lacks, data, fix });
    };

    const checkUnwanted = (node: TSESTree.Node, written: string): void => {
      const { file, layout } = lintedFile(context);
      const target = layout.resolve(file, written);
      if (target === undefined || modeFor(options, target, written) !== 'never') return;
      const short = shortenSpecifier(layout, file, written);
      if (short === undefined) return;
      context.report({ node, messageId: 'unwanted', data: { written, short }, fix: () => respell(node, short, text) });
    };

    return specifierListener((node, written, importNode) => {
      checkMissing(node, written, importNode);
      if (!isUniform) checkUnwanted(node, written);
    });
  },
});
