// Works out what each file is for, and who depends on it in ways that no `require` call shows.

import path from 'node:path';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { callOf } from '../../src/core/syntax/nodes.js';
import { packagesOf } from '../../src/tools/tool.js';
import { reasonAt } from '../plan/reasons.js';
import { isPublished } from '../project/discover.js';
import {
  configLoadingOf,
  generatedBecause,
  isFixturePath,
  isNodeScript,
  isTestPath,
  toolOfConfig,
} from '../project/file-roles.js';
import { globAt, type TextMention } from '../project/text-mentions.js';
import { hasVersion } from '../project/tool-uses.js';
import { hasExports, isTest, localName, type Module } from '../read/module.js';

import { Constraints } from './constraints.js';
import { findFixtureHelpers } from './fixtures.js';
import { selectsFiles } from './glob-uses.js';
import type { ProjectGraph } from './graph.js';

function detectRole({ project }: ProjectGraph, constraints: Constraints, module: Module, isHelper: boolean): void {
  const name = localName(module);
  const keepAsIs = (code: 'excluded' | 'fixture' | 'generated', message: string): void => {
    constraints.keepAsIs(module, reasonAt(code, undefined, message));
  };
  const scope = project.scopeOf(module.path);
  const isByChoice =
    (module.path.endsWith('.cjs') && !project.isNamed(module.path)) ||
    (scope.isMarker && scope.manifest.type === 'commonjs' && project.isSelected(path.dirname(scope.folder)));
  constraints.mark(
    module,
    'isOutOfScope',
    module.format === 'module' || isByChoice || !project.isSelected(module.path) || !project.converts('commonjs'),
  );
  const generated = generatedBecause(name, module.syntax.text);
  if (project.isInSubmodule(module.path))
    keepAsIs('excluded', 'It is in a git submodule, which is another repository.');
  else if (project.isExcluded(module.path)) keepAsIs('excluded', 'It matches --exclude.');
  else if (project.isIgnored(module.path)) keepAsIs('generated', 'Git ignores it.');
  else if (isFixturePath(project.nameOf(module.path)) && !isHelper) keepAsIs('fixture', 'It is a test fixture.');
  else if (
    module.package.folder !== project.root &&
    isTestPath(`${project.nameOf(module.package.folder)}/`) &&
    !module.package.manifest.scripts
  ) {
    keepAsIs('fixture', 'It belongs to a package that the tests keep as a fixture.');
  } else if (generated) keepAsIs('generated', `${generated}.`);

  const [define] = module.syntax.bindings.freeIdentifiers('define').filter(callOf);
  if (define && module.format === 'plain')
    constraints.keepAsIs(module, reasonAt('page-script', define, 'It is an AMD module, for a loader in the browser.'));

  const tool = toolOfConfig(name);
  const since = name.includes('/') ? undefined : tool?.scriptConfig?.cjsSince;
  const isFoundAsCjs = tool && since && hasVersion(module.package, packagesOf(tool)[0] ?? '', `>=${since}`);
  const loading = isFoundAsCjs ? 'commonjs' : configLoadingOf(name);
  detectObstacle(constraints, module);
  if (project.linkTargets.has(module.path)) constraints.keepName(module, 'A symbolic link leads to it.');
  if (loading === 'commonjs')
    constraints.keepFormat(
      module,
      reasonAt('tool-config', undefined, 'Its tool may read only CommonJS configuration.'),
    );
  else if (loading) constraints.keepName(module, 'A tool looks for it by name.');
  if (loading)
    constraints.add({ kind: 'keep-exports', on: module, consumer: loading === 'import' ? 'import' : 'require' });
  const esmSince = tool?.scriptConfig?.esmSince;
  if (tool && esmSince !== undefined && !project.tools.useOf(tool, module.package).isOlderThan(esmSince)) {
    constraints.allowModuleConfig(module);
    constraints.keepName(module, 'Its package has no "type", and a config is not worth a rename.', (file) =>
      file.endsWith('.cjs'),
    );
  }
}

function detectObstacle(constraints: Constraints, module: Module): void {
  const [obstacle] = module.obstacles;
  if (obstacle) constraints.keepFormat(module, obstacle);
  if (obstacle?.code === 'syntax-error') constraints.add({ kind: 'keep-bytes', on: module });
}

/** TypeScript that compiles to CommonJS follows its package's "type", so it is in scope if any file of that package is. */
function detectTypeScriptRoles({ project, modules }: ProjectGraph, constraints: Constraints): void {
  const sources = [...modules.values()].filter(({ language }) => language === 'ts');
  const isWanted = (module: Module): boolean =>
    module.emit === 'commonjs' && project.isSelected(module.path) && !/\.(?:cts|d\.ts)$/.test(module.path);
  const wanted = new Set(sources.filter(isWanted).map((module) => module.package));
  for (const module of sources) {
    const { path: file, format } = module;
    const isInScope =
      format === 'mixed'
        ? project.isSelected(file) && !project.isExcluded(file) && !isDeclarationFile(file)
        : format === 'commonjs' && wanted.has(module.package);
    constraints.mark(module, 'isOutOfScope', !isInScope || file.endsWith('.cts'));
    detectObstacle(constraints, module);
  }
}

/** Whether users get the file at all. Without a list of `files`, a test that exports nothing is taken not to be for them. */
function isShipped(module: Module): boolean {
  const { folder, manifest } = module.package;
  if (!Array.isArray(manifest.files)) return !isTest(module) || hasExports(module) || module.format === 'module';
  const patterns = manifest.files.flatMap((each) =>
    typeof each === 'string' && !each.startsWith('!') ? [each.replace(/^\.?\/|\/$/g, '')] : [],
  );
  return patterns
    .flatMap((pattern) => [pattern, `${pattern}/**`])
    .some((pattern) =>
      [module.path, ...module.outputs].some(
        globAt(folder, pattern || '**', { basename: !pattern.includes('/') }).matches,
      ),
    );
}

function detectTextMention({ project, moduleAt }: ProjectGraph, constraints: Constraints, mention: TextMention): void {
  const { referrer, role, namedPath, repeatable, glob } = mention;
  const name = project.nameOf(referrer);
  const why = `${name} names it.`;
  for (const module of mention.targets.flatMap((file) => moduleAt(file) ?? [])) {
    if (role === 'entry' && glob && !isShipped(module)) continue;
    if (role === 'entry' || role === 'browser') {
      constraints.mark(module, 'isPublic', isPublished(module.package));
      if (namedPath === undefined) constraints.keepName(module, why);
    } else if (role === 'bin') {
      constraints.mark(module, 'isRun');
      // Installed links to a command outlive a rename.
      if (path.dirname(module.path) !== module.package.folder)
        constraints.keepName(module, 'It is installed as a command.');
    } else if (namedPath === undefined) {
      const mayBeMissed = glob && !repeatable && role !== 'listed';
      if (mayBeMissed && (isTest(module) || module.language === 'ts' || selectsFiles(glob, module)))
        constraints.keepName(module, `A pattern in ${name} finds it.`, glob.matches);
    } else if (role === 'command') {
      constraints.mark(module, 'isRun', mention.isProgram === true);
    } else if ((role === 'preload' || role === 'setting') && !isCompilerConfig(referrer, module)) {
      constraints.mayBeLoadedOutside(module);
    }
    if (role === 'page' && module.format !== 'module' && module.language === 'js')
      constraints.keepAsIs(module, reasonAt('page-script', undefined, `${name} loads it as a classic script.`));
    if (namedPath !== undefined && role !== 'listed' && (role === 'page' || project.isExcluded(referrer)))
      constraints.keepName(module, why);
  }
}

/** A tsconfig lists sources, and loads none. */
function isCompilerConfig(file: string, { language }: Module): boolean {
  return language === 'ts' && path.basename(file).includes('tsconfig');
}

/** Finds what each file is for, from its name, its place and the files that name it. */
export function detectRoles(graph: ProjectGraph, constraints: Constraints): void {
  const { project, modules, scripts, textMentions, moduleAt } = graph;
  for (const module of modules.values()) constraints.mark(module, 'isRun', isNodeScript(module.syntax.text));
  const helpers = findFixtureHelpers(graph);
  for (const module of scripts) detectRole(graph, constraints, module, helpers.has(module));
  for (const { path: file } of scripts.filter((module) => project.isInSubmodule(module.path)))
    for (const folder of foldersUpFrom(path.dirname(file)))
      if (project.isInSubmodule(folder)) constraints.closedFolders.add(folder);
  detectTypeScriptRoles(graph, constraints);
  for (const mention of textMentions) detectTextMention(graph, constraints, mention);
  for (const owner of [...project.packages.values()].filter((each) => isPublished(each) && !each.manifest.exports)) {
    // Node falls back on index.js, also where "main" leads nowhere.
    const main = project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require');
    const unbuilt = owner.manifest.main ? '' : path.join(owner.folder, 'index.js');
    const module = moduleAt(main.kind === 'file' ? main.path : unbuilt);
    if (!module) continue;
    if (owner.manifest.main && !constraints.of(module).isPublic)
      constraints.keepName(module, 'Node finds it as the package’s index.');
    constraints.mark(module, 'isPublic');
  }
}
