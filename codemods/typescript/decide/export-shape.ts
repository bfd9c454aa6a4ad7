// What a module offers besides the exports that it declares.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isReassigned } from '../../../src/core/syntax/bindings.js';
import { type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { exportedNamesOf, withoutAssertions } from '../../read/module-syntax.js';
import { bindingsOf, referencesTo, useOf, wholeReferencesOf } from '../read/uses.js';
import type { Load, Source } from '../source.js';

import type { Setting } from './setting.js';

/** The names in `import { a }` or a top-level `const { a } = require()`. Undefined where the module is taken in another way. */
export function namesTakenBy(load: Load): string[] | undefined {
  let names: (string | undefined)[] = [undefined];
  const { parent } = load.node;
  if (load.form === 'import') names = bindingsOf(load).map(({ imported }) => imported);
  else if (load.form === 'require' && parent.type === T.VariableDeclarator && parent.id.type === T.ObjectPattern) {
    const isPlain =
      parent.parent.kind === 'const' &&
      parent.parent.declarations.length === 1 &&
      parent.parent.parent.type === T.Program &&
      !parent.id.typeAnnotation;
    names = parent.id.properties.map((each) =>
      isPlain && each.type === T.Property && each.value.type === T.Identifier ? propertyName(each) : undefined,
    );
  }
  return names.every((name) => name !== undefined) ? names : undefined;
}

/** The members of `export = { a, b }` that are also exported by name, for those who import them so. */
export function namesBesideDefault({ sources, outside }: Setting, source: Source): string[] {
  const value = source.wholeExport && withoutAssertions(source.wholeExport.value);
  if (value?.type !== T.ObjectExpression) return [];
  const loads = sources.loadsOf(source.path);
  if (useOf(loads.flatMap(wholeReferencesOf)).patches.size > 0) return [];
  const wanted = new Set(loads.flatMap((load) => namesTakenBy(load) ?? []));
  return value.properties.flatMap((property) => {
    const variable =
      property.type === T.Property && property.shorthand
        ? source.syntax.bindings.variableOf(property.value)
        : undefined;
    return variable && !isReassigned(variable) && (outside.loaded.has(source.path) || wanted.has(variable.name))
      ? [variable.name]
      : [];
  });
}

/** For the value of `export { value }` or `export const name = value`, its further uses in the file. Else itself. */
function pastExport({ syntax }: Source, reference: Node): Node[] {
  const { parent } = reference;
  if (parent?.type === T.ExportSpecifier) return [];
  const isExported = parent?.type === T.VariableDeclarator && parent.parent.parent.type === T.ExportNamedDeclaration;
  const alias = isExported && parent.id.type === T.Identifier ? syntax.bindings.variableOf(parent.id) : undefined;
  return alias ? referencesTo(alias) : [reference];
}

/** Whether the project may go through all the exports of a file. Handing them to its users alone does not count. */
function mayBeListed({ sources, outside }: Setting, { path }: Source): boolean {
  const mayList = (load: Load): boolean => {
    const holder = load.source;
    const isLoaded = sources.loadsOf(holder.path).length > 0 || outside.loaded.has(holder.path);
    if (load.node.type === T.ExportAllDeclaration) return load.node.exported !== null && isLoaded;
    const references = wholeReferencesOf(load);
    return useOf(isLoaded ? references : references.flatMap((each) => pastExport(holder, each))).isWhole;
  };
  return (
    sources.loadsOf(path).some(mayList) || outside.requires.some(({ source, use }) => source === path && use.isWhole)
  );
}

/**
 * In Node, a default import of a compiled file gave all its exports. That is `kept` for the project's ES modules and for
 * the users of an entry point, `replaced` where the file has a default of its own, and else `lost`.
 */
export function defaultImportOf(setting: Setting, source: Source): 'kept' | 'replaced' | 'lost' | undefined {
  const { outside } = setting;
  if (source.wholeExport || source.emit !== 'commonjs') return undefined;
  const isImported = outside.defaultImporters.has(source.path);
  if (!isImported && !source.hasModuleExports && source.memberExports.length === 0) return undefined;
  if ([...exportedNamesOf(source.syntax), ...source.memberExports.map(({ name }) => name)].includes('default'))
    return 'replaced';
  if (isImported) return 'kept';
  // What lists the exports would find one more.
  return outside.namedEntries.has(source.path) && !mayBeListed(setting, source) ? 'kept' : 'lost';
}
