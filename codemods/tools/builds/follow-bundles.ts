// Carries a bundle over: what its sources may become, and what its settings then need.

import path from 'node:path';

import { isJsonObject } from '../../../src/core/packages/manifest.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import { reasonAt } from '../../plan/reasons.js';
import { hasExports, type Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';

import type { Bundle } from './bundle.js';
import type { BuildEdits } from './edits.js';
import { importsThatChange } from './existing-imports.js';

/** A build that names a file was taken for a reader of its text, or for an unknown tool that loads it. */
export function claimEntries({ constraints, codeMentions }: AnalysisContext, { entries }: Bundle): void {
  const read = new Set(codeMentions.filter(({ use }) => use.purpose === 'read').map(({ target }) => target));
  for (const entry of entries.filter((each) => !read.has(each))) constraints.withdrawGuesses(entry);
}

/** A build can be told what stands for a file's own path, but not for the rest of `import.meta`, or for new syntax. */
export function keepUnbuildable({ constraints }: AnalysisContext, module: Module, mayCheckMain: boolean): void {
  const { paths, mainChecks, resolves } = module.loader;
  const needUrl = constraints.lacks(module, 'importMetaDirname') ? [...paths, ...mainChecks] : [];
  const [use] = [...resolves, ...needUrl, ...(mayCheckMain ? [] : mainChecks)];
  const message = 'It is built to CommonJS, where the `import.meta` in place of this would not mean the same.';
  if (use && !constraints.lacks(module, 'importMeta'))
    constraints.keepFormat(module, reasonAt('no-bridge', use.node, message));
  const json = module.requires.find(({ target }) => target.kind === 'json');
  const old = constraints.lacks(module, 'importAttributes');
  if (json && old && constraints.runsInNode(module))
    constraints.keepFormat(
      module,
      reasonAt(
        'no-bridge',
        json.node,
        `This release of ${old.name} does not read the attribute that Node needs on an import of JSON.`,
      ),
    );
}

export function usesOwnPath({ loader }: Module): boolean {
  return loader.paths.length + loader.mainChecks.length > 0;
}

export function constrainBundle(context: AnalysisContext, bundle: Bundle): void {
  const { graph, constraints } = context;
  const { entries, owner, whyKept, runtime } = bundle;
  const inputs = [...loadedFrom(graph, constraints, entries)].filter(({ language }) => language === 'js');
  if (whyKept !== undefined) {
    const reason = reasonAt('compiled-to-commonjs', undefined, whyKept);
    for (const on of inputs) {
      // One file beside package.json would otherwise cost the whole package its "type".
      const mayMove = bundle.readsCjsFiles === true && path.dirname(on.path) === owner.folder;
      constraints.keepFormat(on, reason);
      if (!mayMove) constraints.keepName(on, whyKept);
    }
    // A package.json beside the sources would hide these settings from the bundler.
    if (isJsonObject(owner.manifest.browser) || owner.manifest.browserify !== undefined)
      constraints.commonJsBuilds.add(owner);
    return;
  }
  for (const module of inputs) {
    if (!bundle.hasMetaUrl) keepUnbuildable(context, module, entries.includes(module));
    if (runtime.lacks.includes('mjsFiles'))
      constraints.keepName(module, 'The bundler picks its transform by its extension.');
    if (importsThatChange(graph, module).some(({ inBundles }) => inBundles)) constraints.commonJsBuilds.add(owner);
  }
  for (const entry of entries) {
    // Only the bundler starts from it. Taken for a public file, it would export its value a second time, for `require`.
    constraints.mark(entry, 'isRun', hasExports(entry) && !constraints.of(entry).isPublic);
    if (hasExports(entry) && bundle.exports !== 'unused')
      constraints.add({
        kind: 'keep-exports',
        on: entry,
        consumer: bundle.exports === 'required' ? 'require' : 'import',
      });
  }
}

/** Keeps the entries whose value would not reach the bundle's users, or else edits the settings. */
export function followBundle(context: RewriteContext, bundle: Bundle, edits: BuildEdits): void {
  const { analysis, decisions, failures } = context;
  const { entries, exports, tool } = bundle;
  const exporting =
    exports === 'unused' || exports === 'required'
      ? []
      : entries.filter((entry) => hasExports(entry) && decisions.conversions.has(entry));
  const fits = (entry: Module): boolean => {
    const shape = decisions.conversions.get(entry)?.shape;
    if (exports === 'default')
      return shape?.kind === 'value' && shape.names.length === 0 && !shape.hasModuleExportsAlias;
    return exports === 'unwrapped' && (shape?.kind === 'value' || (shape?.kind === 'named' && shape.withDefault));
  };
  // One setting unwraps all the entries or none.
  const misfits =
    exports === 'unwrapped' && !entries.every(fits) ? exporting : exporting.filter((entry) => !fits(entry));
  const message = `${tool.name} gives its \`module.exports\` to the users of the bundle, who would not get the same from an ES module.`;
  for (const on of misfits)
    failures.push({ kind: 'keep-format', on, reason: reasonAt('compiled-to-commonjs', undefined, message) });
  const inputs = [...loadedFrom(analysis, analysis.constraints, entries)];
  const converted = inputs.filter((module) => decisions.conversions.has(module));
  if (converted.length > 0) bundle.addCompiler?.(context, converted, edits);
  const needs = {
    unwrapsDefault: exports === 'unwrapped' && exporting.length > 0,
    definesPaths: converted.some(
      (module) => usesOwnPath(module) && !analysis.constraints.has(module, 'keepsModuleVariables'),
    ),
  };
  if (needs.unwrapsDefault || needs.definesPaths) bundle.edit?.(needs, edits);
  if (decisions.paths.types.get(bundle.owner.folder) === 'module') bundle.followType?.(context, edits);
}
