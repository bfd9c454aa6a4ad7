// The rules that an ES module can break where the CommonJS that it was did not.
// https://eslint.org/docs/latest/rules/, https://github.com/import-js/eslint-plugin-import#rules and
// https://github.com/eslint-community/eslint-plugin-n#-rules

import { isBuiltin } from 'node:module';
import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type Json, stringsIn } from '../../../../src/core/packages/manifest.js';
import { isRelative } from '../../../../src/core/resolution/specifier.js';
import { importedName } from '../../../../src/core/syntax/module-name.js';
import { exportedNamesOf } from '../../../../src/core/syntax/module-syntax.js';
import { dottedName, isUseStrict, memberOf, propertyName } from '../../../../src/core/syntax/nodes.js';
import { staticString } from '../../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../../src/core/syntax/syntax.js';
import { DYNAMIC_IMPORT } from '../syntax.js';

import { optionsOf, severityOf } from './lint-settings.js';
import type { IsOlderThan } from './parsers.js';

/** A file before or after the migration. */
export interface LintedCode {
  syntax: Syntax;
  /** ESLint parses it as a module. */
  isModule: boolean;
  isInCycle: boolean;
  /** The names that one of the project's own modules exports. */
  exportsOf: (specifier: string) => string[];
  isOlderThan: IsOlderThan;
}

interface Rule {
  /** `value` is the rule's setting, and `name` has the prefix that the project gives its plugin. */
  isBroken: (code: LintedCode, value: Json, name: string) => boolean;
  /** A setting that lets the code pass and still checks something. */
  eased?: (code: LintedCode, value: Json, name: string) => Json;
}

const importsOf = ({ syntax }: LintedCode): TSESTree.ImportDeclaration[] => syntax.all(T.ImportDeclaration);
const namesOf = ({ syntax }: LintedCode): string[] => exportedNamesOf(syntax);
const kindsOf = ({ syntax }: LintedCode): string =>
  syntax.program.body
    .map((node) => (isUseStrict(node) ? '' : (/^(?:I(?=mport)|E(?=xport))/.exec(node.type)?.[0] ?? 'x')))
    .join('');

function relativeSpecifiersOf({ syntax: { all } }: LintedCode): string[] {
  const sources = [T.ImportDeclaration, T.ExportAllDeclaration, T.ExportNamedDeclaration, T.ImportExpression] as const;
  const required = all(T.CallExpression).filter(({ callee }) => dottedName(callee) === 'require');
  return [
    ...sources.flatMap((type) => all(type).map(({ source }) => source)),
    ...required.map((call) => call.arguments[0]),
  ]
    .flatMap((node) => staticString(node ?? undefined) ?? [])
    .filter(isRelative);
}

function breaksExtensions(code: LintedCode, value: Json, byDefault: string): boolean {
  const options = optionsOf(value);
  const general =
    [value]
      .flat()
      .slice(1)
      .find((each) => typeof each === 'string') ?? byDefault;
  return relativeSpecifiersOf(code).some((specifier) => {
    const [extension] = /(?<=\.)(?:[cm]?js|jsx|json)$/.exec(specifier) ?? [];
    const byExtension = { ...options, ...optionsOf(options.pattern) };
    const wanted = byExtension[extension ?? 'js'] ?? byExtension[`.${extension ?? 'js'}`] ?? general;
    return (wanted === 'never') === (extension !== undefined);
  });
}

function isOutOfOrder(code: LintedCode, value: Json): boolean {
  const { groups = ['builtin', 'external', 'parent', 'sibling', 'index'], alphabetize } = optionsOf(value);
  const names = importsOf(code).flatMap(({ specifiers, source }) => (specifiers.length > 0 ? source.value : []));
  const ranks = names.map((name) => {
    const local = name.startsWith('..') ? 'parent' : /^\.\/index(?:\.js)?$/.test(name) ? 'index' : 'sibling';
    const group = isBuiltin(name) ? 'builtin' : isRelative(name) ? local : 'external';
    return [groups].flat().findIndex((each) => stringsIn(each).includes(group)) >>> 0;
  });
  return ranks.some((rank, index) => {
    const [previous = 0, previousName = ''] = [ranks[index - 1], names[index - 1]];
    return rank < previous || (alphabetize !== undefined && rank === previous && (names[index] ?? '') < previousName);
  });
}

/** Each default import, with the names that its module exports besides. */
function defaultImportsOf(code: LintedCode): { node: TSESTree.ImportClause; names: string[] }[] {
  return importsOf(code).flatMap(({ specifiers, source }) =>
    specifiers.flatMap((node) =>
      node.type === T.ImportDefaultSpecifier ? [{ node, names: code.exportsOf(source.value) }] : [],
    ),
  );
}

function readsExportAsMember(code: LintedCode): boolean {
  return defaultImportsOf(code).some(({ node, names }) =>
    code.syntax.bindings.variableOf(node.local)?.references.some(({ identifier }) => {
      const { parent } = identifier;
      const pattern =
        parent.type === T.VariableDeclarator && parent.id.type === T.ObjectPattern ? parent.id : undefined;
      const reads = [memberOf(identifier), ...(pattern?.properties ?? []).filter((each) => each.type === T.Property)];
      return reads.some((read) => read && names.includes(propertyName(read) ?? ''));
    }),
  );
}

/** A rule with a list of exceptions, to which the names that it would report are added. */
function withExceptions(key: string, reported: (code: LintedCode, name: string) => string[]): Rule {
  const listed = (value: Json): string[] => stringsIn(optionsOf(value)[key]);
  return {
    isBroken: (code, value, name) => reported(code, name).some((each) => !listed(value).includes(each)),
    eased: (code, value, name) => [
      severityOf(value),
      { ...optionsOf(value), [key]: [...new Set([...listed(value), ...reported(code, name)])] },
    ],
  };
}

const hasDuplicates: Rule = {
  isBroken: (code) => new Set(importsOf(code).map(({ source }) => source.value)).size < importsOf(code).length,
};

/** By their names under the usual prefixes. */
const RULES: Partial<Record<string, Rule>> = {
  strict: { isBroken: ({ syntax, isModule }) => isModule && syntax.all(T.ExpressionStatement).some(isUseStrict) },
  'no-duplicate-imports': hasDuplicates,
  'sort-imports': { isBroken: (code) => importsOf(code).flatMap(({ specifiers }) => specifiers).length > 1 },
  'no-underscore-dangle': withExceptions('allow', ({ syntax }) => {
    const names = ['__filename', '__dirname'];
    return names.some((name) => syntax.bindings.top.set.has(name)) ? names : [];
  }),
  'no-restricted-exports': {
    isBroken: (code, value) =>
      stringsIn(optionsOf(value).restrictedNamedExports).some(
        (name) =>
          namesOf(code).includes(name) && (name !== 'default' || !code.syntax.all(T.ExportDefaultDeclaration)[0]),
      ),
  },
  'import/extensions': {
    isBroken: (code, value) => breaksExtensions(code, value, 'never'),
    eased: (_, value) => [severityOf(value), 'ignorePackages'],
  },
  'import/no-useless-path-segments': {
    isBroken: (code, value) =>
      optionsOf(value).noUselessIndex === true &&
      relativeSpecifiersOf(code).some((specifier) => path.parse(specifier).name === 'index'),
    eased: (_, value) => [severityOf(value), { ...optionsOf(value), noUselessIndex: false }],
  },
  'import/first': { isBroken: (code) => /[xE]I/.test(kindsOf(code)) },
  'import/exports-last': { isBroken: (code) => /E[xI]/.test(kindsOf(code)) },
  'import/group-exports': { isBroken: ({ syntax }) => syntax.all(T.ExportNamedDeclaration).length > 1 },
  'import/order': { isBroken: isOutOfOrder },
  'import/no-duplicates': hasDuplicates,
  'import/no-cycle': { isBroken: (code) => code.isInCycle && importsOf(code).length > 0 },
  'import/no-namespace': { isBroken: ({ syntax }) => syntax.all(T.ImportNamespaceSpecifier).length > 0 },
  'import/no-named-default': {
    isBroken: ({ syntax }) => syntax.all(T.ImportSpecifier).some((node) => importedName(node) === 'default'),
  },
  'import/no-named-as-default': {
    isBroken: (code) => defaultImportsOf(code).some(({ node, names }) => names.includes(node.local.name)),
  },
  'import/no-named-as-default-member': { isBroken: readsExportAsMember },
  'import/prefer-default-export': {
    isBroken: (code, value) =>
      !namesOf(code).includes('default') &&
      (namesOf(code).length === 1 || (optionsOf(value).target === 'any' && namesOf(code).length > 0)),
  },
  'import/no-default-export': { isBroken: (code) => namesOf(code).includes('default') },
  'import/no-named-export': { isBroken: (code) => namesOf(code).some((name) => name !== 'default') },
  'import/no-anonymous-default-export': {
    isBroken: ({ syntax }) =>
      syntax
        .all(T.ExportDefaultDeclaration)
        .some(({ declaration: node }) => !/Identifier|Call|Member/.test(node.type) && !('id' in node && node.id)),
  },
  'import/no-mutable-exports': {
    isBroken: (code) =>
      code.syntax.program.body
        .map((node) => (node.type === T.ExportNamedDeclaration ? node.declaration : node))
        .flatMap((node) => (node?.type === T.VariableDeclaration && node.kind !== 'const' ? node : []))
        .flatMap((node) => code.syntax.bindings.declaredBy(node))
        .some(
          ({ name, references }) =>
            namesOf(code).includes(name) ||
            references.some(({ identifier }) => identifier.parent.type.startsWith('Export')),
        ),
  },
  'n/file-extension-in-import': {
    isBroken: (code, value) => importsOf(code).length > 0 && breaksExtensions(code, value, 'always'),
    eased: (_, value) => [severityOf(value), 'always'],
  },
  // From version 17 on it goes by `engines`, which a migration raises.
  'n/no-unsupported-features/es-syntax': withExceptions('ignores', (code, name) => {
    if (!name.startsWith('node/') && !code.isOlderThan('eslint-plugin-n', '17.0.0')) return [];
    if (DYNAMIC_IMPORT.isIn(code.syntax)) return ['modules', 'dynamicImport'];
    return /[IE]/.test(kindsOf(code)) ? ['modules'] : [];
  }),
  // It counts these from the release in which they were declared stable.
  'n/no-unsupported-features/node-builtins': withExceptions('ignores', ({ syntax, isOlderThan }, name) => {
    if (name.startsWith('node/') || isOlderThan('eslint-plugin-n', '17.17.0')) return [];
    const used = syntax.all(T.MetaProperty).map((node) => syntax.text.slice(...(memberOf(node) ?? node).range));
    return [
      ...(used.some((each) => /name$/.test(each)) ? ['import.meta.dirname', 'import.meta.filename'] : []),
      ...(used.includes('import.meta.main') && !isOlderThan('eslint-plugin-n', '17.20.0') ? ['import.meta.main'] : []),
    ];
  }),
};

export function ruleNamed(name: string): Rule | undefined {
  return RULES[name.replace(/^(?:import-x|i)\//, 'import/').replace(/^node\//, 'n/')];
}

/** The rule that checks an `import` as this one checks a `require`. */
export function twinOf(name: string): string | undefined {
  return /^n(?:ode)?\/no-(?:missing|extraneous|unpublished)-require$/.test(name)
    ? name.replace(/require$/, 'import')
    : undefined;
}

/** Whether the rule takes the nearest package.json for the package's own, and would be misled by a nested one. */
export function readsNearestManifest(name: string): boolean {
  return /^(?:n|node|i|import|import-x)\/no-(?:extraneous|unpublished)-/.test(name);
}
