// Who loads a compiled file without being migrated with it: JavaScript, ES modules, documents, other packages' users.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { requireCallOf } from '../../../src/core/commonjs/require-call.js';
import { isCode, isTypeScript } from '../../../src/core/project/file-kinds.js';
import { wildcardPattern } from '../../../src/core/project/globs.js';
import { readText } from '../../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { isPublished } from '../../project/discover.js';
import { entryPathsOf } from '../../project/entry-points.js';
import { isFixturePath } from '../../project/file-roles.js';
import { requireReferences } from '../../read/loads.js';
import { readModuleSyntax } from '../../read/module-syntax.js';
import type { Workspace } from '../workspace.js';

import type { Sources } from './sources.js';
import { resolveTarget } from './targets.js';
import { referencesTo, type Use, useOf } from './uses.js';

export interface OutsideUsers {
  /** The sources behind `main` and `exports` of a published package. */
  entries: Set<string>;
  /** Those of them that are named outright, and not by a pattern that may open a whole folder. */
  namedEntries: Set<string>;
  /** Those that something outside loads in any way. */
  loaded: Set<string>;
  /** Those whose default an ES module imports, and so gets all the exports; each with that importer. */
  defaultImporters: Map<string, string>;
  /** Each `require` of one in JavaScript, with what is done to its result. */
  requires: { file: string; source: string; specifier: string; offset: number; use: Use }[];
}

const LOAD = /\b(?:require\s*\(|import\s*\(?|from)\s*\\?['"`]([^'"`\\\n]+)\\?['"`]/g;
const DEFAULT_IMPORT = /\bimport\s+(?!type\b)[\w$]+\s*(?:,[^'"`;]*?)?\sfrom\s*['"]([^'"\n]+)['"]/g;
const COMPUTED_REQUIRE = /(?<![\w$.])require\s*\(\s*(?!['"][^'"\n]*['"]\s*\))/;

function requiresIn(workspace: Workspace, file: string, text: string): OutsideUsers['requires'] {
  const syntax = readModuleSyntax(file, text);
  if (!('program' in syntax)) return [];
  return requireReferences(syntax).flatMap((reference) => {
    const { call, specifier } = requireCallOf(reference) ?? {};
    const target = specifier === undefined ? undefined : resolveTarget(workspace, file, specifier);
    if (!call || specifier === undefined || target?.kind !== 'source') return [];
    const variable = call.parent.type === T.VariableDeclarator ? syntax.bindings.variableOf(call.parent.id) : undefined;
    const use = useOf(variable ? referencesTo(variable) : [call]);
    return [{ file, source: target.path, specifier, offset: call.range[0], use }];
  });
}

export function findOutsideUsers({ workspace, byPath }: Sources): OutsideUsers {
  const { project, sourcesByOutput } = workspace;
  const users: OutsideUsers = {
    entries: new Set(),
    namedEntries: new Set(),
    loaded: new Set(),
    defaultImporters: new Map(),
    requires: [],
  };
  for (const owner of [...workspace.filesByPackage.keys()].filter(isPublished)) {
    const places = entryPathsOf(owner);
    const patterns = places.map((place) => new RegExp(`^${wildcardPattern(place, '*', '.+')}$`));
    for (const [output, source] of sourcesByOutput) {
      if (patterns.some((pattern) => pattern.test(output))) users.entries.add(source);
      if (places.includes(output)) users.namedEntries.add(source);
    }
  }

  for (const file of project.files) {
    const source = byPath.get(file);
    const isUser = source
      ? source.emit === 'module'
      : isCode(file) || path.extname(file) === '' || path.basename(file) === 'package.json';
    if (!isUser || sourcesByOutput.has(file) || isFixturePath(project.nameOf(file))) continue;
    const text = readText(file);
    const owner = project.packageOf(file);
    const sourcesNamedBy = (pattern: RegExp): string[] =>
      [...text.matchAll(pattern)].flatMap(([, specifier = '']) => {
        const name = splitPackageSpecifier(specifier)?.name;
        const isLocal =
          isRelative(specifier) ||
          [...project.packages.values()].some(({ manifest }) => name !== undefined && manifest.name === name);
        const target = isLocal ? resolveTarget(workspace, file, specifier) : undefined;
        return target?.kind === 'source' ? [target.path] : [];
      });
    const named = isTypeScript(file) ? [] : sourcesNamedBy(LOAD);
    const mayRequire = /\.c?js$/.test(file);
    const computed = mayRequire && COMPUTED_REQUIRE.test(text) ? (workspace.filesByPackage.get(owner) ?? []) : [];
    for (const loaded of [...named, ...computed]) users.loaded.add(loaded);
    if (mayRequire && named.length > 0) users.requires.push(...requiresIn(workspace, file, text));
    const isNative =
      /\.m[jt]s$/.test(file) || (project.scopeOf(file).manifest.type === 'module' && /\.[jt]s$/.test(file));
    if (isNative) for (const loaded of sourcesNamedBy(DEFAULT_IMPORT)) users.defaultImporters.set(loaded, file);
  }
  for (const entry of users.entries) users.loaded.add(entry);
  return users;
}
