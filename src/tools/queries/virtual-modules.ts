import path from 'node:path';

import { isDeclarationFile } from '../../core/project/file-kinds.js';
import { escapeRegExp, matcherOf } from '../../core/project/globs.js';
import { rememberPerProject } from '../../core/project/per-project.js';
import type { ProjectFiles } from '../../core/project/project-files.js';
import { TOOLS } from '../index.js';
import { packagesOf } from '../tool.js';

import { dependsOnAny, hasBuildTool, packagesAround } from './tooling.js';

const TOOL_CONFIG =
  /^(?:\.babelrc.*|\.swcrc|(?!eslint|prettier).*\.config(?:\.[\w-]+)*\.(?:[cm]?[jt]s|json)|(?:webpack|rollup|esbuild|gulpfile|config-overrides|gatsby-node)\b.*\.[cm]?[jt]s)$/;
const CONFIG_FOLDERS = ['.', 'config', 'build', 'webpack'];
const MANIFEST_MAPS = ['alias', 'browser', 'jest', 'babel', '_moduleAliases'];
const OWN_IMPORTS = /\b(?:from|import|require)\s*\(?\s*(['"]).*?\1/g;
const AMBIENT_MODULE = /^\s*declare\s+module\s+(['"])(.+?)\1/gm;
/** How far below a package's folder its ambient declarations are looked for. */
const DECLARATION_DEPTH = 3;

function filesIn(layout: ProjectFiles, folder: string): string[] {
  return [...(layout.disk.list(folder) ?? [])]
    .filter(([, entry]) => entry.isFile())
    .map(([name]) => path.join(folder, name));
}

/** The text of a package's tool configs, less what they themselves import. They are never run. */
const configTextOf = rememberPerProject((layout, folder) => {
  const files = CONFIG_FOLDERS.flatMap((name) => filesIn(layout, path.join(folder, name)));
  const texts = files.filter((file) => TOOL_CONFIG.test(path.basename(file))).map((file) => layout.read(file) ?? '');
  const manifest = layout.packages.at(folder)?.manifest ?? {};
  return [...texts, JSON.stringify(MANIFEST_MAPS.map((field) => manifest[field]))]
    .join('\n')
    .replaceAll(OWN_IMPORTS, '');
});

/** The names and patterns in a package's `declare module` statements. */
const ambientModulesOf = rememberPerProject((layout, top) => {
  const folders = [{ folder: top, depth: 0 }];
  for (const { folder, depth } of folders) {
    for (const [name, entry] of depth < DECLARATION_DEPTH ? (layout.disk.list(folder) ?? []) : [])
      if (entry.isDirectory() && !/^(?:node_modules|dist|\.git)$/.test(name))
        folders.push({ folder: path.join(folder, name), depth: depth + 1 });
  }
  const files = folders.flatMap(({ folder }) => filesIn(layout, folder)).filter(isDeclarationFile);
  return files.flatMap((file) =>
    Array.from((layout.read(file) ?? '').matchAll(AMBIENT_MODULE), ([, , name = '']) => name),
  );
});

/** `*.css` gives a type to files that must still exist, so only a pattern with a fixed start counts. */
function isDeclared(pattern: string, specifier: string): boolean {
  const [start = '', end] = pattern.split('*');
  return end === undefined
    ? pattern === specifier
    : start !== '' && specifier.startsWith(start) && specifier.endsWith(end);
}

/** As a key or a string, which is how aliases, externals and remotes are written. */
function mentions(text: string, name: string): boolean {
  const escaped = escapeRegExp(name).replace('\\/', '\\\\?/');
  return new RegExp(String.raw`(?:['"\x60^]${escaped}(?:['"\x60$/(@]|\\/)|[{,\s]${escaped}\s*:)`).test(text);
}

/** Whether one of the project's frameworks is known to supply a specifier. */
export function isProvided(layout: ProjectFiles, importer: string, specifier: string): boolean {
  return TOOLS.some(
    (tool) =>
      tool.virtualModules &&
      dependsOnAny(layout, importer, packagesOf(tool)) &&
      matcherOf(tool.virtualModules)(specifier),
  );
}

/** Whether a tool may supply a bare specifier that leads to no file: a virtual module, an alias or an external. */
export function mayBeVirtual(layout: ProjectFiles, importer: string, specifier: string): boolean {
  const [first = '', second] = specifier.split('/');
  const names = first.startsWith('@') && second !== undefined ? [first, `${first}/${second}`] : [first];
  const isBuilt = hasBuildTool(layout, importer);
  // No package is named like this, so it can only be a bundler's.
  if (isBuilt && /^(?:[#~$_]|@{1,2}(?:\/|[^/]*$))/.test(specifier)) return true;

  return packagesAround(layout, path.dirname(importer)).some(({ folder }) => {
    const config = configTextOf(layout, folder);
    // webpack's `resolve.modules` and its like make any folder of the sources a root.
    const hasRoots = /\b(?:modules|modulePaths|moduleDirectories|root)['"]?\s*:\s*\[/.test(config);
    const isInRoot = (root: string): boolean =>
      layout.resolve(path.join(folder, root, 'index.js'), `./${specifier}`) !== undefined;
    return (
      names.some((name) => mentions(config, name)) ||
      (hasRoots && ['.', 'src', 'app', 'client'].some(isInRoot)) ||
      ambientModulesOf(layout, folder).some((pattern) => isDeclared(pattern, specifier))
    );
  });
}
