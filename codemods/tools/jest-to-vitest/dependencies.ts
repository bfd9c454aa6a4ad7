// Jest's packages go, and Vitest's come. Nothing is installed.

import path from 'node:path';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { editConfig } from '../../rewrite/config-edits.js';
import { addDevDependency, removeDevDependency } from '../../rewrite/dependencies.js';

import { measuresCoverage, providerOf } from './coverage.js';
import { suitesOf } from './jest-configs.js';
import type { Versions } from './move.js';
import { Obstacle } from './obstacle.js';
import { objectOf } from './read-settings.js';
import { environmentOf } from './settings.js';
import type { MoveContext } from './test-editor.js';

const OF_JEST =
  /^(?:jest|jest-(?:cli|circus|config|jasmine2|junit|esbuild|serial-runner|watch-.*|environment-(?:node|jsdom))|(?:babel|ts|esbuild)-jest|@(?:types|swc)\/jest|@jest\/(?:globals|types)|@happy-dom\/jest-environment)$/;
/** The last releases that run on Node 18. */
const ENVIRONMENTS: Record<string, string> = { jsdom: '^26.1.0', 'happy-dom': '^17.6.3' };
const OLDER_VITE = '^6.4.1';

/** Those of the configs, and those that a script or a test's first comment asks for. */
function environmentsOf(context: MoveContext): string[] {
  const { move, files } = context;
  const asked = [...move.tests, path.join(move.owner.folder, 'package.json')].flatMap((file) => {
    const name = /(?:@vitest-environment\s+|--environment=)([^\s"]+)/.exec(
      files.text(files.finalPathOf(file)) ?? '',
    )?.[1];
    if (name !== undefined && name !== 'node' && !(name in ENVIRONMENTS))
      throw new Obstacle(file, `Vitest cannot use the environment ${name}.`);
    return name ?? [];
  });
  return [...asked, ...suitesOf(move.configs).map((config) => environmentOf(context, config))];
}

export function replaceDependencies(context: MoveContext, versions: Versions): void {
  const { move, files, analysis } = context;
  const providers = measuresCoverage(context) ? move.configs.map(providerOf) : [];
  const environments = environmentsOf(context);
  const wanted: Record<string, string> = {
    vitest: versions.vitest,
    ...(versions.needsOlderVite && { vite: OLDER_VITE }),
    ...Object.fromEntries(providers.map((name) => [`@vitest/coverage-${name}`, versions.vitest])),
    ...Object.fromEntries(Object.entries(ENVIRONMENTS).filter(([name]) => environments.includes(name))),
  };
  // Code that is no test may use one of them, as a reporter or a matcher that the package publishes does.
  const isStillLoaded = (name: string): boolean =>
    [...analysis.modules.values()].some(
      ({ path: file, loads }) =>
        isWithin(move.owner.folder, file) &&
        !move.obsolete.includes(file) &&
        !context.loaded.includes(file) &&
        name !== '@jest/globals' &&
        loads.some(({ specifier }) => specifier === name),
    );
  for (const member of move.members) {
    const { folder, manifest } = member;
    const file = path.join(folder, 'package.json');
    const hadJest = member === move.owner || dependsOn(manifest, 'jest');
    for (const [name, range] of hadJest ? Object.entries(wanted) : [])
      if (!dependsOn(manifest, name)) addDevDependency(files, file, name, range);
    for (const name of Object.keys(objectOf(manifest.devDependencies)))
      if (OF_JEST.test(name) && !isStillLoaded(name)) removeDevDependency(files, file, name);
    editConfig(files, file, (editor, config) => {
      const list = config.get('dependencies');
      const entry = manifest.private === true ? list?.get('jest') : undefined;
      if (list && entry) editor.remove(list, entry);
    });
  }
}
