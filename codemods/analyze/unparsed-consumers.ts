// Users of a module whose code we do not parse: other languages, broken files, documents, and code held in strings.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readText } from '../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { isPublished } from '../project/discover.js';
import { isOtherLanguage } from '../project/file-roles.js';
import type { Module } from '../read/module.js';
import { resolveTarget } from '../read/targets.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

const HOLDS_COMMANDS = /(?:package\.json|\.(?:sh|bash|ya?ml|gyp)|Makefile|Dockerfile)$/;

const SPECIFIER = /\b(?:require\s*\(?|import\s*\(?|from)\s*\\?['"`]([^'"`\\\n]+)\\?['"`]/g;

function modulesNamedIn(
  graph: ProjectGraph,
  file: string,
  text: string,
  accepts: (specifier: string) => boolean,
): Module[] {
  return [...text.matchAll(SPECIFIER)]
    .flatMap(([, specifier = '']) => (accepts(specifier) ? [specifier] : []))
    .flatMap(
      (specifier) =>
        graph.moduleOf(
          resolveTarget({ project: graph.project, aliases: () => undefined }, file, specifier, 'require'),
        ) ?? [],
    );
}

export function detectUnparsedConsumers(graph: ProjectGraph, constraints: Constraints): void {
  const { project } = graph;
  const expose = (modules: Module[], user: string): void => {
    for (const module of modules)
      constraints.requiredExternally(module, `${project.nameOf(user)} loads it, and cannot be rewritten.`, true);
  };

  for (const file of project.files) {
    const owner = project.packageOf(file);
    const isOwnSubpath = (specifier: string): boolean => specifier.startsWith(`${owner.manifest.name as string}/`);
    if (graph.modules.has(file)) continue;
    if (isOtherLanguage(file)) {
      const text = readText(file);
      const modules = modulesNamedIn(graph, file, text, () => true);
      // The name of a package goes on leading to its entry, whatever that file is called.
      expose(
        modulesNamedIn(graph, file, text, (specifier) => splitPackageSpecifier(specifier)?.subpath !== ''),
        file,
      );
      // They may import by name, as other packages do.
      for (const module of modules) constraints.mark(module, 'isPublic');
    } else if (HOLDS_COMMANDS.test(file)) {
      // `node -p "require('./version')"`
      const text = readText(file);
      if (text.includes('require('))
        expose(modulesNamedIn(graph, path.join(owner.folder, '_'), text, isRelative), file);
    } else if (/^readme/i.test(path.basename(file)) && isPublished(owner)) {
      for (const module of modulesNamedIn(graph, file, readText(file), isOwnSubpath)) {
        constraints.mark(module, 'isPublic');
        if (!owner.manifest.exports)
          constraints.keepName(module, `${project.nameOf(file)} tells users to load it by this name.`);
      }
    }
  }

  for (const module of graph.modules.values()) {
    const { syntax } = module;
    if (module.obstacles[0]?.code === 'syntax-error')
      expose(
        modulesNamedIn(graph, module.path, syntax.text, () => true),
        module.path,
      );
    const strings = [...syntax.all(T.Literal), ...syntax.all(T.TemplateElement)].map(({ range }) =>
      syntax.text.slice(...range),
    );
    const code = strings.filter((text) => text.includes('require(')).join('\n');
    expose(
      modulesNamedIn(graph, module.path, code, (specifier) => !isRelative(specifier)),
      module.path,
    );
  }
}
