// Who loads a compiled file without being migrated with it: JavaScript, ES modules, documents, other packages' users.
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import picomatch from 'picomatch';

import { requireCallOf } from '../../../src/core/commonjs/require-call.js';
import { isCode, isTypeScript } from '../../../src/core/project/file-kinds.js';
import { isRelative, splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import { requireReferences } from '../../commonjs/read/sites.js';
import { readModuleSyntax } from '../../module-syntax.js';
import { isPublished } from '../../project/discover.js';
import { entryPathsOf } from '../../project/entry-points.js';
import { isFixturePath } from '../../project/file-roles.js';
import { readText, toPosix } from '../../project/paths.js';
import type { Workspace } from '../workspace.js';

import type { Sources } from './sources.js';
import { resolveTarget } from './targets.js';
import { referencesTo, useOf } from './uses.js';

export interface OutsideUsers {
  /** The sources behind `main` and `exports` of a published package. */
  entries: Set<string>;
  /** Those that something outside loads in any way. */
  loaded: Set<string>;
  /** Those whose default an ES module imports, and so gets all the exports; each with that importer. */
  defaultImporters: Map<string, string>;
  /** Each `require` of one in JavaScript, with the place where that replaces one of its exports, if it does. */
  requires: { file: string; source: string; specifier: string; offset: number; patch: Node | undefined }[];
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
    const [patch] = useOf(variable ? referencesTo(variable) : [call]).patches.values();
    return [{ file, source: target.path, specifier, offset: call.range[0], patch }];
  });
}

export function findOutsideUsers({ workspace, byPath }: Sources): OutsideUsers {
  const { project, sourcesByOutput } = workspace;
  const users: OutsideUsers = { entries: new Set(), loaded: new Set(), defaultImporters: new Map(), requires: [] };
  for (const owner of workspace.filesByPackage.keys()) {
    const isEntry = picomatch(entryPathsOf(owner).map(toPosix), { bash: true, dot: true });
    for (const [output, source] of isPublished(owner) ? sourcesByOutput : []) {
      if (isEntry(toPosix(output))) users.entries.add(source);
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
    if (!isTypeScript(file)) for (const loaded of sourcesNamedBy(LOAD)) users.loaded.add(loaded);
    if (!source && /\.c?js$/.test(file) && COMPUTED_REQUIRE.test(text)) {
      for (const each of workspace.filesByPackage.get(owner) ?? []) users.loaded.add(each);
    }
    if (!source && /\.c?js$/.test(file) && sourcesNamedBy(LOAD).length > 0)
      users.requires.push(...requiresIn(workspace, file, text));
    const isNative =
      /\.m[jt]s$/.test(file) || (project.scopeOf(file).manifest.type === 'module' && /\.[jt]s$/.test(file));
    if (isNative) for (const loaded of sourcesNamedBy(DEFAULT_IMPORT)) users.defaultImporters.set(loaded, file);
  }
  for (const entry of users.entries) users.loaded.add(entry);
  return users;
}
