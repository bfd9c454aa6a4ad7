// Works out what each file is for, and who depends on it in ways that no `require` call shows.

import path from 'node:path';

import { callOf } from '../../src/core/syntax/nodes.js';
import { reasonAt } from '../plan/reasons.js';
import { isPublished } from '../project/discover.js';
import {
  configKindOf,
  generatedBecause,
  isFixturePath,
  isNodeScript,
  isScriptPath,
  isTestPath,
} from '../project/file-roles.js';
import { type TextMention } from '../project/text-mentions.js';
import { hasVersion } from '../project/tools.js';
import { hasExports, type Module } from '../read/module.js';
import { detectHosts } from '../tools/bundlers.js';

import { detectAliasedRequires } from './aliased-requires.js';
import { detectBuilds } from './builds.js';
import { detectComputedRequires } from './computed-requires.js';
import { Constraints } from './constraints.js';
import { detectDataFiles } from './data-files.js';
import { isTest, localName, type ProjectGraph } from './graph.js';
import { detectHiddenCycles } from './hidden-cycles.js';
import { detectLoaderHooks } from './loader-hooks.js';
import { type CodeMention, detectPathUses } from './path-uses.js';
import { detectTestRunners } from './test-runners.js';
import { detectUnparsedConsumers } from './unparsed-consumers.js';

export interface Survey {
  constraints: Constraints;
  codeMentions: CodeMention[];
}

/** Each with the first release of its tool that also finds it as `.cjs`. */
const TASK_FILES = [
  [/^gruntfile\.js$/i, 'grunt', '1.6.0'],
  [/^gulpfile\.js$/i, 'gulp', '5.0.0'],
] as const;

function detectRole({ project }: ProjectGraph, constraints: Constraints, module: Module): void {
  const known = constraints.of(module);
  const name = localName(module);
  const freeze = (code: 'excluded' | 'fixture' | 'generated', message: string): void => {
    constraints.keepAsIs(module, reasonAt(code, undefined, message));
  };
  const scope = project.scopeOf(module.path);
  const isByChoice =
    (module.path.endsWith('.cjs') && !project.isNamed(module.path)) ||
    (scope.isMarker && scope.manifest.type === 'commonjs' && project.isSelected(path.dirname(scope.folder)));
  known.isOutOfScope =
    module.format === 'module' || isByChoice || !project.isSelected(module.path) || !project.converts('commonjs');
  known.isRun = isNodeScript(module.syntax.text);

  const generated = generatedBecause(name, module.syntax.text);
  if (project.isExcluded(module.path)) freeze('excluded', 'It matches --exclude.');
  else if (project.isIgnored(module.path)) freeze('generated', 'Git ignores it.');
  else if (isFixturePath(project.nameOf(module.path))) freeze('fixture', 'It is a test fixture.');
  else if (
    module.package.folder !== project.root &&
    isTestPath(`${project.nameOf(module.package.folder)}/`) &&
    !module.package.manifest.scripts
  ) {
    freeze('fixture', 'It belongs to a package that the tests keep as a fixture.');
  } else if (generated) freeze('generated', `${generated}.`);

  const [define] = module.syntax.bindings.freeIdentifiers('define').filter(callOf);
  if (define && module.format === 'plain')
    constraints.keepAsIs(module, reasonAt('page-script', define, 'It is an AMD module, for a loader in the browser.'));

  const [obstacle] = module.obstacles;
  if (obstacle) constraints.keepFormat(module, obstacle);
  if (obstacle?.code === 'syntax-error') known.mustNotEdit = true;
  if (project.linkTargets.has(module.path)) constraints.keepName(module, 'A symbolic link leads to it.');

  const isFoundAsCjs = TASK_FILES.some(
    ([pattern, tool, since]) => pattern.test(name) && hasVersion(module.package, tool, `>=${since}`),
  );
  const config = isFoundAsCjs ? 'commonjs' : configKindOf(name);
  if (config === 'commonjs')
    constraints.keepFormat(
      module,
      reasonAt('tool-config', undefined, 'Its tool may read only CommonJS configuration.'),
    );
  else if (config) constraints.keepName(module, 'A tool looks for it by name.');
  if (config) known.externalConsumer = config === 'module' ? 'import' : 'require';
}

function detectTextMention({ project, modules }: ProjectGraph, constraints: Constraints, mention: TextMention): void {
  const { referrer, role, spelled, repeatable } = mention;
  const why = `${project.nameOf(referrer)} names it.`;
  for (const module of mention.targets.flatMap((file) => modules.get(file) ?? [])) {
    const known = constraints.of(module);
    if (role === 'entry' || role === 'browser') {
      known.isPublic ||= isPublished(module.package);
      if (spelled === undefined) constraints.keepName(module, why);
    } else if (role === 'bin') {
      known.isRun = true;
      // Installed links to a command outlive a rename.
      if (path.dirname(module.path) !== module.package.folder)
        constraints.keepName(module, 'It is installed as a command.');
    } else if (spelled === undefined) {
      if (!repeatable && role !== 'listed' && isTest(module))
        constraints.keepName(module, `A pattern in ${project.nameOf(referrer)} finds it.`);
    } else if (role === 'command') {
      known.isRun ||= mention.isProgram === true;
    } else if (role === 'preload' || role === 'setting') {
      known.externalConsumer ??= 'require';
    }
    if (role === 'page' && module.format !== 'module')
      constraints.keepAsIs(
        module,
        reasonAt('page-script', undefined, `${project.nameOf(referrer)} loads it as a classic script.`),
      );
    if (spelled !== undefined && role !== 'listed' && (role === 'page' || project.isExcluded(referrer)))
      constraints.keepName(module, why);
  }
}

/** A file that nothing in the project loads is a program, is loaded from outside, or has nothing to do with Node. */
function detectUnloaded(
  graph: ProjectGraph,
  constraints: Constraints,
  module: Module,
  hasComputedRequire: boolean,
): void {
  const known = constraints.of(module);
  const name = localName(module);
  if (module.format === 'plain' && !known.isRun && !known.externalConsumer && !known.isPublic && !isTest(module)) {
    known.mustNotEdit = true;
    known.isOutOfScope = !known.kept;
    constraints.keepName(module, 'Nothing in Node is seen to load it.');
  } else if (hasExports(module) && !known.isRun) {
    if (hasComputedRequire && !known.isPublic) constraints.keepName(module, 'A computed `require` may name it.');
    known.externalConsumer ??= 'require';
    if (
      !known.isPublic &&
      isPublished(module.package) &&
      !module.package.manifest.exports &&
      !isTest(module) &&
      !isScriptPath(name) &&
      !configKindOf(name)
    ) {
      known.isPublic = true;
      if (!known.kept) constraints.keepName(module, 'Users of the package load it by this name.');
    }
  } else if (!isTest(module) && !known.externalConsumer && !known.isPublic) {
    known.isRun ||= isScriptPath(name) || !isPublished(module.package);
  }
  if (path.extname(module.path) === '' && !graph.project.packageOf(module.path).manifest.bin)
    constraints.keepName(module, 'It is run by this name.');
}

export function findConstraints(graph: ProjectGraph): Survey {
  const { project, modules, textMentions } = graph;
  const constraints = new Constraints();
  for (const module of modules.values()) detectRole(graph, constraints, module);

  for (const mention of textMentions) detectTextMention(graph, constraints, mention);
  for (const owner of project.packages.values()) {
    // Node falls back on index.js, also where "main" leads nowhere.
    const main = project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require');
    const module =
      main.kind === 'file' && isPublished(owner) && !owner.manifest.exports ? modules.get(main.path) : undefined;
    if (module && owner.manifest.main && !constraints.of(module).isPublic)
      constraints.keepName(module, 'Node finds it as the package’s index.');
    if (module) constraints.of(module).isPublic = true;
  }

  const codeMentions = detectPathUses(graph, constraints);
  detectHiddenCycles(graph, constraints);
  detectUnparsedConsumers(graph, constraints);
  detectAliasedRequires(graph, constraints);
  detectTestRunners(graph, constraints);
  detectHosts(graph, constraints, codeMentions);
  detectBuilds(graph, constraints);
  detectLoaderHooks(graph, constraints, codeMentions);

  const hasComputedRequire = detectComputedRequires(graph, constraints);
  detectDataFiles(graph, constraints);
  for (const module of modules.values()) {
    if (graph.usersOf(module).length === 0) detectUnloaded(graph, constraints, module, hasComputedRequire);
  }
  // What a frozen file loads has to answer to the same specifier with the same value.
  for (const module of modules.values()) {
    if (!constraints.of(module).mustNotEdit) continue;
    const why = `${project.nameOf(module.path)} loads it, and cannot be edited.`;
    for (const { target } of module.requires) {
      const loaded = graph.moduleOf(target);
      if (loaded) constraints.requiredExternally(loaded, why);
    }
    for (const loaded of graph.dependenciesOf(module)) constraints.keepName(loaded, why);
  }
  return { constraints, codeMentions };
}
