// What common shared configs set, of the settings that bear on modules. They compute too much to be read as data.

import { MODULE_VARIABLES } from '../../../../src/core/commonjs/module-variables.js';
import type { Json } from '../../../../src/core/packages/manifest.js';

import type { ConfigFormat, LintSettings } from './lint-settings.js';

const each = (group: string, names: readonly string[], value: Json): LintSettings =>
  Object.fromEntries(names.map((name) => [`${group} ${name}`, value]));

const errors = (names: string): LintSettings => each('rules', names.split(/\s+/), 'error');

// https://github.com/airbnb/javascript/tree/master/packages/eslint-config-airbnb-base/rules
const AIRBNB: LintSettings = {
  sourceType: 'module',
  ecmaVersion: 2018,
  ...errors(`strict no-underscore-dangle import/first import/no-cycle import/no-duplicates
    import/no-mutable-exports import/no-named-as-default import/no-named-as-default-member import/no-named-default
    import/no-extraneous-dependencies import/prefer-default-export`),
  'rules import/extensions': ['error', 'ignorePackages', { js: 'never', mjs: 'never', jsx: 'never' }],
  'rules import/order': ['error', { groups: [['builtin', 'external', 'internal']] }],
  'rules no-restricted-exports': ['error', { restrictedNamedExports: ['default', 'then'] }],
};

// https://github.com/standard/eslint-config-standard
export const STANDARD: LintSettings = {
  sourceType: 'module',
  ...errors('import/first import/no-duplicates import/no-named-default'),
};

/** How a preset is set up: `isModule` says whether the package has "type": "module". */
export interface PresetContext {
  format: ConfigFormat;
  isModule: boolean;
  isOlderThan: (name: string, version: string) => boolean;
}

export interface PresetPart {
  files?: string[];
  settings: LintSettings;
}

// https://github.com/eslint-community/eslint-plugin-n#-configs
function nodePreset(prefix: string, kind: string, { format, isModule }: PresetContext): PresetPart[] {
  const settingsFor = (forModules: boolean): LintSettings => ({
    sourceType: forModules ? 'module' : format === 'flat' ? 'commonjs' : 'script',
    ...(format === 'eslintrc' && { ecmaVersion: prefix === 'node' ? 2019 : 2021 }),
    ...each('globals', MODULE_VARIABLES, forModules ? 'off' : 'readonly'),
    ...errors(`${prefix}/no-unsupported-features/node-builtins`),
    ...['missing', 'extraneous', 'unpublished'].reduce(
      (rules, name) => ({ ...rules, ...errors(`${prefix}/no-${name}-import ${prefix}/no-${name}-require`) }),
      {},
    ),
    [`rules ${prefix}/no-unsupported-features/es-syntax`]: ['error', { ignores: forModules ? ['modules'] : [] }],
  });
  const base = { settings: settingsFor(kind.endsWith('-module') || (isModule && !kind.endsWith('-script'))) };
  if (!kind.startsWith('mixed') && !(kind === 'recommended' && format === 'eslintrc')) return [base];
  return [
    base,
    { files: ['**/*.cjs'], settings: settingsFor(false) },
    { files: ['**/*.mjs'], settings: settingsFor(true) },
  ];
}

/** `name` is as in `extends`, or a specifier followed by the members that are taken from it. Undefined if it is not known. */
export function presetNamed(name: string, context: PresetContext): PresetPart[] | undefined {
  const short = name.replace(/^plugin:|(?<=^|\/)eslint-(?:config|plugin)-/, '');
  const [, prefix, kind = ''] = /^(n|node)\/(?:.*\/)?(recommended[\w-]*|mixed-esm-and-cjs)/.exec(short) ?? [];
  if (prefix !== undefined) return nodePreset(prefix, kind, context);
  const only = (settings: LintSettings): PresetPart[] => [{ settings }];

  if (/^airbnb(?:-base|\/base)?$/.test(short)) return only(AIRBNB);
  if (/^(?:semi)?standard$/.test(short)) {
    const isOlderThan = (version: string): boolean => context.isOlderThan('eslint-config-standard', version);
    return only({ ...STANDARD, ecmaVersion: isOlderThan('15.0.0') ? 2019 : isOlderThan('17.0.0') ? 2021 : 2022 });
  }
  // https://github.com/neostandard/neostandard
  if (short === 'neostandard') return only({ ecmaVersion: context.isOlderThan(short, '0.12.1') ? 2022 : 2025 });
  // https://github.com/import-js/eslint-plugin-import/tree/main/config
  const [, plugin] = /^(import(?:-x)?)\/(?:.*\/)?(?:recommended|warnings)$/.exec(short) ?? [];
  if (plugin !== undefined) {
    const rules = ['no-named-as-default', 'no-named-as-default-member', 'no-duplicates'];
    const language = short.endsWith('recommended') && { sourceType: 'module', ecmaVersion: 2018 };
    return only({
      ...language,
      ...each(
        'rules',
        rules.map((rule) => `${plugin}/${rule}`),
        'warn',
      ),
    });
  }
  if (/^@?typescript-eslint\/(?!.*eslint-?recommended)/i.test(short))
    return only({ parser: '@typescript-eslint/parser', sourceType: 'module' });
  return /^(?:eslint:|prettier\b|(?:@eslint\/js|js|jest|mocha|promise|security|jsdoc)\/)/.test(short) ? [] : undefined;
}

/** The preset that has a twin for ES modules, as its name stands in a config. */
export const SCRIPT_PRESET = /(?<=(?:\b(?:n|node|configs|flat)\/|configs\[['"])recommended-)script\b/g;
