import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isTypeOnly } from '../src/core/graph/module-requests.js';
import { isDeclarationFile, isTypeScript } from '../src/core/project/file-kinds.js';
import { matchesSpecifier } from '../src/core/project/globs.js';
import { rememberPerProject } from '../src/core/project/per-project.js';
import { isRelative, splitPackageSpecifier } from '../src/core/resolution/specifier.js';
import { splitSuffix } from '../src/core/resolution/url-suffix.js';
import { ancestorsOf, isFunction, lastName, memberOf } from '../src/core/syntax/nodes.js';
import { runsInNode } from '../src/tools/queries/tooling.js';
import { findUnresolved, isOnlyForRequire, type Unresolved } from '../src/tools/queries/unresolved.js';

import { createRule } from './support/create-rule.js';
import { isExample, lintedFile } from './support/linted-file.js';
import { optionsSchema, strings } from './support/schemas.js';
import { respell, specifierListener } from './support/specifier-listener.js';

/** The message for when there is no likely specifier to suggest. */
const ADVICE: Partial<Record<Unresolved['problem'], string>> = {
  noFile: ' Correct the path, or list it under `ignore` if a build writes the file.',
  noPackage: ' Install it, or add it to `settings.esmith.aliases`.',
  notExported: ' Import one of the entries that it lists.',
  notMapped: ' Add it there.',
};

/** The relative specifiers that are known to be sound, by folder and language. */
const soundIn = rememberPerProject(() => new Set<string>());

/** `try { await import('a') } catch {}` and `import('a').catch(…)` expect that the module may be missing. */
function isOptional(importNode: TSESTree.Node): boolean {
  if (importNode.type !== T.ImportExpression) return false;
  let inner: TSESTree.Node = importNode;
  for (const outer of ancestorsOf(importNode)) {
    if (isFunction(outer)) break;
    if (outer.type === T.TryStatement && outer.block === inner && outer.handler) return true;
    if (outer === memberOf(inner) && lastName(outer) === 'catch') return true;
    inner = outer;
  }
  return false;
}

export const noUnresolved = createRule<[{ ignore?: string[] }?], Unresolved['problem'] | 'write'>({
  name: 'no-unresolved',
  meta: {
    type: 'problem',
    docs: { description: 'Disallow specifiers that lead to no module', recommended: true },
    hasSuggestions: true,
    schema: optionsSchema({ ignore: strings('Globs of specifiers that something supplies unseen.') }),
    defaultOptions: [{ ignore: [] }],
    messages: {
      noFile: "'{{written}}' leads to no file, so this module cannot load.{{hint}}",
      wrongCase:
        "'{{written}}' differs from the file in letter case, so it fails on Linux and on most servers. Did you mean '{{likely}}'?",
      noPackage: "'{{name}}' is not installed, and is not a known alias, so this module cannot load.{{hint}}",
      notInstalled: "'{{name}}' is in package.json but is not installed. Install the project's dependencies.",
      notExported: "'{{written}}' is hidden by the `exports` map of '{{name}}', so this module cannot load.{{hint}}",
      onlyForRequire:
        "The `exports` map of '{{name}}' offers '{{written}}' to `require` only. Load it through `createRequire`.",
      notMapped: "'{{written}}' is not in the `imports` map of package.json, so this module cannot load.{{hint}}",
      noBuiltin: "'{{written}}' is not one of Node's modules. Did you mean '{{likely}}'?",
      write: "Write '{{likely}}'.",
    },
  },
  create(context) {
    if (isExample(context)) return {};
    const { text } = context.sourceCode;
    const { ignore = [] } = context.options[0] ?? {};
    let sound: Set<string> | undefined;

    return specifierListener((node, written, importNode) => {
      if (sound?.has(written)) return;
      const { file, layout } = lintedFile(context);
      sound ??= soundIn(layout, `${path.dirname(file)}\0${isTypeScript(file)}`);
      if (sound.has(written)) return;

      const { path: request, suffix } = splitSuffix(written);
      let unresolved = findUnresolved(layout, file, request);
      const isLoaded = importNode.type !== T.TSImportType && !isTypeOnly(importNode) && !isDeclarationFile(file);
      if (!unresolved && isLoaded && isOnlyForRequire(layout, file, request) && runsInNode(layout, file, text))
        unresolved = { problem: 'onlyForRequire' };
      if (!unresolved && isRelative(written)) sound.add(written);
      if (!unresolved || isOptional(importNode) || matchesSpecifier(ignore, written)) return;

      const likely = unresolved.likely === undefined ? undefined : unresolved.likely + suffix;
      const advice = ADVICE[unresolved.problem] ?? '';
      const data = {
        written,
        likely,
        name: splitPackageSpecifier(request)?.name ?? request,
        hint: likely === undefined ? advice : ` Did you mean '${likely}'?`,
      };
      const suggest =
        likely === undefined ? [] : [{ messageId: 'write' as const, data, fix: () => respell(node, likely, text) }];
      context.report({ node, messageId: unresolved.problem, data, suggest });
    });
  },
});
