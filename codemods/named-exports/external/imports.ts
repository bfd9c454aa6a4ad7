// Imports that cannot be rewritten: in files that are not parsed, in strings, and by aliases that do not resolve.

import { isBuiltin } from 'node:module';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isRelative, splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { importedName } from '../../../src/core/syntax/module-name.js';
import { type EsModule, type EsModules, stemOf } from '../modules.js';

import { globImports } from './calls.js';
import { externalUse, type ExternalUse } from './external-use.js';

const IMPORT_IN_TEXT =
  /\b(?:import|export)\s*([^'"`;()]{0,2000}?)\s*from\s*['"]([^'"\n]+)['"]|\b(?:import|require)\s*\(\s*(?:['"]([^'"\n]+)['"]|`([^`\n]+)`)/g;

/** `@ui/Button` is likely to be some `Button.js`, by an alias or an import map that we cannot read. */
function likelyTargets(modules: EsModules, importer: string, specifier: string): EsModule[] {
  const { project, projectFiles } = modules;
  const name = splitPackageSpecifier(specifier)?.name;
  const isDependency =
    name !== undefined &&
    [project.packageOf(importer), project.packages.get(project.root)].some((pkg) =>
      dependsOn(pkg?.manifest ?? {}, name),
    );
  if (
    isRelative(specifier) ||
    /^\w+:|[?!]/.test(specifier) ||
    isDependency ||
    isBuiltin(specifier) ||
    projectFiles.resolve(importer, specifier) !== undefined
  )
    return [];
  const tail = stemOf(specifier.replace(/^[^/]*\//, '').replace(/^[@~#$]/, ''));
  return modules.all.filter((module) =>
    [`/${tail}`, `/${tail}/index`].some((suffix) => stemOf(module.path).endsWith(suffix)),
  );
}

export function* importsInUnparsedFile(modules: EsModules, file: string, text: string): Generator<ExternalUse> {
  for (const [, clause, specifier, loaded, template] of text.matchAll(IMPORT_IN_TEXT)) {
    const takesDefault = clause === undefined || /^(?!type\s*\{|\{|\*$)|\bdefault\b/.test(clause);
    const request = specifier ?? loaded ?? template ?? '';
    if (request.includes('${') && isRelative(request))
      yield* globImports(
        modules,
        file,
        ['', '.*'].map((suffix) => request.replaceAll(/\$\{.*?\}/g, '*') + suffix),
      );
    const targets = takesDefault
      ? [modules.resolve(file, request) ?? likelyTargets(modules, file, request)].flat()
      : [];
    yield externalUse(
      targets,
      'unread-importer',
      `${modules.project.nameOf(file)} imports it, and is not a file that can be rewritten.`,
    );
  }
  for (const [, glob = ''] of text.matchAll(/import\.meta\.glob\w*(?:<[^>]*>)?\(\s*\[?\s*['"`]([^'"`]+)/g))
    yield* globImports(modules, file, [glob]);
}

/** An import in a string runs somewhere else, so only a package name can refer to this project. */
export function* importsInStrings(modules: EsModules, module: EsModule): Generator<ExternalUse> {
  const { syntax } = module;
  const code = [...syntax.all(T.Literal), ...syntax.all(T.TemplateElement)]
    .map(({ range }) => syntax.text.slice(...range))
    .filter((text) => /require\(|import\b/.test(text));
  for (const [, , specifier, loaded] of code.join('\n').matchAll(IMPORT_IN_TEXT)) {
    const request = specifier ?? loaded ?? '.';
    const target = isRelative(request) ? undefined : modules.resolve(module.path, request);
    yield externalUse(
      [target],
      'unread-importer',
      `${modules.nameOf(module)} imports it in code that it holds as a string.`,
    );
  }
}

export function* unresolvedImports(modules: EsModules): Generator<ExternalUse> {
  for (const { from, node, specifier } of modules.linksTo(undefined)) {
    const takesDefault =
      node.type !== T.ImportDeclaration ||
      node.specifiers.some((each) => (importedName(each) ?? 'default') === 'default');
    if (!takesDefault || (node.type === T.ExportAllDeclaration && !node.exported)) continue;
    yield externalUse(
      likelyTargets(modules, from.path, specifier),
      'unread-importer',
      `${modules.nameOf(from)} imports '${specifier}', which does not resolve and may be this file.`,
    );
  }
}
