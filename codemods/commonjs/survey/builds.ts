// Packages in which a compiler stands between the sources and Node, and hands Node CommonJS.
import fs from 'node:fs';
import path from 'node:path';

import { memoize } from '../../collections.js';
import { scriptsOf } from '../../project/bundlers.js';
import type { Package, Project } from '../../project/discover.js';
import { babelEmitsCommonJs, settingsOf } from '../../project/jest.js';
import { reasonAt } from '../../reasons.js';
import type { Sources } from '../sources.js';
import type { Standings } from '../standing.js';

const REQUIRE_HOOKS = /@babel\/register|babel-(?:core\/)?register|\bbabel-node\b|flow-remove-types\/register|\bflow-node\b|sucrase\/register|(?:-r|--require)[ =]esm\b/;

/** Why the package's sources have to stay CommonJS, if they do. */
function compiledBecause({ project, modules }: Sources, owner: Package): string | undefined {
  const scripts = scriptsOf(owner).join('\n');
  const specifiers = [...modules.values()].filter((module) => module.package === owner).flatMap(({ requires }) => requires.map(({ specifier }) => specifier));
  const hook = REQUIRE_HOOKS.exec([scripts, settingsOf(project, owner, 'mocha', /^\.mocharc/), ...specifiers].join('\n'))?.[0];
  if (hook) return `The package compiles its files as they are required (${hook}), which does not happen to ES modules.`;
  if (/\bbabel\s.*(?:-d|--out-dir|-o|--out-file)\b/.test(scripts) && babelEmitsCommonJs(project, owner)) {
    return 'Babel compiles the package to CommonJS, which Node would not run under "type": "module".';
  }
  return undefined;
}

/** Whether a build puts CommonJS into `.js` files of the package, whose meaning "type" would change. */
export function buildsCommonJs(project: Project, owner: Package): boolean {
  const compilesTypeScript = scriptsOf(owner).some((script) => /(?:^|\s)(?:tsc(?!.*--noEmit)|ts-node|nest)(?:\s|$)/.test(script));
  const hasTypeScript = project.files.some((file) => /(?<!\.d|-d|\.test|\.tst|\.check)\.tsx?$/.test(file) && project.packageOf(file) === owner && !/\b(?:tests?|types)\//.test(project.nameOf(file)));
  const { main } = owner.manifest;
  const entry = typeof main === 'string' ? path.join(owner.folder, main) : undefined;
  const isBuilt = entry !== undefined && (project.isIgnored(entry) || (/^(?:\.\/)?(?:dist|build|out)\//.test(String(main as string)) && !fs.existsSync(entry)));
  return isBuilt || (compilesTypeScript && hasTypeScript);
}

export function surveyBuilds(sources: Sources, standings: Standings): void {
  const reasonOf = memoize((owner: Package) => compiledBecause(sources, owner));
  for (const module of sources.modules.values()) {
    const because = reasonOf(module.package);
    if (because) standings.freeze(module, reasonAt('compiled-to-commonjs', undefined, because));
  }
}
