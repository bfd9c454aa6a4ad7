import type { ESLint, Linter, Rule } from 'eslint';

import { extensions } from '../rules/extensions.js';
import { importOrder } from '../rules/import-order.js';
import { importsFirst } from '../rules/imports-first.js';
import { namedExports } from '../rules/named-exports.js';
import { noAmd } from '../rules/no-amd.js';
import { noCommonjs } from '../rules/no-commonjs.js';
import { noCycles } from '../rules/no-cycles.js';
import { noDuplicateImports } from '../rules/no-duplicate-imports.js';
import { noGlobalAssignments } from '../rules/no-global-assignments.js';
import { noIifeModules } from '../rules/no-iife-modules.js';
import { noImportMutation } from '../rules/no-import-mutation.js';
import { noMissingExports } from '../rules/no-missing-exports.js';
import { noMutableExports } from '../rules/no-mutable-exports.js';
import { noUnresolved } from '../rules/no-unresolved.js';
import { noUnsafeDynamicImport } from '../rules/no-unsafe-dynamic-import.js';
import { ownManifest } from '../rules/support/own-package.js';

export interface EsmithPlugin extends ESLint.Plugin {
  meta: { name: string; version: string; namespace: string };
  rules: Record<string, Rule.RuleModule>;
  configs: Record<'recommended' | 'strict' | 'migration', Linter.Config>;
}

const NAMESPACE = 'esmith';
const RULES = [
  extensions,
  importOrder,
  importsFirst,
  namedExports,
  noAmd,
  noCommonjs,
  noCycles,
  noDuplicateImports,
  noGlobalAssignments,
  noIifeModules,
  noImportMutation,
  noMissingExports,
  noMutableExports,
  noUnresolved,
  noUnsafeDynamicImport,
];

/** Filled in below, since the presets and the plugin refer to each other. */
const plugins: Record<string, ESLint.Plugin> = {};

function preset(name: string, rules: typeof RULES, severity: 'error' | 'warn'): Linter.Config {
  const entries = rules.map((rule): [string, Linter.RuleEntry] => [
    `${NAMESPACE}/${rule.name}`,
    rule === namedExports ? [severity, { allowEntryPoints: true }] : severity,
  ]);
  return { name: `${NAMESPACE}/${name}`, plugins, rules: Object.fromEntries(entries) };
}

const plugin: EsmithPlugin = {
  meta: { name: ownManifest.name, version: ownManifest.version, namespace: NAMESPACE },
  // typescript-eslint and ESLint describe the same objects with types that do not fit each other.
  rules: Object.fromEntries(RULES.map((rule) => [rule.name, rule as unknown as Rule.RuleModule])),
  configs: {
    recommended: preset(
      'recommended',
      RULES.filter(({ meta }) => meta.docs?.recommended),
      'error',
    ),
    strict: preset('strict', RULES, 'error'),
    migration: preset(
      'migration',
      RULES.filter(({ meta }) => meta.docs?.migration),
      'warn',
    ),
  },
};
plugins[NAMESPACE] = plugin;

export default plugin;
// Makes `require()` give the plugin itself rather than the module's namespace.
export { plugin as 'module.exports' };
