// A folder of fixtures holds data, which must not change, and helpers, which are modules like any other.

import { reachable } from '../../src/core/collections.js';
import { isWithin, withExtension } from '../../src/core/project/paths.js';
import type { Project } from '../project/discover.js';
import { isFixturePath } from '../project/file-roles.js';
import { hasExports, isTest, type Module } from '../read/module.js';

import { pathsMeantBy } from './folder-uses.js';
import type { ProjectGraph } from './graph.js';

/** The files among the fixtures that code outside them requires, be it through one another. */
export function loadedFixtures({ nameOf }: Project, modules: ReadonlyMap<string, Module>): Module[] {
  const isFixture = (module: Module): boolean => isFixturePath(nameOf(module.path));
  const requiredBy = ({ requires }: Module): Module[] =>
    requires.flatMap(({ target }) => (target.kind === 'module' ? (modules.get(target.path) ?? []) : []));
  const all = [...modules.values()];
  return all.some(isFixture)
    ? [
        ...reachable(
          all.filter((module) => !isFixture(module)),
          requiredBy,
        ),
      ].filter(isFixture)
    : [];
}

/** The fixtures that tests merely require. One whose path is used too may be there to be read, run or resolved. */
export function findFixtureHelpers({ project, modules, dependenciesOf }: ProjectGraph): Set<Module> {
  const loaded = loadedFixtures(project, modules);
  const isFixture = (file: string): boolean => isFixturePath(`${project.nameOf(file)}/`);
  const named = (loaded.length > 0 ? [...modules.values()] : [])
    .flatMap((module) => module.pathUses.flatMap((use) => pathsMeantBy(module, use)))
    .filter(isFixture);
  const isHelper = (module: Module): boolean => {
    const { path: file } = module;
    const paths = named.filter((each) => isWithin(each.replace(/[\0*].*/s, ''), file) || file.startsWith(each));
    // One that loads the code under test is a part of the tests, whatever else its folder is used for.
    const loadsSources = dependenciesOf(module).some((each) => !isTest(each));
    const isInOwnPackage = isFixture(project.scopeOf(file).folder);
    return (
      hasExports(module) &&
      !isInOwnPackage &&
      paths.every((each) => loadsSources && withExtension(each, '') !== withExtension(file, ''))
    );
  };
  return new Set(loaded.filter(isHelper));
}
