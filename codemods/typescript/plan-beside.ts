// Plans for the JavaScript of a project whose TypeScript is converted too.

import path from 'node:path';

import { ts } from 'ts-morph';

import { isCode, isTypeScript } from '../../src/core/project/file-kinds.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readStart } from '../../src/core/project/read-file.js';
import { withTempCopy } from '../named-exports/temp-copy.js';
import type { MigrationPlan } from '../plan/plan.js';
import type { Project } from '../project/discover.js';
import { isNodeScript } from '../project/file-roles.js';

import type { Attempt } from './attempt.js';

export type JavaScriptPlanner = (project: Project) => Promise<MigrationPlan>;

/** The JavaScript is planned against the build as it will be, so that what loads the output imports it as it should. */
export async function planBeside(
  project: Project,
  { setting, flipped, rewritten, files }: Attempt,
  planJavaScript: JavaScriptPlanner,
): Promise<MigrationPlan> {
  const { sources } = setting;
  const { workspace } = sources;
  const { sourcesByOutput } = workspace;
  const isJavaScript = (file: string): boolean =>
    !workspace.isBuilt(file) &&
    ((isCode(file) && !isTypeScript(file)) || (path.extname(file) === '' && isNodeScript(readStart(file))));
  const isBuilt = ({ path: name }: { path: string }): boolean => workspace.isBuilt(path.join(project.root, name));
  if (flipped.size === 0) {
    // What a kept package compiles to is no file to report: its sources are.
    const plan = await planJavaScript(project);
    return { ...plan, files: plan.files.filter((file) => file.outcome !== 'kept' || !isBuilt(file)) };
  }

  if (!project.files.some((file) => isJavaScript(file) || /\.html?$/.test(file)))
    return { root: project.root, changes: [], files: [], notes: [], consumerNotices: [] };

  const built = workspace.files.clone();
  const stale = [...flipped].flatMap((owner) => [...workspace.staleOutputOf(owner)]);
  const copies = workspace.manifestCopies.filter((file) => isWithin(project.root, file));
  const written = new Set<string>();
  const compilerOptions = {
    module: ts.ModuleKind.ESNext,
    target: ts.ScriptTarget.ES2022,
    experimentalDecorators: true,
    jsx: ts.JsxEmit.Preserve,
  };
  for (const [output, file] of sourcesByOutput) {
    const source = sources.byPath.get(file);
    if (!source || !flipped.has(source.owner) || !rewritten.has(source) || !isWithin(project.root, output)) continue;
    const code = ts.transpileModule(files.text(file) ?? '', { fileName: file, compilerOptions }).outputText;
    written.add(output);
    built.write(output, `${code}\nexport {};\n`);
  }
  for (const file of [...stale, ...copies].filter((each) => !written.has(each))) built.move(file);
  const plan = await withTempCopy(project, built, (place) => {
    const folders = new Set([...flipped].map(({ folder }) => place(folder)));
    return planJavaScript({ ...project.relocate(place), becomesModule: ({ folder }) => folders.has(folder) });
  });
  return {
    ...plan,
    root: project.root,
    changes: plan.changes.filter((change) => !isBuilt(change)),
    files: plan.files.filter((file) => !isBuilt(file)),
  };
}
