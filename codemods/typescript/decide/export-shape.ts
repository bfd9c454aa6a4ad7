// What a module offers besides the exports that it declares.
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isReassigned } from '../../../src/core/syntax/bindings.js';
import { propertyName } from '../../../src/core/syntax/nodes.js';
import { exportedNamesOf, withoutAssertions } from '../../module-syntax.js';
import { bindingsOf, useOf, wholeReferencesOf } from '../read/uses.js';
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

/**
 * In Node, a default import of a compiled file gave all its exports. That is `kept` for the project's ES modules and for
 * the users of an entry point, `replaced` where the file has a default of its own, and else `lost`.
 */
export function defaultImportOf(
  { sources, outside }: Setting,
  source: Source,
): 'kept' | 'replaced' | 'lost' | undefined {
  if (source.wholeExport || source.emit !== 'commonjs') return undefined;
  const isImported = outside.defaultImporters.has(source.path);
  if (!isImported && !source.hasModuleExports && source.memberExports.length === 0) return undefined;
  if ([...exportedNamesOf(source.syntax), ...source.memberExports.map(({ name }) => name)].includes('default'))
    return 'replaced';
  if (isImported) return 'kept';
  // What lists the exports, or passes them on, would find one more.
  const isUsedWhole =
    useOf(sources.loadsOf(source.path).flatMap(wholeReferencesOf)).isWhole ||
    outside.requires.some((each) => each.source === source.path && each.use.isWhole);
  return outside.namedEntries.has(source.path) && !isUsedWhole ? 'kept' : 'lost';
}
