// `import()`, which the compiler turned into a `require` with its interop, and `import()` types.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { wildcardPattern } from '../../../src/core/project/globs.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { evaluatePath } from '../../../src/core/syntax/path-values.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Project } from '../../project/discover.js';
import type { Load, LoadOf, Module } from '../../read/module.js';
import { isModuleFormat, isNodeFormat } from '../configs.js';
import type { Workspace } from '../workspace.js';

import { attributesFor, type CompiledPlan, type Rewrite, specifierCode } from './context.js';

type DynamicImport = LoadOf<'dynamic'>;

/** Whether the compiler turned `import()` into a `require`. With any other format, it has always left that as it is. */
export function compilesDynamicImport(workspace: Workspace, module: Module): boolean {
  const { options } = workspace.configOf(module);
  return module.emit === 'commonjs' && !isNodeFormat(options) && !isModuleFormat(options);
}

function computedPathOf({ module, argument }: Load): string {
  return evaluatePath(
    { file: module.path, cwd: module.package.folder, syntax: module.syntax, resolve: () => undefined },
    argument,
  ).text;
}

const listsFiles = ({ syntax }: Module): boolean => /\breaddir|\bglob/i.test(syntax.text);

/** What has to be added to a computed name for `import()` to find the file. Undefined if that cannot be told. */
export function suffixForComputedImport(project: Project, load: Load): string | undefined {
  const { module, argument } = load;
  const text = computedPathOf(load);
  if (isRelative(text) && /\.[cm]?js$/.test(text)) return '';
  const isWrittenHere = argument.type === T.TemplateLiteral || argument.type === T.BinaryExpression;
  if (!isRelative(text) || !isWrittenHere || text.endsWith('.json') || (listsFiles(module) && text.endsWith(UNKNOWN)))
    return undefined;
  const pattern = wildcardPattern(path.resolve(module.path, '..', text), UNKNOWN, String.raw`[^/\\]+`);
  const [only, second] = ['', '/index'].filter((suffix) =>
    project.files.some((file) => new RegExp(String.raw`^${pattern}${suffix}\.[jt]sx?$`).test(file)),
  );
  return only === undefined || second !== undefined ? undefined : `${only}.js`;
}

/** Adds text to the end of a string that an expression builds. */
function append({ edits }: Rewrite, argument: Node, suffix: string): void {
  const tail = argument.type === T.BinaryExpression ? argument.right : argument;
  if (tail.type === T.TemplateLiteral || tail.type === T.Literal) edits.editor.insertBefore(tail.range[1] - 1, suffix);
  else edits.editor.insertAfter(argument.range[1], ` + ${edits.quote(suffix)}`);
}

function rewriteComputed(rewrite: Rewrite, load: DynamicImport): void {
  const { edits, context, module } = rewrite;
  const { node, argument } = load;
  const suffix = suffixForComputedImport(context.analysis.project, load);
  if (suffix !== undefined) {
    if (suffix !== '') append(rewrite, argument, suffix);
    return;
  }
  const runtime = context.analysis.constraints.toolLacking(module, 'requireEsm');
  if (runtime?.traits?.includes('runsSources') && !listsFiles(module)) {
    const message = `This \`import()\` found its file as \`require\` does, and under ${runtime.name} \`require\` does not find the sources.`;
    context.failures.push({
      kind: 'keep-package',
      on: module.package,
      reason: { ...reasonAt('no-bridge', node, message), file: module.path },
    });
  }
  rewrite.callsRequire = true;
  if (computedPathOf(load).endsWith('.json')) {
    edits.editor.replace([node.range[0], argument.range[0]], 'Promise.resolve().then(() => require(');
    edits.editor.insertAfter(node.range[1], ').then((data) => ({ ...data, default: data }))');
    return;
  }
  const [pathToFileURL = ''] = edits.importHelpers('url', ['pathToFileURL'], [node]);
  edits.editor.insertAfter(argument.range[0], `${pathToFileURL}(require.resolve(`);
  edits.editor.insertBefore(argument.range[1], ')).href');
}

export function rewriteDynamicImport(rewrite: Rewrite, load: DynamicImport, { kind, interop }: CompiledPlan): void {
  const { edits, module, workspace, context } = rewrite;
  const { node, argument, target, usage: use } = load;
  const wasRequire = compilesDynamicImport(workspace, module);
  if (target.kind === 'computed') {
    if (wasRequire && !context.analysis.constraints.has(module, 'keepsModuleVariables')) rewriteComputed(rewrite, load);
    return;
  }
  const needsBoth = !interop.unwrapsDefault && (use.whole || use.members.has('default'));
  if (kind === 'require') {
    const loading = `Promise.resolve().then(() => require(${specifierCode(rewrite, load, true)}))`;
    edits.editor.replace(
      node.range,
      needsBoth ? `${loading}.then((loaded) => ({ ...loaded, default: loaded }))` : loading,
    );
    rewrite.callsRequire = true;
    return;
  }

  const attributes = wasRequire && !interop.refusal ? attributesFor(rewrite, load) : undefined;
  edits.editor.replace(
    argument.range,
    specifierCode(rewrite, load) + (attributes === undefined ? '' : `, { with: ${attributes} }`),
  );
  const isVisible = (name: string): boolean => (name === 'default' ? !interop.unwrapsDefault : interop.hasName(name));
  const isUnknown = target.kind === 'builtin' || target.kind === 'missing';
  const isAlike = isUnknown || (!use.whole && [...use.members].every(isVisible));
  if (interop.whole === 'namespace' || isAlike || (!wasRequire && !interop.hidesTypes) || interop.refusal) return;
  // A runtime with the compiler's interop has unwrapped the result already.
  if (interop.unwrapsDefault && context.analysis.constraints.lacks(module, 'nodeInterop')) return;
  if (needsBoth) {
    edits.editor.insertAfter(node.range[1], '.then(({ default: loaded }) => ({ ...loaded, default: loaded }))');
  } else if (node.parent.type === T.AwaitExpression && memberOf(node.parent)) {
    edits.editor.insertAfter(module.syntax.text.indexOf(')', node.range[1]) + 1, '.default');
  } else if (node.parent.type === T.AwaitExpression) {
    edits.editor.insertBefore(node.parent.range[0], '(');
    edits.editor.insertAfter(node.parent.range[1], ').default');
  } else {
    edits.editor.insertAfter(node.range[1], '.then((loaded) => loaded.default)');
  }
}

export function rewriteImportType(rewrite: Rewrite, load: LoadOf<'type'>, { interop }: CompiledPlan): void {
  const { edits } = rewrite;
  const { node, argument, target } = load;
  // `declare module 'name'` may describe a module rather than look for one.
  if (node.type === T.TSModuleDeclaration && target.kind === 'missing') return;
  edits.editor.replace(argument.range, specifierCode(rewrite, load));
  if (node.type === T.TSImportType && interop.hidesTypes)
    edits.editor.insertAfter(edits.syntax.text.indexOf(')', argument.range[1]) + 1, '.default');
}
