import path from 'node:path';

import type { MigrationPlan } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import { reasonAt } from '../plan/reasons.js';
import { isJestTestName, jestSetUpOf } from '../project/jest.js';

import type { Attempt } from './attempt.js';
import { patchedExport } from './decide/load-plans.js';
// Keeps a package whose JavaScript, as it is after its own migration, would not work beside ES modules.

/** Throws unless each `.js` file that stays CommonJS would still be read as that. */
function checkKeptNames({ setting, flipped, files }: Attempt, plan: MigrationPlan): void {
  const { project, sources, retreat } = setting;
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
    const message = 'It has to stay CommonJS under this name, which rules out "type": "module".';
    retreat.keep(owner, file, reasonAt('fixed-name', undefined, message));
  }
}

function checkRequires({ setting, files, rewritten }: Attempt): void {
  const { project, sources, outside, nodeTarget, retreat } = setting;
  for (const { file, source: loaded, specifier, offset, use } of outside.requires) {
    const source = sources.byPath.get(loaded);
    if (source?.emit !== 'commonjs' || !rewritten.has(source)) continue;
    const isStillRequired = ["'", '"'].some((quote) =>
      files.text(files.finalPathOf(file))?.includes(`require(${quote}${specifier}${quote}`),
    );
    const isUnderJest =
      isJestTestName(project.nameOf(file)) && jestSetUpOf(project, project.packageOf(file))?.mode === 'native';
    const [patch] = use.patches.values();
    if (patch && !source.wholeExport) retreat.keep(source.owner, file, patchedExport(specifier, patch));
    if (isStillRequired && (isUnderJest || !nodeTarget.requireEsm)) {
      const message = `It goes on requiring ${specifier}, and ${isUnderJest ? 'Jest' : `Node ${nodeTarget.version}`} cannot require an ES module.`;
      retreat.keep(source.owner, file, { code: 'required-by-commonjs', offset, message });
    }
  }
}

export function checkJavaScript(result: Attempt, plan: MigrationPlan): void {
  checkKeptNames(result, plan);
  checkRequires(result);
}
