// Keeps a package whose JavaScript, as it is after its own migration, would not work beside ES modules.
import path from 'node:path';

import type { MigrationPlan } from '../plan.js';
import { PlannedFiles } from '../planned-files.js';
import { isJestTestName, jestSetUpOf } from '../project/jest.js';
import { reasonAt } from '../reasons.js';

import { type Attempt, forPackage, type Retreat, Retry } from './attempt.js';
import { Blocker } from './source.js';

/** Throws unless each `.js` file that stays CommonJS would still be read as that. */
function checkFormats({ setting, flipped, files }: Attempt, plan: MigrationPlan, { keptPackages }: Retreat): void {
  const { project, sources } = setting;
  const typeAt = (file: string): unknown => {
    const manifest = files.text(path.join(path.dirname(file), 'package.json'));
    if (manifest !== undefined) return /"type"\s*:\s*"(\w+)"/.exec(manifest)?.[1];
    return path.dirname(file) === project.root ? undefined : typeAt(path.dirname(file));
  };
  const planned = new PlannedFiles(project.root).apply(plan.changes);
  const converted = new Set(plan.files.flatMap((file) => (file.outcome === 'kept' ? [] : [file.path])));
  for (const file of project.files) {
    const owner = project.packageOf(file);
    if (
      !flipped.has(owner) ||
      !planned.finalPathOf(file).endsWith('.js') ||
      converted.has(project.nameOf(file)) ||
      sources.workspace.isBuilt(file)
    )
      continue;
    const isKept = plan.files.some((each) => each.path === project.nameOf(file) && each.format === 'commonjs');
    const isCommonJs =
      isKept ||
      /^(?!\s*(?:\/\/|\/?\*)).*(?<![\w.$])(?:module\.exports\s*=|require\(['"])/m.test(files.text(file) ?? '');
    if (!isCommonJs || typeAt(file) !== 'module' || /^\s*(?:import|export)\s/m.test(files.text(file) ?? '')) continue;
    keptPackages.set(
      owner,
      new Blocker(
        file,
        reasonAt('fixed-name', undefined, 'It has to stay CommonJS under this name, which rules out "type": "module".'),
      ),
    );
    throw new Retry();
  }
}

function checkRequires({ setting, files, rewritten }: Attempt, retreat: Retreat): void {
  const { project, sources, outside, nodeTarget } = setting;
  for (const { file, source: loaded, specifier, offset, patch } of outside.requires) {
    const source = sources.byPath.get(loaded);
    if (source?.emit !== 'commonjs' || !rewritten.has(source)) continue;
    const isStillRequired = ["'", '"'].some((quote) =>
      files.text(files.finalPathOf(file))?.includes(`require(${quote}${specifier}${quote}`),
    );
    const isUnderJest =
      isJestTestName(project.nameOf(file)) && jestSetUpOf(project, project.packageOf(file))?.mode === 'native';
    forPackage(retreat, source.owner, () => {
      if (patch && !source.wholeExport) {
        throw new Blocker(
          file,
          reasonAt(
            'patched-module',
            patch,
            `It replaces an export of ${specifier}, and those of an ES module are read-only.`,
          ),
        );
      }
      if (isStillRequired && (isUnderJest || !nodeTarget.requireEsm)) {
        const message = `It goes on requiring ${specifier}, and ${isUnderJest ? 'Jest' : `Node ${nodeTarget.version}`} cannot require an ES module.`;
        throw new Blocker(file, { code: 'required-by-commonjs', offset, message });
      }
    });
  }
}

export function checkJavaScript(result: Attempt, plan: MigrationPlan, retreat: Retreat): void {
  checkFormats(result, plan, retreat);
  checkRequires(result, retreat);
}
