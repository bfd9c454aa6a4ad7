// A bare name that is neither installed nor declared may be one of the project's own files, found through NODE_PATH or
// a package that registers aliases.

import { appendTo } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import type { Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** Each way in which a specifier may end if it means this file: `lib/a.js`, `lib/a`, `a.js` and `a`. */
function suffixesOf(name: string): string[] {
  const variants = new Set([name, name.replace(/\.js$/, ''), name.replace(/\/index\.js$/, '')]);
  return [...variants].flatMap((variant) => variant.split('/').map((_, index, all) => all.slice(index).join('/')));
}

export function detectAliasedRequires({ project, modules, scripts }: ProjectGraph, constraints: Constraints): void {
  const loads = [...modules.values()]
    .flatMap((module) => [...module.requires, ...module.imports])
    .filter(({ target, specifier, module }) => {
      const name =
        target.kind === 'missing' && !/^[./]/.test(specifier)
          ? (splitPackageSpecifier(specifier)?.name ?? specifier)
          : undefined;
      const owners = [module.package, project.packages.get(project.root)];
      return name !== undefined && !owners.some((owner) => owner && dependsOn(owner.manifest, name));
    });
  if (loads.length === 0) return;

  const bySuffix = new Map<string, Module[]>();
  for (const module of scripts) {
    for (const suffix of suffixesOf(project.nameOf(module.path))) appendTo(bySuffix, suffix, module);
  }
  for (const load of loads) {
    const { specifier, module: referrer } = load;
    const guesses = [specifier, specifier.replace(/^[@~#$]\/?/, ''), specifier.replace(/^[^/]*\//, '')];
    const found = guesses
      .map((guess) => bySuffix.get(guess)?.filter((module) => module !== referrer) ?? [])
      .find((each) => each.length > 0);
    if (!found) continue;
    if (referrer.requires.includes(load)) constraints.candidates.set(load, found);
    for (const module of found)
      constraints.requiredExternally(module, `${project.nameOf(referrer.path)} may load it as '${specifier}'.`);
  }
}
