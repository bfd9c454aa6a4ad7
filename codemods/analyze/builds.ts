// Packages in which a compiler stands between the sources and Node, and hands Node CommonJS.

import fs from 'node:fs';
import path from 'node:path';

import { memoize } from '../../src/core/collections.js';
import { Disk } from '../../src/core/project/disk.js';
import { withExtension } from '../../src/core/project/paths.js';
import { ProjectFiles } from '../../src/core/project/project-files.js';
import { readText } from '../../src/core/project/read-file.js';
import { sourcesOfOutput } from '../../src/core/typescript/tsconfig.js';
import { reasonAt } from '../plan/reasons.js';
import { babelEmitsCommonJs, babelNeedsLooseModules } from '../project/babel.js';
import { usesWebpack } from '../project/bundlers.js';
import { isPublished, type Package, type Project } from '../project/discover.js';
import { isTestPath } from '../project/file-roles.js';
import { scriptsOf, settingsOf } from '../project/tools.js';
import { typeScriptByPackage } from '../project/typescript-files.js';
import type { Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

const REQUIRE_HOOKS =
  /@babel\/register|babel-(?:core\/)?register|\bbabel-node\b|flow-remove-types\/register|\bflow-node\b|sucrase\/register|(?:-r|--require)[ =]esm\b/;
const OUTPUT_FOLDER = /^(?:\.\/)?(?:\.\w+|build|built|bundle|compiled|lib|out|output|release|server|target|www)\//;
const BUILD_TOOLS = /\b(?:webpack|rspack|rollup|esbuild|vite|parcel|browserify|ncc|tsup|tsc|swc|gulp|grunt|build)\b/;

/** Why the package's sources have to stay CommonJS, if they do. */
function compiledBecause({ project, modules }: ProjectGraph, owner: Package): string | undefined {
  const scripts = scriptsOf(owner).join('\n');
  const specifiers = [...modules.values()]
    .filter((module) => module.package === owner)
    .flatMap(({ requires }) => requires.map(({ specifier }) => specifier));
  const hook = REQUIRE_HOOKS.exec(
    [scripts, settingsOf(project, owner, 'mocha', /^\.mocharc/), ...specifiers].join('\n'),
  )?.[0];
  if (hook)
    return `The package compiles its files as they are required (${hook}), which does not happen to ES modules.`;
  const compiler = /\b(babel|flow-remove-types)\s[^&|;\n]*(?:-d|--out-dir|-o|--out-file)\b/.exec(scripts)?.[1];
  if (compiler === 'babel' && babelEmitsCommonJs(project, owner))
    return 'Babel compiles the package to CommonJS, which Node would not run under "type": "module".';
  return (
    compiler &&
    `${compiler} copies the package file by file, and neither a new ending nor a nested package.json would reach the copy.`
  );
}

/** Whether a script starts a `.js` file that only a build puts there. */
function runsBuiltFile(project: Project, owner: Package): boolean {
  const programs = scriptsOf(owner).flatMap((script) => [
    ...script.matchAll(
      /\b(?:node|nodemon|pm2 start)\s+(?:(?:-r|--require)\s+\S+\s+|-\S+\s+)*["']?([\w.][\w./-]*)(?=["'\s;&|]|$)/g,
    ),
  ]);
  return programs.some(([, name = '']) => {
    if (name.includes('node_modules') || !/^(?:\.js)?$/.test(path.extname(name))) return false;
    const file = path.join(owner.folder, name);
    const isMissing = !fs.existsSync(file) && !fs.existsSync(`${file}.js`);
    // Anywhere else, a missing file is more likely a stale script, or one that was not published.
    const isInOutput =
      isMissing &&
      OUTPUT_FOLDER.test(name) &&
      !project.files.some((other) => other.endsWith('.js') && path.dirname(other) === path.dirname(file));
    return (
      project.isIgnored(file) ||
      /^(?:\.\/)?dist\//.test(name) ||
      (isInOutput && scriptsOf(owner).some((script) => BUILD_TOOLS.test(script)))
    );
  });
}

/**
 * Under "type": "module" webpack bundles no `require`, completes no specifier and reads default imports as Node does.
 * That also hits what loaders and plugins add to a file, which we cannot see.
 */
function needsLooseWebpack(project: Project, owner: Package): boolean {
  if (!usesWebpack(project, owner)) return false;
  const hasEntry =
    owner.manifest.exports !== undefined ||
    owner.manifest.bin !== undefined ||
    project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require').kind === 'file';
  return !isPublished(owner) || !hasEntry || babelNeedsLooseModules(project, owner);
}

const sourcesByPackage = memoize(typeScriptByPackage);

/** TypeScript that is not converted in this run goes on being CommonJS, unless it leaves its imports to a bundler. */
function keepsTypeScript(project: Project, owner: Package): boolean {
  const layout = new ProjectFiles(new Disk());
  const isBundled = (file: string): boolean =>
    /^(?:es|preserve)/i.test(layout.tsconfigOf(file)?.module ?? '') &&
    !/\brequire\(|\b__dirname\b|^export\s*=/m.test(readText(file));
  const graph = sourcesByPackage(project).get(owner) ?? [];
  return graph.some((file) => /(?<!\.d)\.tsx?$/.test(file) && !isTestPath(project.nameOf(file)) && !isBundled(file));
}

/** Whether a build puts CommonJS into `.js` files of the package, whose meaning "type" would change. */
export function buildsCommonJs(project: Project, owner: Package): boolean {
  if (project.becomesModule(owner)) return false;
  const compilesTypeScript = scriptsOf(owner).some((script) =>
    /(?:^|\s)(?:tsc(?!.*--noEmit)|ts-node|nest)(?:\s|$)/.test(script),
  );
  const hasTypeScript = project.files.some(
    (file) =>
      /(?<!\.d|-d|\.test|\.tst|\.check)\.tsx?$/.test(file) &&
      project.packageOf(file) === owner &&
      !/\b(?:tests?|types)\//.test(project.nameOf(file)),
  );
  const { main } = owner.manifest;
  const entry = typeof main === 'string' ? path.join(owner.folder, main) : undefined;
  const isBuilt =
    typeof main === 'string' &&
    entry !== undefined &&
    (project.isIgnored(entry) || (/^(?:\.\/)?(?:dist|build|out)\//.test(main) && !fs.existsSync(entry)));
  return (
    isBuilt ||
    keepsTypeScript(project, owner) ||
    runsBuiltFile(project, owner) ||
    needsLooseWebpack(project, owner) ||
    (compilesTypeScript && hasTypeScript)
  );
}

export function detectBuilds(graph: ProjectGraph, constraints: Constraints): void {
  const reasonOf = memoize((owner: Package) => compiledBecause(graph, owner));
  const files = new Set(graph.project.files);
  const layout = new ProjectFiles(new Disk());
  const hasTypeScript = graph.project.files.some((file) => /(?<!\.d)\.tsx?$/.test(file));
  const sourceOf = ({ path: file, package: { folder } }: Module): string | undefined =>
    [file, ...sourcesOfOutput(layout.tsconfigOf(path.join(folder, 'src', 'index.ts')), file)]
      .flatMap((place) => ['.ts', '.tsx'].map((ending) => withExtension(place, ending)))
      .find(
        (place) =>
          files.has(place) && !isTestPath(graph.project.nameOf(place)) && layout.tsconfigOf(place)?.noEmit === false,
      );
  for (const module of graph.modules.values()) {
    const source = hasTypeScript ? sourceOf(module) : undefined;
    if (source !== undefined)
      constraints.keepAsIs(
        module,
        reasonAt('generated', undefined, `It is compiled from ${graph.project.nameOf(source)}.`),
      );
    const because = reasonOf(module.package);
    if (because) constraints.keepAsIs(module, reasonAt('compiled-to-commonjs', undefined, because));
  }
}
