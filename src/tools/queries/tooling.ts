import path from 'node:path';

import { dependsOn } from '../../core/packages/manifest.js';
import type { Package } from '../../core/packages/packages.js';
import { isComponent, isTypeScript } from '../../core/project/file-kinds.js';
import { relativePath } from '../../core/project/folders.js';
import { rememberPerProject } from '../../core/project/per-project.js';
import type { ProjectFiles } from '../../core/project/project-files.js';
import { compilesToRequire } from '../../core/typescript/output.js';
import { TOOLS } from '../index.js';
import { packagesOf } from '../tool.js';

const LINKERS = TOOLS.filter((tool) => tool.linksModules);
const BUILD_TOOLS = LINKERS.flatMap(packagesOf);
const OTHER_RUNTIME_FILES = LINKERS.flatMap((tool) => tool.markerFiles ?? []);
const TEST_RUNNERS = TOOLS.filter((tool) => tool.tests?.hasOwnLoader).flatMap(packagesOf);
const TEST_FILE = /(?:^|\/)(?:__tests__|__mocks__|tests?|specs?|cypress)\/|\.(?:test|spec|bench|cy)\./;

/** The packages that hold a folder, the nearest first. A monorepo often declares its tools only at the root. */
export const packagesAround = rememberPerProject((layout, folder): Package[] => {
  const parent = path.dirname(folder);
  const [here, above] = [layout.packages.at(folder), parent === folder ? [] : packagesAround(layout, parent)];
  return here ? [here, ...above] : above;
});

export function dependsOnAny(layout: ProjectFiles, file: string, names: string[]): boolean {
  return packagesAround(layout, path.dirname(file)).some(({ manifest }) =>
    names.some((name) => dependsOn(manifest, name)),
  );
}

const isBuilt = rememberPerProject((layout, folder) =>
  packagesAround(layout, folder).some(
    (owner) =>
      BUILD_TOOLS.some((name) => dependsOn(owner.manifest, name)) ||
      OTHER_RUNTIME_FILES.some((name) => layout.disk.list(owner.folder)?.has(name)),
  ),
);

/** Whether a bundler, a framework or another runtime may be what loads a file. */
export function hasBuildTool(layout: ProjectFiles, file: string): boolean {
  return isBuilt(layout, path.dirname(file));
}

/** Whether all signs say that Node's ES module loader runs a file, or what the compiler makes of it. */
export function runsInNode(layout: ProjectFiles, file: string, text: string): boolean {
  const hasShebang = /^#!.*\bnode\b/.test(text);
  if (!hasShebang && hasBuildTool(layout, file)) return false;
  const owner = layout.packages.enclosing(file);
  if (!/\.m[jt]s$/.test(file) && owner?.manifest.type !== 'module') return false;
  if (/\.(?:c[jt]s|[jt]sx)$/.test(file) || isComponent(file) || compilesToRequire(layout, file, 'static')) return false;
  if (hasShebang) return true;

  // `preserve` and the like leave linking to a bundler.
  const format = isTypeScript(file) ? layout.tsconfigOf(file)?.module?.toLowerCase() : undefined;
  if (format !== undefined && !format.startsWith('node')) return false;
  const isTest = owner !== undefined && TEST_FILE.test(relativePath(owner.folder, file));
  return !(isTest && dependsOnAny(layout, file, TEST_RUNNERS)) && !layout.settings.conditions.includes('browser');
}
