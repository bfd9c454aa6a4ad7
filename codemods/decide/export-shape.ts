// Chooses how a module exports, from how it wrote its exports and what all of its consumers do with them.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isIdentifierName } from '../../src/core/syntax/identifiers.js';
import { exportedNamesOf, withoutAssertions } from '../../src/core/syntax/module-syntax.js';
import {
  callOf,
  contains,
  enclosingFunction,
  isFunction,
  ownThisExpressions,
  propertyName,
  topLevelStatement,
} from '../../src/core/syntax/nodes.js';
import type { Analysis } from '../analyze/analyze.js';
import { declaredValues } from '../analyze/declarations.js';
import {
  literalExportsOf,
  type NamedExport,
  namedExportsOf,
  settledVariable,
  sharedDefaultOf,
  type WholeExport,
  wholeExportOf,
} from '../read/export-forms.js';
import { importedNamesOf } from '../read/loads.js';
import { exportsNamespace, hasExports, hasExportStatements, type Module } from '../read/module.js';

import { isReadWhileLoading } from './cycle-uses.js';

export type ExportShape = {
  /** It has `export { value as 'module.exports' }`, for a `require` that we cannot edit. */
  hasModuleExportsAlias: boolean;
} & (
  | { kind: 'none' }
  | {
      kind: 'named';
      exports: NamedExport[];
      whole?: WholeExport;
      /** An object of them all is the default. */ withDefault: boolean;
    }
  | {
      kind: 'value';
      /** Also exported by name. */
      names: string[];
      /** Importers read it before the module has finished, so it is exported as the variable that holds it. */
      isLive?: boolean;
    }
);

interface ExportNeeds {
  /** Someone in the project needs the real object. */
  object: boolean;
  /** Someone outside it may ask for the default. */
  outside: boolean;
  members: Set<string>;
  methods: Set<string>;
  /** Names that must be importable, whatever the shape. */
  names: Set<string>;
}

/** The names that Node lets an `import` take from the module while it is CommonJS. */
function visibleNamesOf({ namesIn }: Analysis, module: Module): string[] {
  if (module.language === 'js') return [...namesIn(module.path).names];
  const value = wholeExportOf(module)?.value;
  const inLiteral = (value && literalExportsOf(withoutAssertions(value))) ?? [];
  const written = [...module.exports.members].flatMap(([name, { writes }]) => (writes.length > 0 ? [name] : []));
  return [...inLiteral.flatMap(({ name, value: each }) => (each.type === T.Identifier ? [name] : [])), ...written];
}

/** Every export whose name the code shows, but for getters, which an `export` would run at once. */
function knownNamesOf(analysis: Analysis, module: Module): string[] {
  const whole = wholeExportOf(module)?.value;
  const made = whole && analysis.loadTime.values.creationOf({ module, node: withoutAssertions(whole) }).node;
  const inLiteral = (made?.type === T.ObjectExpression ? made.properties : []).flatMap((each) =>
    each.type === T.Property && each.kind === 'init' ? (propertyName(each) ?? []) : [],
  );
  const written = [...module.exports.members].flatMap(([name, { writes }]) => (writes.length > 0 ? [name] : []));
  // Node's own reading of a literal takes the `async` of a method for a name.
  const visible = visibleNamesOf(analysis, module).filter((name) => !/^(?:async|get|set)$/.test(name));
  return [...visible, ...[...inLiteral, ...written].filter(isIdentifierName)];
}

function exportNeedsOf(analysis: Analysis, module: Module): ExportNeeds {
  const { isPublic, externalConsumer, exportsByName } = analysis.constraints.of(module);
  const needs: ExportNeeds = {
    object: externalConsumer !== undefined && !isPublic && !exportsByName?.withDefault,
    outside: isPublic || exportsByName?.withDefault === true,
    members: new Set(),
    methods: new Set(),
    names: new Set(),
  };
  const addVisibleNames = (): void => {
    for (const name of visibleNamesOf(analysis, module)) needs.names.add(name);
  };
  const replaced = analysis.testLoads.standIns.get(module);
  if (replaced) return { ...needs, object: chooseShape(analysis, replaced).kind === 'value', outside: false };
  if (isPublic) addVisibleNames();
  for (const name of exportsByName ? [...knownNamesOf(analysis, module), ...exportsByName.names] : [])
    needs.names.add(name);
  for (const { usage, form, node } of analysis.requirersOf(module)) {
    // Compiled import syntax reads best where it can go on naming what it takes.
    const takes = (name: string): boolean => usage.members.has(name) || node.type === T.ExportAllDeclaration;
    const takesNames =
      form === 'export-from' || (form === 'import' && node.specifiers.some(({ type }) => type === T.ImportSpecifier));
    for (const name of takesNames ? visibleNamesOf(analysis, module).filter(takes) : []) needs.names.add(name);
    needs.object ||= usage.whole || usage.writes.size > 0;
    for (const name of usage.members) needs.members.add(name);
    for (const name of usage.methods) needs.methods.add(name);
  }
  for (const names of analysis.importersOf(module).map(importedNamesOf)) {
    if (names === 'all') addVisibleNames();
    else for (const name of names) needs.names.add(name);
    needs.object ||= names === 'all' || names.includes('default');
  }
  const declarations = analysis.declarations.of(module)?.program.body ?? [];
  needs.outside ||= declarations.some(
    ({ type }) => type === T.TSExportAssignment || type === T.ExportDefaultDeclaration,
  );
  for (const name of declaredValues(declarations, true)) needs.names.add(name);
  for (const name of ['default', '__esModule', 'module.exports']) needs.names.delete(name);
  return needs;
}

function reliesOnThis(analysis: Analysis, module: Module, needs: ExportNeeds, { name, value }: NamedExport): boolean {
  const { node: fn } = analysis.loadTime.values.creationOf({ module, node: value });
  if (!isFunction(fn) || fn.type === T.ArrowFunctionExpression) return false;
  if (fn === value && module.syntax.all(T.Super).some((node) => enclosingFunction(node) === fn)) return true;
  const uses = ownThisExpressions(fn);
  if (
    uses.length === 0 ||
    uses.some(({ parent }) => parent.type === T.BinaryExpression && parent.operator === 'instanceof')
  )
    return false;
  const isConstructor = /^[A-Z]/.test(name);
  return (
    needs.methods.has(name) ||
    (needs.outside && !isConstructor) ||
    (module.exports.members.get(name)?.reads.some(callOf) ?? false)
  );
}

/** Whether a function that reads an export runs before the export's statement has. */
function isReadEarly({ loadTime }: Analysis, module: Module, { name, holder }: NamedExport): boolean {
  const readers = (module.exports.members.get(name)?.reads ?? []).flatMap((read) => enclosingFunction(read) ?? []);
  const [, end] = topLevelStatement(holder).range;
  const earlier = readers.length > 0 ? module.syntax.program.body.filter(({ range }) => range[1] <= end) : [];
  return earlier.some((node) =>
    [...loadTime.effectsOf({ module, node }).functions].some((fn) =>
      readers.some((reader) => fn === reader || (!isFunction(fn) && contains(fn, reader))),
    ),
  );
}

export function chooseShape(analysis: Analysis, module: Module): ExportShape {
  if (exportsNamespace(module)) return { kind: 'none', hasModuleExportsAlias: false };
  // `exports.a = 1` joins the file's `export` statements.
  const listed = hasExportStatements(module) && !sharedDefaultOf(module) ? namedExportsOf(module) : undefined;
  if (listed) return { kind: 'named', ...listed, withDefault: false, hasModuleExportsAlias: false };
  const { isPublic, isRun, externalConsumer, isConsumerGuessed, exportsByName } = analysis.constraints.of(module);
  const needs = exportNeedsOf(analysis, module);
  const hasModuleExportsAlias =
    analysis.target.requireEsm &&
    !analysis.testLoads.standIns.has(module) &&
    (isPublic || externalConsumer === 'require');
  const isLive = isReadWhileLoading(analysis, module);
  const value: ExportShape = {
    kind: 'value',
    isLive,
    names: [...needs.names].filter((name) => !exportedNamesOf(module.syntax).includes(name)),
    hasModuleExportsAlias,
  };

  if (!hasExports(module)) {
    const isUsed = analysis
      .requirersOf(module)
      .some(({ usage }) => usage.whole || usage.members.size + usage.writes.size > 0);
    const isImported = analysis
      .importersOf(module)
      .map(importedNamesOf)
      .some((names) => names !== 'all' && names.length > 0);
    return isUsed || isImported || (isPublic && !isRun) ? value : { kind: 'none', hasModuleExportsAlias: false };
  }

  const named = needs.object || isLive || sharedDefaultOf(module) ? undefined : namedExportsOf(module);
  if (!named) return value;
  const names = new Set([...named.exports.map(({ name }) => name), ...exportedNamesOf(module.syntax)]);
  const fits = (each: NamedExport): boolean => {
    // A copy of a variable that changes later has no name of its own to go under.
    const isCopy =
      each.value.type === T.Identifier &&
      module.syntax.bindings.variableOf(each.value)?.name === each.name &&
      !settledVariable(module, each.value);
    return !isCopy && !reliesOnThis(analysis, module, needs, each) && !isReadEarly(analysis, module, each);
  };
  if (![...needs.members, ...needs.names].every((name) => names.has(name)) || !named.exports.every(fits)) return value;
  // Outsiders may patch the default, and expect the module to see it.
  const readsItself = [...module.exports.members.values()].some(({ reads }) => reads.length > 0);
  if (needs.outside && (named.whole || readsItself)) return value;
  // `require` gets these names anyway, which is enough for a user that may not exist.
  const goesWithout =
    isConsumerGuessed && exportsByName?.withDefault && analysis.constraints.lacks(module, 'stringExports');
  return {
    kind: 'named',
    ...named,
    withDefault: needs.outside,
    hasModuleExportsAlias: hasModuleExportsAlias && !goesWithout,
  };
}
