// Works out each file's standing: what it is for, and who depends on it in ways that no `require` call shows.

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
import { surveyHosts } from '../tools/bundlers.js';

import { surveyAliasedRequires } from './aliased-requires.js';
import { surveyBuilds } from './builds.js';
import { surveyBlindRequires } from './computed-requires.js';
import { Standings } from './constraints.js';
import { surveyDataFiles } from './data-files.js';
import { isTest, localName, type Sources } from './graph.js';
import { surveyHiddenCycles } from './hidden-cycles.js';
import { surveyLoaderHooks } from './loader-hooks.js';
import { type CodeMention, surveyPathUses } from './path-uses.js';
import { surveyTestRunners } from './test-runners.js';
import { surveyUnreadUsers } from './unparsed-consumers.js';

export interface Survey {
  standings: Standings;
  codeMentions: CodeMention[];
}

/** Each with the first release of its tool that also finds it as `.cjs`. */
const TASK_FILES = [
  [/^gruntfile\.js$/i, 'grunt', '1.6.0'],
  [/^gulpfile\.js$/i, 'gulp', '5.0.0'],
] as const;

function surveyRole({ project }: Sources, standings: Standings, module: Module): void {
  const standing = standings.of(module);
  const name = localName(module);
  const freeze = (code: 'excluded' | 'fixture' | 'generated', message: string): void => {
    standings.freeze(module, reasonAt(code, undefined, message));
  };
  const scope = project.scopeOf(module.path);
  const isByChoice =
    (module.path.endsWith('.cjs') && !project.isNamed(module.path)) ||
    (scope.isMarker && scope.manifest.type === 'commonjs' && project.isSelected(path.dirname(scope.folder)));
  standing.isAside =
    module.format === 'module' || isByChoice || !project.isSelected(module.path) || !project.converts('commonjs');
  standing.isRun = isNodeScript(module.syntax.text);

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
    standings.freeze(module, reasonAt('page-script', define, 'It is an AMD module, for a loader in the browser.'));

  const [obstacle] = module.obstacles;
  if (obstacle) standings.keep(module, obstacle);
  if (obstacle?.code === 'syntax-error') standing.isFrozen = true;
  if (project.linkTargets.has(module.path)) standings.fixName(module, 'A symbolic link leads to it.');

  const isFoundAsCjs = TASK_FILES.some(
    ([pattern, tool, since]) => pattern.test(name) && hasVersion(module.package, tool, `>=${since}`),
  );
  const config = isFoundAsCjs ? 'commonjs' : configKindOf(name);
  if (config === 'commonjs')
    standings.keep(module, reasonAt('tool-config', undefined, 'Its tool may read only CommonJS configuration.'));
  else if (config) standings.fixName(module, 'A tool looks for it by name.');
  if (config) standing.hiddenUser = config === 'module' ? 'import' : 'require';
}

function surveyTextMention({ project, modules }: Sources, standings: Standings, mention: TextMention): void {
  const { holder, role, spelled, repeatable } = mention;
  const why = `${project.nameOf(holder)} names it.`;
  for (const module of mention.targets.flatMap((file) => modules.get(file) ?? [])) {
    const standing = standings.of(module);
    if (role === 'entry' || role === 'browser') {
      standing.isPublic ||= isPublished(module.package);
      if (spelled === undefined) standings.fixName(module, why);
    } else if (role === 'bin') {
      standing.isRun = true;
      // Installed links to a command outlive a rename.
      if (path.dirname(module.path) !== module.package.folder)
        standings.fixName(module, 'It is installed as a command.');
    } else if (spelled === undefined) {
      if (!repeatable && role !== 'listed' && isTest(module))
        standings.fixName(module, `A pattern in ${project.nameOf(holder)} finds it.`);
    } else if (role === 'command') {
      standing.isRun ||= mention.isProgram === true;
    } else if (role === 'preload' || role === 'setting') {
      standing.hiddenUser ??= 'require';
    }
    if (role === 'page' && module.format !== 'module')
      standings.freeze(
        module,
        reasonAt('page-script', undefined, `${project.nameOf(holder)} loads it as a classic script.`),
      );
    if (spelled !== undefined && role !== 'listed' && (role === 'page' || project.isExcluded(holder)))
      standings.fixName(module, why);
  }
}

/** A file that nothing in the project loads is a program, is loaded from outside, or has nothing to do with Node. */
function surveyUnloaded(sources: Sources, standings: Standings, module: Module, hasBlindRequire: boolean): void {
  const standing = standings.of(module);
  const name = localName(module);
  if (module.format === 'plain' && !standing.isRun && !standing.hiddenUser && !standing.isPublic && !isTest(module)) {
    standing.isFrozen = true;
    standing.isAside = !standing.kept;
    standings.fixName(module, 'Nothing in Node is seen to load it.');
  } else if (hasExports(module) && !standing.isRun) {
    if (hasBlindRequire && !standing.isPublic) standings.fixName(module, 'A computed `require` may name it.');
    standing.hiddenUser ??= 'require';
    if (
      !standing.isPublic &&
      isPublished(module.package) &&
      !module.package.manifest.exports &&
      !isTest(module) &&
      !isScriptPath(name) &&
      !configKindOf(name)
    ) {
      standing.isPublic = true;
      if (!standing.kept) standings.fixName(module, 'Users of the package load it by this name.');
    }
  } else if (!isTest(module) && !standing.hiddenUser && !standing.isPublic) {
    standing.isRun ||= isScriptPath(name) || !isPublished(module.package);
  }
  if (path.extname(module.path) === '' && !sources.project.packageOf(module.path).manifest.bin)
    standings.fixName(module, 'It is run by this name.');
}

export function survey(sources: Sources): Survey {
  const { project, modules, textMentions } = sources;
  const standings = new Standings();
  for (const module of modules.values()) surveyRole(sources, standings, module);

  for (const mention of textMentions) surveyTextMention(sources, standings, mention);
  for (const owner of project.packages.values()) {
    // Node falls back on index.js, also where "main" leads nowhere.
    const main = project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require');
    const module =
      main.kind === 'file' && isPublished(owner) && !owner.manifest.exports ? modules.get(main.path) : undefined;
    if (module && owner.manifest.main && !standings.of(module).isPublic)
      standings.fixName(module, 'Node finds it as the package’s index.');
    if (module) standings.of(module).isPublic = true;
  }

  const codeMentions = surveyPathUses(sources, standings);
  surveyHiddenCycles(sources, standings);
  surveyUnreadUsers(sources, standings);
  surveyAliasedRequires(sources, standings);
  surveyTestRunners(sources, standings);
  surveyHosts(sources, standings, codeMentions);
  surveyBuilds(sources, standings);
  surveyLoaderHooks(sources, standings, codeMentions);

  const hasBlindRequire = surveyBlindRequires(sources, standings);
  surveyDataFiles(sources, standings);
  for (const module of modules.values()) {
    if (sources.usersOf(module).length === 0) surveyUnloaded(sources, standings, module, hasBlindRequire);
  }
  // What a frozen file loads has to answer to the same specifier with the same value.
  for (const module of modules.values()) {
    if (!standings.of(module).isFrozen) continue;
    const why = `${project.nameOf(module.path)} loads it, and cannot be edited.`;
    for (const { target } of module.requires) {
      const loaded = sources.moduleOf(target);
      if (loaded) standings.requireUnseen(loaded, why);
    }
    for (const loaded of sources.dependenciesOf(module)) standings.fixName(loaded, why);
  }
  return { standings, codeMentions };
}
