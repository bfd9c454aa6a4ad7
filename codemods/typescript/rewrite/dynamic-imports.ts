// `import()`, which the compiler turned into a `require` with its interop, and `import()` types.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { wildcardPattern } from '../../../src/core/project/globs.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import { callOf, isFunction, memberOf, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { reasonAt } from '../../plan/reasons.js';
import { evaluatePath, UNKNOWN } from '../../project/path-values.js';
import { isModuleFormat, isNodeFormat } from '../configs.js';
import type { LoadPlan } from '../decide/load-plans.js';
import { referencesTo, type Use, useOf, wholeReferencesOf } from '../read/uses.js';
import { Blocker } from '../retreat.js';
import type { LoadOf } from '../source.js';

import { attributesFor, type Rewrite, specifierCode } from './context.js';

type DynamicImport = LoadOf<'dynamic'>;

function useOfResult(load: DynamicImport): Use {
  const { node, source } = load;
  if (node.parent.type === T.AwaitExpression || node.parent.type === T.ExpressionStatement)
    return useOf(wholeReferencesOf(load));
  const then = memberOf(node);
  const callback = then && propertyName(then) === 'then' ? callOf(then)?.arguments[0] : undefined;
  if (!isFunction(callback)) return { ...useOf([]), isWhole: true };
  const [parameter] = callback.params;
  if (parameter?.type !== T.ObjectPattern) {
    const variable = parameter && source.syntax.bindings.variableOf(parameter);
    return useOf(variable ? referencesTo(variable) : []);
  }
  const names = parameter.properties.map((each) => (each.type === T.Property ? propertyName(each) : undefined));
  return {
    ...useOf([]),
    members: new Set(names.filter((name) => name !== undefined)),
    isWhole: names.includes(undefined),
  };
}

/** Adds text to the end of a string that an expression builds. */
function append({ draft }: Rewrite, argument: Node, ending: string): void {
  const tail = argument.type === T.BinaryExpression ? argument.right : argument;
  if (tail.type === T.TemplateLiteral || tail.type === T.Literal) draft.editor.insertBefore(tail.range[1] - 1, ending);
  else draft.editor.insertAfter(argument.range[1], ` + ${draft.quote(ending)}`);
}

function rewriteComputed(rewrite: Rewrite, { node, argument, source }: DynamicImport): void {
  const { draft, setting } = rewrite;
  const { text } = evaluatePath(
    { file: source.path, cwd: source.owner.folder, syntax: source.syntax, resolve: () => undefined },
    argument,
  );
  const isSpelledHere = argument.type === T.TemplateLiteral || argument.type === T.BinaryExpression;
  if (isRelative(text) && /\.[cm]?js$/.test(text)) return;
  if (isRelative(text) && isSpelledHere && !text.endsWith('.json')) {
    const pattern = wildcardPattern(path.resolve(source.path, '..', text), UNKNOWN, String.raw`[^/\\]+`);
    const finds = (ending: string): boolean =>
      setting.project.files.some((file) => new RegExp(`^${pattern}${ending}$`).test(file));
    const isListed = /\breaddir|\bglob/i.test(source.syntax.text) && text.endsWith(UNKNOWN);
    const endings = ['.js', '/index.js'].filter((ending) => finds(ending.replace('.js', String.raw`\.[jt]sx?`)));
    if (!isListed && endings[0] !== undefined && endings.length === 1) {
      append(rewrite, argument, endings[0]);
      return;
    }
  }

  const reason = reasonAt(
    'computed-require',
    node,
    'This `import()` found its file as `require` does, and the name is known only at run time.',
  );
  if (setting.runnersOf(source.owner).hasLoader && !/\breaddir|\bglob/i.test(source.syntax.text)) {
    throw new Blocker(source.path, {
      ...reason,
      code: 'no-bridge',
      message: `${reason.message} Where the sources run uncompiled, \`require\` does not find them.`,
    });
  }
  rewrite.bridged.push(reason);
  rewrite.bridgeUser ??= node;
  if (text.endsWith('.json')) {
    draft.editor.replace([node.range[0], argument.range[0]], 'Promise.resolve().then(() => require(');
    draft.editor.insertAfter(node.range[1], ').then((data) => ({ ...data, default: data }))');
    return;
  }
  const [pathToFileURL = ''] = draft.helpers('url', ['pathToFileURL']);
  draft.editor.insertAfter(argument.range[0], `${pathToFileURL}(require.resolve(`);
  draft.editor.insertBefore(argument.range[1], ')).href');
}

export function rewriteDynamicImport(rewrite: Rewrite, load: DynamicImport, { how, access }: LoadPlan): void {
  const { draft, source, setting } = rewrite;
  const { node, argument, target } = load;
  const { options } = source.group.config;
  // With any other format, the compiler has always left `import()` as it is.
  const wasRequire = source.emit === 'commonjs' && !isNodeFormat(options) && !isModuleFormat(options);
  if (target.kind === 'computed') {
    if (wasRequire && !setting.keepsEnvironment(source)) rewriteComputed(rewrite, load);
    return;
  }
  const use = useOfResult(load);
  const needsBoth = !access.unwrapsDefault && (use.isWhole || use.members.has('default'));
  if (how === 'require' && wasRequire && !setting.keepsEnvironment(source)) {
    const loading = `Promise.resolve().then(() => require(${specifierCode(rewrite, load, true)}))`;
    draft.editor.replace(
      node.range,
      needsBoth ? `${loading}.then((loaded) => ({ ...loaded, default: loaded }))` : loading,
    );
    rewrite.bridgeUser ??= node;
    return;
  }

  const attributes = wasRequire && how === 'import' ? attributesFor(rewrite, load) : undefined;
  draft.editor.replace(
    argument.range,
    specifierCode(rewrite, load) + (attributes === undefined ? '' : `, { with: ${attributes} }`),
  );
  const isVisible = (name: string): boolean => (name === 'default' ? !access.unwrapsDefault : access.hasName(name));
  const isUnknown = target.kind === 'builtin' || target.kind === 'missing';
  const isAlike = isUnknown || (!use.isWhole && [...use.members].every(isVisible));
  if (access.whole === 'namespace' || isAlike || (!wasRequire && !access.hidesTypes) || how === 'require') return;
  // Compiled for Jest, the result has been through the interop already.
  if (access.unwrapsDefault) draft.moduleOnlySyntax ??= node;
  if (needsBoth) {
    draft.editor.insertAfter(node.range[1], '.then(({ default: loaded }) => ({ ...loaded, default: loaded }))');
  } else if (node.parent.type === T.AwaitExpression && memberOf(node.parent)) {
    draft.editor.insertAfter(source.syntax.text.indexOf(')', node.range[1]) + 1, '.default');
  } else if (node.parent.type === T.AwaitExpression) {
    draft.editor.insertBefore(node.parent.range[0], '(');
    draft.editor.insertAfter(node.parent.range[1], ').default');
  } else {
    draft.editor.insertAfter(node.range[1], '.then((loaded) => loaded.default)');
  }
}

export function rewriteImportType(rewrite: Rewrite, load: LoadOf<'type'>, { access }: LoadPlan): void {
  const { draft } = rewrite;
  const { node, argument, target } = load;
  // `declare module 'name'` may describe a module rather than look for one.
  if (node.type === T.TSModuleDeclaration && target.kind === 'missing') return;
  draft.editor.replace(argument.range, specifierCode(rewrite, load));
  if (node.type === T.TSImportType && access.hidesTypes)
    draft.editor.insertAfter(draft.syntax.text.indexOf(')', argument.range[1]) + 1, '.default');
}
