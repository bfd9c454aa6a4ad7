import { PossibleStrings, UNKNOWN_PART } from '../src/core/syntax/possible-strings.js';

import { createRule } from './support/create-rule.js';

type MessageId = 'anyModule' | 'anyFolder' | 'anyEnding';

/** A slash that closes neither a scheme, nor a scope, nor nothing. */
const FIXED_FOLDER = /^(?:(?:[a-z][a-z\d+.-]*:)?\/\/[^/]+\/|\/[^/]+\/|@[^/]+\/[^/]+\/|@\/|[^@/][^/:]*\/)/i;

function problemWith(specifier: string): MessageId | undefined {
  // A query changes which copy of a module is loaded, but not which file.
  const [path = ''] = specifier.split(/(?!^)[?#]/);
  const start = path.indexOf(UNKNOWN_PART);
  if (start === -1) return undefined;
  if (path.replaceAll(UNKNOWN_PART, '') === '') return 'anyModule';
  if (!FIXED_FOLDER.test(path.slice(0, start))) return 'anyFolder';
  return /\.\w+$/.test(path) ? undefined : 'anyEnding';
}

export const noUnsafeDynamicImport = createRule<[], MessageId>({
  name: 'no-unsafe-dynamic-import',
  meta: {
    type: 'problem',
    docs: { description: 'Disallow `import()` of a specifier that could be anything', recommended: false },
    schema: [],
    messages: {
      anyModule:
        'This `import()` could load any module, so bundlers cannot include it and whoever controls the value can run code. Choose among constants, or fix the folder and extension: `./locales/${name}.js`.',
      anyFolder:
        'This `import()` could load from anywhere, since its folder is computed. Start it with a fixed folder: `./locales/${name}.js`.',
      anyEnding:
        'This `import()` could load any kind of file, since its extension is not fixed. End it with one: `./locales/${name}.js`.',
    },
  },
  create(context) {
    return {
      'ImportExpression:exit'({ source }) {
        const { scopeManager } = context.sourceCode;
        if (!scopeManager) return;
        const [messageId] = new PossibleStrings(scopeManager)
          .of(source)
          .flatMap((specifier) => problemWith(specifier) ?? []);
        if (messageId) context.report({ node: source, messageId });
      },
    };
  },
});
