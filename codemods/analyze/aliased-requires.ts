// A bare name that is neither installed nor declared may be one of the project's own files, found through NODE_PATH or
// a package that registers aliases.

import { appendTo } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import type { Module, RequireSite } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** Each way in which a specifier may end if it means this file: `lib/a.js`, `lib/a`, `a.js` and `a`. */
function endingsOf(name: string): string[] {
  const spellings = new Set([name, name.replace(/\.js$/, ''), name.replace(/\/index\.js$/, '')]);
  return [...spellings].flatMap((spelling) => spelling.split('/').map((_, index, all) => all.slice(index).join('/')));
}

export function detectAliasedRequires({ project, modules }: ProjectGraph, constraints: Constraints): void {
  const sites = [...modules.values()]
    .flatMap((module) => [
      ...module.requires,
      ...module.imports.map(({ specifier, target }) => ({ module, specifier, target })),
    ])
    .filter(({ target, specifier, module }) => {
      const name =
        target.kind === 'missing' && !/^[./]/.test(specifier)
          ? (splitPackageSpecifier(specifier)?.name ?? specifier)
          : undefined;
      const owners = [module.package, project.packages.get(project.root)];
      return name !== undefined && !owners.some((owner) => owner && dependsOn(owner.manifest, name));
    });
  if (sites.length === 0) return;

  const byEnding = new Map<string, Module[]>();
  for (const module of modules.values()) {
    for (const ending of endingsOf(project.nameOf(module.path))) appendTo(byEnding, ending, module);
  }
  for (const site of sites) {
    const { specifier, module: referrer } = site;
    const guesses = [specifier, specifier.replace(/^[@~#$]\/?/, ''), specifier.replace(/^[^/]*\//, '')];
    const found = guesses
      .map((guess) => byEnding.get(guess)?.filter((module) => module !== referrer) ?? [])
      .find((each) => each.length > 0);
    if (!found) continue;
    if ('call' in site) constraints.candidates.set(site as RequireSite, found);
    for (const module of found)
      constraints.requiredExternally(module, `${project.nameOf(referrer.path)} may load it as '${specifier}'.`);
  }
}
