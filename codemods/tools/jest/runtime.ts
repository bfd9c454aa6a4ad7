// Which files Jest loads, and what its way of finding and compiling them asks of their names.

import fs from 'node:fs';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import type { Constraints } from '../../analyze/constraints.js';
import { localName, type ProjectGraph } from '../../analyze/graph.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import type { CodeMention } from '../../analyze/path-uses.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isTestPath } from '../../project/file-roles.js';
import { isJestTestName, JEST_CONFIG, jestSetUpOf } from '../../project/jest.js';
import type { Module } from '../../read/module.js';

const OTHER_RUNNERS = /^(?:node:test|tape|tap|ava|vitest|@playwright\/test)$/;

/** Without its flag, Jest compiles a test or a mock to CommonJS whatever "type" says, and nothing else loads one. */
export function isOnlyCompiledByJest(constraints: Constraints, module: Module): boolean {
  const { hosts, isRun, isPublic } = constraints.of(module);
  const name = localName(module);
  return hosts.jest === 'babel' && !isRun && !isPublic && (isJestTestName(name) || /(?:^|\/)__mocks__\//.test(name));
}

/** The files that Jest's settings name. */
function findSetUpFiles(graph: ProjectGraph, constraints: Constraints, codeMentions: CodeMention[]): Set<string> {
  const { project, modules, textMentions } = graph;
  const isConfig = (file: string): boolean => JEST_CONFIG.test(path.basename(file));
  const files = new Set([
    ...codeMentions.filter(({ referrer }) => isConfig(referrer.path)).map(({ target }) => target.path),
    ...textMentions
      .filter(
        ({ role, referrer, spelled }) =>
          role === 'setting' && spelled && (isConfig(referrer) || path.basename(referrer) === 'package.json'),
      )
      .flatMap(({ targets }) => targets),
  ]);
  for (const config of [...modules.values()].filter((module) => isConfig(module.path))) {
    for (const { value } of config.syntax.all(T.Literal)) {
      const found =
        typeof value === 'string' && /^<rootDir>\/./.test(value)
          ? project.resolver.resolve(config.path, value.replace('<rootDir>', '.'), 'require')
          : undefined;
      const module = found?.kind === 'file' && !files.has(found.path) ? modules.get(found.path) : undefined;
      if (!module) continue;
      constraints.requiredExternally(module, `${project.nameOf(config.path)} names it.`);
      files.add(module.path);
    }
  }
  return files;
}

export function detectJest(graph: ProjectGraph, constraints: Constraints, codeMentions: CodeMention[]): void {
  const { project } = graph;
  const setUpOf = memoize((owner: Package) => jestSetUpOf(project, owner));
  const typeScriptTestOf = memoize((owner: Package) =>
    project.files.find(
      (file) => /\.tsx?$/.test(file) && isJestTestName(project.nameOf(file)) && project.packageOf(file) === owner,
    ),
  );
  const setUpFiles = findSetUpFiles(graph, constraints, codeMentions);

  for (const root of graph.modules.values()) {
    const setUp = setUpOf(root.package);
    if (!setUp) continue;
    const known = constraints.of(root);
    const typeScriptTest =
      known.externalConsumer === 'require' && known.isPublic ? typeScriptTestOf(root.package) : undefined;
    for (const module of typeScriptTest !== undefined && setUp.mode === 'native'
      ? loadedFrom(graph, constraints, [root])
      : []) {
      constraints.keepFormat(
        module,
        reasonAt(
          'required-by-commonjs',
          undefined,
          'TypeScript that is compiled for Jest may require it, and Jest cannot require an ES module.',
        ),
      );
    }

    const name = localName(root);
    const isTest =
      isTestPath(name) && ![...root.requires, ...root.imports].some(({ specifier }) => OTHER_RUNNERS.test(specifier));
    const isSetUpFile = setUpFiles.has(root.path) || name === 'src/setupTests.js';
    if (!isTest && !isSetUpFile && typeScriptTest === undefined) continue;
    const isFoundByPattern =
      isTest &&
      !isSetUpFile &&
      (isJestTestName(name) || (setUp.hasOwnPatterns && graph.requirersOf(root).length === 0));
    if (isFoundByPattern && !setUp.findsAnyEnding) constraints.keepName(root, 'Jest finds it by its ending.');
    if (name === 'src/setupTests.js') constraints.keepName(root, 'A tool looks for it by name.');
    if (fs.existsSync(path.join(path.dirname(root.path), '__snapshots__', `${path.basename(root.path)}.snap`)))
      constraints.keepName(root, 'Its snapshots are stored under its name.');
    if (known.hosts.jest) continue;
    for (const module of loadedFrom(graph, constraints, [root])) {
      constraints.of(module).hosts.jest = setUp.mode;
      if (setUp.mode === 'native' && !setUp.canTakeFlag) {
        constraints.keepFormat(
          module,
          reasonAt(
            'no-bridge',
            undefined,
            'Jest loads it, and no script runs Jest in a way that can be given --experimental-vm-modules.',
          ),
        );
      }
    }
  }
}
