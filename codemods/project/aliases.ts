// The names that bundlers and Jest give to a project's folders, as far as their configs tell without being run.

import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { memoize } from '../../src/core/collections.js';
import { isJsonObject } from '../../src/core/packages/manifest.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { readSyntax } from '../../src/core/syntax/syntax.js';

import { bundlerConfigsOf } from './bundlers.js';
import type { Package, Project } from './discover.js';
import { JEST_CONFIG } from './jest.js';
import { evaluatePath, UNKNOWN } from './path-values.js';
import { settingFilesOf } from './tools.js';

/** Turns an alias into a path, or gives undefined. */
export type Aliases = (importer: string, specifier: string) => string | undefined;

/** With no name, the folder is searched for any bare specifier. */
interface Alias {
  name?: string;
  target: string;
}

function propertiesOf(node: Node | null): TSESTree.Property[] {
  return node?.type === T.ObjectExpression ? node.properties.filter((entry) => entry.type === T.Property) : [];
}

function aliasesIn(file: string, text: string, cwd: string): Alias[] {
  const syntax = readSyntax(text, ['commonjs', 'module']);
  if (!('program' in syntax)) return [];
  const pathOf = (node: Node): string =>
    evaluatePath({ file, cwd, syntax, resolve: () => undefined }, node).text.replace('<rootDir>', path.dirname(file));
  const named = (name: string | undefined, target: string): Alias[] =>
    name !== undefined && path.isAbsolute(target) ? [{ name, target }] : [];

  return syntax.all(T.Property).flatMap((option): Alias[] => {
    const entries = propertiesOf(option.value);
    const elements =
      option.value.type === T.ArrayExpression ? option.value.elements.filter((element) => element !== null) : [];
    switch (propertyName(option)) {
      case 'alias':
        return [
          ...entries.flatMap((entry) => named(propertyName(entry), pathOf(entry.value))),
          ...elements.flatMap((element) => {
            const [find, replacement] = ['find', 'replacement'].map(
              (key) => propertiesOf(element).find((entry) => propertyName(entry) === key)?.value,
            );
            return replacement ? named(staticString(find), pathOf(replacement)) : [];
          }),
        ];
      case 'moduleNameMapper':
        // '^@/(.*)$': '<rootDir>/src/$1'
        return entries.flatMap((entry) =>
          named(
            /^\^?([\w@~#/-]+?)\/?\(\.[*+]\)\$?$/.exec(propertyName(entry) ?? '')?.[1],
            /^(.*?)\/?\$1$/.exec(pathOf(entry.value))?.[1] ?? '',
          ),
        );
      case 'modules':
      case 'modulePaths':
      case 'moduleDirectories':
        return elements
          .map((element) => ({ target: path.resolve(cwd, pathOf(element)) }))
          .filter(({ target }) => !target.endsWith('node_modules'));
      default:
        return [];
    }
  });
}

function aliasesOf(project: Project, owner: Package): Alias[] {
  const { folder, manifest } = owner;
  const configs = [...bundlerConfigsOf(project, owner), ...settingFilesOf(project, owner, JEST_CONFIG)];
  return [
    ...configs.flatMap((file) =>
      aliasesIn(file, file.endsWith('.json') ? `(${readText(file)})` : readText(file), folder),
    ),
    ...(isJsonObject(manifest.jest)
      ? aliasesIn(path.join(folder, 'package.json'), `(${JSON.stringify(manifest.jest)})`, folder)
      : []),
  ].filter(({ target }) => !target.includes(UNKNOWN));
}

function expand({ name, target }: Alias, importer: string, specifier: string): string | undefined {
  if (name === undefined) {
    // A build script means Node's `util`, and not `src/util`.
    if (isBuiltin(specifier) && !isWithin(target, importer)) return undefined;
    const file = path.join(target, specifier);
    const endings = path.extname(file) === '' ? ['.js', '.jsx', '/index.js', '/index.jsx'] : ['', '.js', '.jsx'];
    return endings.some((ending) => fs.existsSync(file + ending)) ? file : undefined;
  }
  if (specifier === name.replace(/\$$/, '')) return target;
  return specifier.startsWith(`${name}/`) ? target + specifier.slice(name.length) : undefined;
}

export function readAliases(project: Project): Aliases {
  const tableOf = memoize((owner: Package) => aliasesOf(project, owner));
  return (importer, specifier) => {
    const owner = project.packageOf(importer);
    if (specifier.startsWith('.') || !project.packages.has(owner.folder)) return undefined;
    return tableOf(owner).flatMap((alias) => expand(alias, importer, specifier) ?? [])[0];
  };
}
