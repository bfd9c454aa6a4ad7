// JavaScript that is data: what tests feed to the code under test, and what a generator copies into other projects.

import path from 'node:path';

import { groupBy } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { foldersUpFrom, isWithin, relativePath } from '../../src/core/project/paths.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { TOOLS } from '../../src/tools/index.js';
import { reasonAt } from '../plan/reasons.js';
import { isTest, type Load, localName, type Module } from '../read/module.js';

import type { AnalysisContext } from './analyze.js';
import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';
import { loadedFrom } from './loaded-from.js';

const TEMPLATE_FOLDER = /^(?:.*?\/)?_?(?:templates?|boilerplates?|skeletons?|scaffolds?|blueprints)(?=\/)/;
const TEST_GLOBALS = [
  'describe',
  'it',
  'test',
  'suite',
  'before',
  'beforeEach',
  'after',
  'afterEach',
  ...TOOLS.flatMap((tool) => tool.tests?.globals ?? []),
  'expect',
  'assert',
];

function detectTemplates(graph: ProjectGraph, constraints: Constraints): void {
  const folderOf = (module: Module): string | undefined => TEMPLATE_FOLDER.exec(localName(module))?.[0];
  const all = [...graph.modules.values()];
  const templates = graph.scripts.filter(folderOf);
  if (templates.length === 0) return;
  const roots = all.filter((module) => !folderOf(module) || constraints.of(module).isPublic);
  const loaded = loadedFrom(graph, constraints, roots);
  // Where code loads any file of the folder, it is a folder of modules that make text.
  const loadedFolders = new Set(templates.filter((module) => loaded.has(module)).map(folderOf));
  for (const module of templates) {
    const folder = folderOf(module);
    if (folder === undefined || loadedFolders.has(folder) || module.format === 'module') continue;
    constraints.keepAsIs(
      module,
      reasonAt('read-as-text', undefined, `Treated as a template: it is in ${folder}/, and nothing loads it.`),
    );
    // A package.json in there would be copied along.
    for (const each of foldersUpFrom(path.dirname(module.path)))
      if (isWithin(path.join(module.package.folder, folder), each)) constraints.closedFolders.add(each);
  }
}

/** A script among the tests that loads nothing, and shares no global with a test, a runner or Node. */
function isSample({ modules, usersOf }: ProjectGraph, constraints: Constraints, module: Module): boolean {
  const { isRun, externalConsumer } = constraints.of(module);
  if (module.format !== 'plain' || !isTest(module) || usersOf(module).length > 0 || isRun || externalConsumer)
    return false;
  const isShared = (name: string): boolean =>
    name in globalThis ||
    TEST_GLOBALS.includes(name) ||
    [...modules.values()].some(({ format, syntax }) => format !== 'plain' && syntax.bindings.free.has(name));
  return ![...module.syntax.bindings.free.keys()].some(isShared);
}

/** What only a fixture loads is part of that fixture, as each file of a bundler's input is. */
function detectFixtureParts(graph: ProjectGraph, constraints: Constraints): void {
  const { project, modules, dependenciesOf, usersOf } = graph;
  const fixtures = new Set([...modules.values()].filter((module) => constraints.of(module).kept?.code === 'fixture'));
  for (const fixture of fixtures) {
    for (const part of dependenciesOf(fixture)) {
      if (part.language === 'ts' || !isTest(part) || !usersOf(part).every((user) => fixtures.has(user))) continue;
      constraints.keepAsIs(
        part,
        reasonAt('fixture', undefined, `The fixture ${project.nameOf(fixture.path)} loads it.`),
      );
      fixtures.add(part);
    }
  }
}

/** Whether it calls a test runner, asserts, or loads what lies outside `folder`. Data does none of that. */
function takesPartInTests({ loads, syntax, package: owner }: Module, folder: string): boolean {
  const isForTests = ({ target, specifier }: Load): boolean => {
    if (target.kind === 'builtin') return /^(?:assert|test)/.test(target.name);
    if (target.kind === 'missing') return dependsOn(owner.manifest, splitPackageSpecifier(specifier)?.name ?? '');
    return 'path' in target && !isWithin(folder, target.path);
  };
  return loads.some(isForTests) || TEST_GLOBALS.some((name) => syntax.bindings.free.has(name));
}

/** A folder beside a test, of which the test names a file and loads none, is its input: a project to bundle or to lint. */
function detectInputFolders({ graph, constraints, codeMentions }: AnalysisContext): void {
  const { project, scripts, usersOf } = graph;
  const inputs = codeMentions.flatMap(({ referrer, use, target }) => {
    const [first, ...rest] = relativePath(path.dirname(referrer.path), target.path).split('/');
    const isInput = isTest(referrer) && isTest(target) && first === path.parse(referrer.path).name && rest.length > 0;
    return isInput ? [{ referrer, use, folder: path.join(path.dirname(referrer.path), first) }] : [];
  });
  for (const [folder, mentions] of groupBy(inputs, (each) => each.folder)) {
    const members = scripts.filter((module) => isWithin(folder, module.path));
    const isCode = (module: Module): boolean =>
      usersOf(module).some((user) => !isWithin(folder, user.path)) || takesPartInTests(module, folder);
    const [handed] = mentions;
    if (!handed || mentions.some(({ use }) => use.purpose === 'run' || use.purpose === 'mock') || members.some(isCode))
      continue;
    const message = `${project.nameOf(handed.referrer.path)} uses its folder as test data.`;
    for (const module of members) constraints.keepAsFixture(module, reasonAt('fixture', undefined, message));
  }
}

export function detectDataFiles(context: AnalysisContext): void {
  const { graph, constraints } = context;
  detectTemplates(graph, constraints);
  for (const module of graph.modules.values()) {
    if (isSample(graph, constraints, module))
      constraints.keepAsIs(
        module,
        reasonAt('fixture', undefined, 'Treated as a fixture: it is in a test folder, and nothing loads or runs it.'),
      );
  }
  detectInputFolders(context);
  detectFixtureParts(graph, constraints);
}
