// `import` statements that were written for a compiler, and that Node reads in another way.
// https://nodejs.org/api/esm.html#commonjs-namespaces

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { remember } from '../../../src/core/project/remember.js';
import { splitPackageSpecifier } from '../../../src/core/resolution/specifier.js';
import { camelCase, freshName, isBindingName, isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { importedName } from '../../../src/core/syntax/module-name.js';
import { readSyntax } from '../../../src/core/syntax/syntax.js';
import { detectStyle } from '../../../src/core/text/code-style.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { importedNamesOf } from '../../read/loads.js';
import type { Load, Module } from '../../read/module.js';
import { visibleNames } from '../../read/visible-names.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';

export interface ChangedImport {
  load: Load;
  /** What it loads is marked `__esModule`, so a compiler took its `default` for the default export. */
  isCompiled: boolean;
  /** A bundler, too, reads it as Node does once the package has "type": "module". */
  inBundles: boolean;
  canRepair: boolean;
}

const UNWRAPS_ITSELF = /^module\.exports = (?:Object\.assign\()?exports(?:\.default|\[['"]default['"]\])/m;

const namesIn = new WeakMap<ProjectGraph['project'], (file: string) => ReturnType<typeof visibleNames>>();

function changeOf(
  { project, moduleOf }: ProjectGraph,
  load: Load,
  isConverted: (module: Module) => boolean,
): ChangedImport | undefined {
  const { target, form, node, usage, specifier, module } = load;
  const wanted = importedNamesOf(load);
  const change = (canRepair: boolean, isCompiled = false, inBundles = isCompiled): ChangedImport => ({
    load,
    isCompiled,
    inBundles,
    canRepair: canRepair && form === 'import',
  });
  const isDefaultOnly = wanted !== 'all' && wanted.every((name) => name === 'default');
  // The exports of an ES module are read-only.
  if (wanted === 'all' && usage.writes.size > 0) return change(false);
  if (target.kind === 'json')
    return node.type === T.ImportDeclaration && node.attributes.length > 0
      ? undefined
      : change(true, false, !isDefaultOnly);
  if (target.kind === 'missing') {
    const isDependency = dependsOn(module.package.manifest, splitPackageSpecifier(specifier)?.name ?? '');
    return isDependency && wanted.length === 0
      ? undefined
      : change(false, false, isDependency && wanted.includes('default'));
  }
  if (target.kind !== 'module' && target.kind !== 'package')
    return target.kind === 'builtin' ? undefined : change(false);

  const loaded = moduleOf(target);
  if (loaded && isConverted(loaded)) return undefined;
  const { isModule, names } = remember(namesIn, project, () =>
    memoize((file: string) => visibleNames(project.resolver, file)),
  )(target.path);
  const taken = wanted === 'all' ? [...usage.members] : wanted;
  if (isModule) return wanted === 'all' || taken.every((name) => names.has(name)) ? undefined : change(false);
  const text = taken.includes('default') ? readText(target.path) : '';
  const isCompiled = names.has('__esModule') && !UNWRAPS_ITSELF.test(text);
  // A bundle sets the mark where only a run would tell whether it reaches the exports.
  if (!names.has('__esModule') && /['"]__esModule['"]/.test(text)) return change(false, true);
  if (isCompiled && taken.includes('default')) return change(true, true);
  const isVisible = taken.every((name) => name === 'default' || names.has(name)) && !(wanted === 'all' && usage.whole);
  return isVisible ? undefined : change(true, isCompiled, false);
}

/** By default, all of the project's CommonJS is taken to be converted, which gives it the names that are imported. */
export function importsThatChange(
  graph: ProjectGraph,
  module: Module,
  isConverted = ({ format }: Module): boolean => format !== 'module',
): ChangedImport[] {
  return module.imports.flatMap((load) => changeOf(graph, load, isConverted) ?? []);
}

/** The name of the whole module, and what has to be taken from it. */
function partsOf(
  { specifiers }: TSESTree.ImportDeclaration,
  isCompiled: boolean,
): { whole?: string; members: string[] } {
  const isWhole = (each: TSESTree.ImportClause): boolean =>
    importedName(each) === undefined || (!isCompiled && importedName(each) === 'default');
  const whole = specifiers.find(isWhole);
  const members = specifiers
    .filter((each) => each !== whole)
    .map((each) => [importedName(each) ?? '', each.local.name] as const)
    .map(([name, local]) =>
      name === local ? name : `${isIdentifierName(name) ? name : JSON.stringify(name)}: ${local}`,
    );
  return { whole: whole?.local.name, members };
}

/** Imports each module whole, and takes its members after the last import. */
export function repairImports(context: RewriteContext, module: Module, changes: ChangedImport[]): void {
  const localOf = ({ specifiers: [first] }: TSESTree.ImportDeclaration): string | undefined => first?.local.name;
  context.files.edit(finalPathOf(context, module.path), (editor) => {
    const text = editor.original;
    const syntax = readSyntax(text, ['module']);
    if (!('program' in syntax)) return;
    const { quote, semicolon, newline } = detectStyle(text, syntax.program);
    const { body } = syntax.program;
    const claimed = new Set<string>();
    const isFree = (name: string): boolean =>
      isBindingName(name) && ![claimed, syntax.bindings.top.set, syntax.bindings.free].some((names) => names.has(name));
    const opened = new Set<unknown>();
    for (const { load, isCompiled } of changes) {
      const node = syntax
        .all(T.ImportDeclaration)
        .find((each) => load.form === 'import' && localOf(each) === localOf(load.node));
      if (!node?.specifiers[0]) continue;
      const { whole, members } = partsOf(node, isCompiled);
      const stem = camelCase(load.specifier.replaceAll(/^.*\/|\.[cm]?js$/g, ''));
      const name = whole ?? freshName([stem, `${stem}Module`], isFree);
      claimed.add(name);
      const attribute = load.target.kind === 'json' ? ` with { type: ${quote}json${quote} }` : '';
      editor.replace(node.range, `import ${name} from ${text.slice(...node.source.range)}${attribute}${semicolon}`);
      const last = body.find(
        (each, index) => each.range[0] >= node.range[0] && body[index + 1]?.type !== T.ImportDeclaration,
      );
      const gap = newline.repeat(opened.has(last) ? 1 : 2);
      if (members.length === 0) continue;
      opened.add(last);
      editor.insertAfter((last ?? node).range[1], `${gap}const { ${members.join(', ')} } = ${name}${semicolon}`);
    }
  });
}
