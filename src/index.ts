import type { ESLint, Linter, Rule } from 'eslint';

import { extensions } from '../rules/extensions.js';
import { importOrder } from '../rules/import-order.js';
import { namedExports } from '../rules/named-exports.js';
import { noCycles } from '../rules/no-cycles.js';
import { noMutableExports } from '../rules/no-mutable-exports.js';
import { ownManifest } from '../rules/support/own-package.js';

export interface EsmithPlugin extends ESLint.Plugin {
  meta: { name: string; version: string; namespace: string };
  rules: Record<string, Rule.RuleModule>;
  configs: { recommended: Linter.Config };
}

const NAMESPACE = 'esmith';
const RULES = [extensions, importOrder, namedExports, noCycles, noMutableExports];

const recommended: Linter.Config = {
  name: `${NAMESPACE}/recommended`,
  rules: {
    ...Object.fromEntries(
      RULES.filter(({ meta }) => meta.docs?.recommended).map(({ name }) => [`${NAMESPACE}/${name}`, 'error']),
    ),
    [`${NAMESPACE}/named-exports`]: ['error', { allowEntryPoints: true }],
  },
};

const plugin: EsmithPlugin = {
  meta: { name: ownManifest.name, version: ownManifest.version, namespace: NAMESPACE },
  // typescript-eslint and ESLint describe the same objects with types that do not fit each other.
  rules: Object.fromEntries(RULES.map((rule) => [rule.name, rule as unknown as Rule.RuleModule])),
  configs: { recommended },
};
recommended.plugins = { [NAMESPACE]: plugin };

export default plugin;
// Makes `require()` give the plugin itself rather than the module's namespace.
export { plugin as 'module.exports' };
