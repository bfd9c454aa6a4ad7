// Tells whether there is TypeScript to migrate, without loading the compiler.

import coerce from 'semver/functions/coerce.js';

import { appendTo } from '../../src/core/collections.js';
import { dependsOn, isJsonObject } from '../../src/core/packages/manifest.js';
import { isDeclarationFile, isTypeScript } from '../../src/core/project/file-kinds.js';
import { relativePath } from '../../src/core/project/paths.js';

import type { Package, Project } from './discover.js';
import { isFixturePath, isTestPath } from './file-roles.js';
import { hasVersion } from './tool-uses.js';

/** The TypeScript files of each package that is written in it. A JavaScript package may have some only to test its types. */
export function typeScriptByPackage(project: Project): Map<Package, string[]> {
  const byPackage = new Map<Package, string[]>();
  for (const file of project.files) {
    if (isTypeScript(file) && !isFixturePath(project.nameOf(file))) appendTo(byPackage, project.packageOf(file), file);
  }
  for (const [{ folder, manifest }, files] of byPackage) {
    const runsExamples = ['typescript', 'tsx'].some((name) => dependsOn(manifest, name));
    const isSource = (file: string): boolean => {
      const name = relativePath(folder, file);
      return (
        !isDeclarationFile(name) &&
        !isTestPath(name) &&
        (runsExamples || !/^(?:examples?|demos?)\//.test(name)) &&
        !/(?:-d|\.tst|\.check|-tests?|\.config)\.tsx?$|^(?:types?|typings|test-d)\//.test(name)
      );
    };
    const owner = project.packageOf(files[0] ?? '');
    const isFixture = folder !== project.root && isTestPath(`${project.nameOf(folder)}/`) && !owner.manifest.scripts;
    if (isFixture || !files.some(isSource)) byPackage.delete(owner);
  }
  return byPackage;
}

/** Whether the package's TypeScript is at least this version. One that is neither installed nor declared is taken to be the last before 6. */
export function hasTypeScript(owner: Package, version: string): boolean {
  const { dependencies, devDependencies } = owner.manifest;
  const [range] = [devDependencies, dependencies].flatMap((list) =>
    isJsonObject(list) ? (list.typescript ?? []) : [],
  );
  const declared = typeof range === 'string' ? coerce(range) : null;
  return (
    hasVersion(owner, 'typescript', `>=${version}`) ??
    (declared ? declared.compare(`${version}.0`) >= 0 : version < '6')
  );
}
