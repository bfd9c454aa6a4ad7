// `import … from` and `import x = require()`, with the interop that the compiler used to supply.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { capitalize, isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { aliased } from '../../../src/core/syntax/module-syntax.js';
import { memberOf, type Node, propertyName, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { throwsIfReadEarly } from '../../analyze/early-reads.js';
import { reasonAt } from '../../plan/reasons.js';
import { hasExports, type LoadOf } from '../../read/module.js';
import { referencesTo, usageOf } from '../../read/usage.js';
import { type CompiledInterop, isInheritedFromEvents } from '../interop.js';
import { isLiveExport } from '../live-exports.js';
import { keepForCompiler, whatRejectsRequire } from '../requiring-modules.js';
import { type CompiledBinding, compiledBindingsOf, isMetadata } from '../source-compiler.js';

import { type CompiledPlan, fromCode, namesForModule, replaceUse, type Rewrite, specifierCode } from './context.js';

type Import = LoadOf<'import' | 'import-equals'>;

/** How a variable gets its value: from the import clause itself, or from a variable that holds the whole module. */
type Route =
  | { via: 'default' | 'namespace' | 'cast' | 'events' }
  | { via: 'name'; name: string; isType?: boolean }
  | { via: 'holder'; member: string | undefined };

type Routed = CompiledBinding & { route: Route };

function routeOfWhole(
  { workspace }: Rewrite,
  load: Import,
  { node, variable }: CompiledBinding,
  interop: CompiledInterop,
): Route {
  if (interop.whole === 'namespace') return { via: 'namespace' };
  if (node.type !== T.ImportNamespaceSpecifier || interop.hidesTypes) return { via: 'default' };
  const use = usageOf(referencesTo(variable), load.module.syntax.bindings);
  const isVisible = (name: string): boolean => interop.hasName(name) || (name === 'default' && !interop.unwrapsDefault);
  // With the interop, a namespace of a builtin or of an unknown package was a copy, as it is now.
  const wasCopy =
    workspace.configOf(load.module).options.esModuleInterop !== false && /^(?:builtin|missing)$/.test(load.target.kind);
  const staysNamespace =
    (!use.whole || wasCopy) &&
    use.writes.size === 0 &&
    [...use.members].every(isVisible) &&
    load.target.kind !== 'json';
  return { via: staysNamespace ? 'namespace' : 'default' };
}

function routeOf(rewrite: Rewrite, load: Import, binding: CompiledBinding, { interop, kind }: CompiledPlan): Route {
  const { imported, variable, isValue } = binding;
  const { context, module, types } = rewrite;
  const isWhole = imported === undefined || (imported === 'default' && !interop.unwrapsDefault);
  if (kind === 'require') return { via: 'holder', member: isWhole ? undefined : imported };
  if (imported === 'default' && referencesTo(variable).length === 0) return { via: 'default' };
  if (imported === 'default' && (interop.isMistyped || (!isWhole && !interop.hasName('default')))) {
    const alias = types.aliasesOfDefault(load).find(interop.hasName);
    if (alias !== undefined) return { via: 'name', name: alias };
    return interop.isMistyped ? { via: 'cast' } : { via: 'holder', member: 'default' };
  }
  if (isWhole) return routeOfWhole(rewrite, load, binding, interop);
  if (imported === 'default') return { via: 'default' };

  if (kind === 'import' && isInheritedFromEvents(load, imported)) return { via: 'events' };
  const [name = binding.node] = variable.identifiers;
  const needsMark = context.analysis.constraints.has(module, 'transpiles') && isValue;
  if (interop.hasName(imported))
    return { via: 'name', name: imported, isType: needsMark && types.isType(module, name) };
  if (interop.hidesTypes || (load.target.kind === 'json' && referencesTo(variable).length > 0))
    return { via: 'holder', member: imported };
  if (!isValue || types.isInlined(module, name)) return { via: 'name', name: imported };
  return types.isType(module, name)
    ? { via: 'name', name: imported, isType: needsMark }
    : { via: 'holder', member: imported };
}

function isUnchanged({ node, imported, route }: Routed): boolean {
  if (route.via === 'name') return route.name === imported && !route.isType;
  if (route.via === 'namespace') return node.type === T.ImportNamespaceSpecifier;
  return route.via === 'default' && imported === 'default';
}

function keyOf(rewrite: Rewrite, name: string): string {
  return isIdentifierName(name) ? name : rewrite.edits.quote(name);
}

/** Gives each variable that the clause cannot import its value from the holder. Returns the declarations that this takes. */
function bindToHolder(rewrite: Rewrite, load: Import, bindings: Routed[], holder: string): string[] {
  const { edits, module, types, context } = rewrite;
  const declarations: string[] = [];
  const destructured: string[] = [];
  for (const { variable, route } of bindings) {
    if (route.via !== 'holder' && route.via !== 'cast') continue;
    const member = route.via === 'holder' ? route.member : 'default';
    if (variable.name === holder) continue;
    const code =
      member === undefined ? holder : holder + (isIdentifierName(member) ? `.${member}` : `[${edits.quote(member)}]`);
    const references = referencesTo(variable);
    const isExported = references.some(({ parent }) => parent?.type === T.ExportSpecifier);
    const isPatched =
      member !== undefined && member !== 'default' && !context.decisions.interops.isUnpatched(load, member);
    const isLive = member !== undefined && isLiveExport(context.analysis, load, member);
    if (isLive && isExported) {
      const message = `It exports \`${variable.name}\` of '${load.specifier}', which changes later. As an ES module, it could export only a copy.`;
      context.failures.push({ kind: 'keep-format', on: module, reason: reasonAt('needs-require', load.node, message) });
    }
    // A constant has no type's meaning, follows no change, and is not yet set when a cycle calls back.
    const needsNoCopy =
      references.some(isErased) || isPatched || isLive || context.analysis.cycleGroupOf(module) !== undefined;
    const isDeclared = route.via === 'cast' || isExported || !needsNoCopy;
    const [name] = variable.identifiers;
    if (isExported && member !== undefined && member !== 'default' && name && types.isTypeToo(module, name)) {
      declarations.push(`import ${variable.name} = ${code}`);
      continue;
    }
    for (const reference of isDeclared ? references.filter(isErased) : references) replaceUse(edits, reference, code);
    if (!isDeclared || references.every(isErased)) continue;
    if (route.via === 'cast') declarations.push(`const ${variable.name} = ${holder} as unknown as typeof ${code}`);
    else if (member === undefined || member === 'default') declarations.push(`const ${variable.name} = ${code}`);
    else destructured.push(member === variable.name ? member : `${keyOf(rewrite, member)}: ${variable.name}`);
  }
  return [
    ...(destructured.length > 0
      ? [`const ${edits.bracedLike(destructured, edits.textOf(load.node))} = ${holder}`]
      : []),
    ...declarations,
  ];
}

function clausesOf(rewrite: Rewrite, load: Import, bindings: Routed[], holder: string | undefined): string[] {
  const { edits } = rewrite;
  const locals = (via: Route['via']): string[] =>
    bindings.flatMap(({ route, variable }) => (route.via === via ? [variable.name] : []));
  const [first, ...otherDefaults] = new Set([...locals('default'), ...(holder === undefined ? [] : [holder])]);
  const named = bindings.flatMap(({ route, variable, node, imported }) => {
    if (route.via !== 'name') return [];
    const item = route.name === imported ? edits.textOf(node) : aliased(route.name, variable.name);
    return [route.isType ? `type ${item}` : item];
  });
  const items = [...otherDefaults.map((name) => `default as ${name}`), ...named];
  const rest = [
    ...locals('namespace').map((name) => `* as ${name}`),
    ...(items.length > 0 ? [edits.bracedLike(items, edits.textOf(load.node))] : []),
  ];
  if (first === undefined) return rest;
  const [second, ...more] = rest;
  return second === undefined || load.node.importKind === 'type' ? [first, ...rest] : [`${first}, ${second}`, ...more];
}

function awaitedStatements(rewrite: Rewrite, load: Import, bindings: Routed[], holder: string | undefined): string[] {
  const expression = `await import(${specifierCode(rewrite, load)})`;
  const items = bindings.flatMap(({ route, variable }) => {
    if (route.via === 'default') return [`default: ${variable.name}`];
    if (route.via !== 'name') return [];
    return [route.name === variable.name ? route.name : `${keyOf(rewrite, route.name)}: ${variable.name}`];
  });
  if (holder !== undefined) items.unshift(`default: ${holder}`);
  const patterns = [
    ...bindings.flatMap(({ route, variable }) => (route.via === 'namespace' ? [variable.name] : [])),
    ...(items.length > 0 ? [rewrite.edits.bracedLike([...new Set(items)], rewrite.edits.textOf(load.node))] : []),
  ];

  return patterns.length === 0 ? [expression] : patterns.map((pattern) => `const ${pattern} = ${expression}`);
}

/** Whether the decorator metadata for this annotation would read a class before its module has run. */
function isEarlyMetadata(
  { context: { analysis }, workspace, module }: Rewrite,
  load: Import,
  variable: Variable,
  reference: Node,
): boolean {
  const loaded = analysis.moduleOf(load.target);
  if (!loaded || !analysis.cycleGroupOf(module)?.has(loaded) || !isMetadata(workspace.configOf(module), reference))
    return false;
  const member = reference.parent?.type === T.TSQualifiedName ? reference.parent.right.name : undefined;
  const declaration = analysis.loadTime.values.declarationOf(module, variable, member);
  const provider = hasExports(loaded)
    ? loaded
    : declaration && throwsIfReadEarly(declaration)
      ? declaration.module
      : undefined;
  return provider !== undefined && analysis.earlyReads.isEarly({ reader: module, provider });
}

/** An annotation that names its type by `import()` puts `Object` into the metadata, and reads no variable. */
function deferMetadata(
  rewrite: Rewrite,
  load: Import,
  { variable, imported, isValue }: CompiledBinding,
  interop: CompiledInterop,
): void {
  const member = imported ?? (interop.hidesTypes ? 'default' : undefined);
  for (const reference of referencesTo(variable).filter(
    (each) => isValue && isEarlyMetadata(rewrite, load, variable, each),
  )) {
    rewrite.edits.editor.replace(
      reference.range,
      `import(${specifierCode(rewrite, load)})${member === undefined ? '' : `.${member}`}`,
    );
    const message = `The metadata for \`${variable.name}\` was undefined here when its module had yet to run, and is now \`Object\`.`;
    rewrite.context.notes.push({ ...reasonAt('decorator-cycle', reference, message), file: rewrite.module.path });
  }
}

/** With the interop, `ns.default` of plain CommonJS was the whole, which the variable now is itself. */
function dropDefaultMember({ edits }: Rewrite, { node, variable, route }: Routed, interop: CompiledInterop): void {
  const isWholeNow = route.via === 'default' || route.via === 'holder';
  if (node.type !== T.ImportNamespaceSpecifier || !isWholeNow || interop.unwrapsDefault) return;
  for (const member of referencesTo(variable).flatMap((reference) => memberOf(reference) ?? [])) {
    if (propertyName(member) === 'default') edits.editor.remove([member.object.range[1], member.range[1]]);
  }
}

/** Whether the bridge has to be a call of `require`, since the compiler would reject `import x = require()` of an ES module. */
function needsCall(rewrite: Rewrite, load: Import, { kind, interop }: CompiledPlan): boolean {
  const { context, workspace, module } = rewrite;
  const { analysis, decisions } = context;
  const { target, node, timing } = load;
  const rejecter = kind === 'require' && module.emit === 'commonjs' && whatRejectsRequire(workspace, module);
  if (!rejecter || timing === 'erased' || analysis.constraints.ignoresPackageType(module)) return false;
  const config = workspace.configOf(module);
  const bindings = compiledBindingsOf(config, module, load);
  const loaded = analysis.moduleOf(target);
  const isConverted = loaded !== undefined && decisions.conversions.has(loaded);
  const isModule = loaded
    ? isConverted || loaded.format === 'module'
    : target.kind === 'package' && analysis.namesIn(target.path).isModule;
  if (!isModule || bindings.length === 0) return false;
  // A constant has no type's meaning, and `typeof import()` describes only a namespace.
  const isTypeUse = (reference: Node): boolean =>
    isErased(reference) ||
    reference.parent?.type === T.TSQualifiedName ||
    (reference.parent?.type === T.ExportSpecifier && rewrite.types.isTypeToo(module, reference.parent.exported));
  const fits =
    interop.whole === 'namespace' &&
    node.parent.type === T.Program &&
    !bindings.some(({ variable }) => referencesTo(variable).some(isTypeUse));
  if (!fits && isConverted) context.failures.push(keepForCompiler(context, module, loaded, rejecter));
  return fits;
}

export function rewriteImport(rewrite: Rewrite, load: Import, plan: CompiledPlan): void {
  const { edits, module, workspace } = rewrite;
  const { node, argument } = load;
  if (plan.kind === 'require' && load.timing !== 'erased') {
    edits.importsInPlace.delete(topLevelStatement(node));
    const { constraints } = rewrite.context.analysis;
    const builder = constraints.lacks(module, 'importEquals');
    const [reason] = rewrite.context.decisions.conversions.get(module)?.bridged ?? [];
    if (builder && reason) {
      const message = `${reason.message} ${capitalize(builder.name)} builds the file, and would not follow that \`require\`.`;
      rewrite.context.failures.push({
        kind: 'keep-format',
        on: module,
        reason: { ...reason, code: 'no-bridge', message },
      });
    }
    // The compiler supplies a `require` for this syntax, and a transpiler does not.
    if (constraints.has(module, 'transpiles')) rewrite.callsRequire = true;
  }
  const isCall = needsCall(rewrite, load, plan);
  if (load.form === 'import-equals' && !isCall && (plan.kind === 'require' || load.target.kind === 'types')) {
    edits.editor.replace(argument.range, specifierCode(rewrite, load, true));
    return;
  }
  const bindings = compiledBindingsOf(workspace.configOf(module), module, load).map((binding): Routed => ({
    ...binding,
    route: routeOf(rewrite, load, binding, plan),
  }));
  for (const binding of bindings) {
    deferMetadata(rewrite, load, binding, plan.interop);
    dropDefaultMember(rewrite, binding, plan.interop);
  }
  if (load.form === 'import' && plan.kind === 'import' && bindings.every(isUnchanged)) {
    edits.editor.replace(argument.range, fromCode(rewrite, load));
    return;
  }

  const whole = bindings.find(
    ({ route }) => route.via === 'default' || (route.via === 'holder' && route.member === undefined),
  );
  const isShadowed = (name: string): boolean =>
    bindings.some(({ variable }) =>
      referencesTo(variable).some((reference) => edits.syntax.bindings.isShadowed(name, reference)),
    );
  let holder: string | undefined;
  if (bindings.some(({ route }) => route.via === 'holder' || route.via === 'cast')) {
    holder =
      whole && (bindings.length === 1 || !isShadowed(whole.variable.name))
        ? whole.variable.name
        : edits.claimOneOf(namesForModule(load), 'anywhere');
  }
  const declarations = holder === undefined ? [] : bindToHolder(rewrite, load, bindings, holder);
  const statement: Node = topLevelStatement(node);
  const exported =
    statement.type === T.ExportNamedDeclaration ? bindings.map(({ variable }) => `export { ${variable.name} }`) : [];
  const keyword = node.importKind === 'type' ? 'import type' : 'import';

  if (plan.kind === 'import') {
    edits.importsInPlace.add(statement);
    const imports = clausesOf(rewrite, load, bindings, holder).map(
      (clause) => `${keyword} ${clause} from ${fromCode(rewrite, load)}`,
    );
    const inherited = bindings.flatMap(({ route, node: each }) => (route.via === 'events' ? [edits.textOf(each)] : []));
    const events = edits.quote(load.specifier.replace(/\w+$/, 'events'));
    const added = imports.length > 0 ? edits.topImports : imports;
    if (inherited.length > 0) added.push(`${keyword} ${edits.bracedLike(inherited)} from ${events}`);
    edits.replaceStatement(statement, [...imports, ...exported]);
    for (const code of declarations) edits.belowImports.push({ statement, code });
    return;
  }
  edits.importsInPlace.delete(statement);
  const required = `require(${specifierCode(rewrite, load, true)})`;
  if (plan.kind === 'require' && (holder === undefined || isCall)) rewrite.callsRequire = true;
  const declared = isCall
    ? `const ${holder ?? ''}: typeof import(${specifierCode(rewrite, load)})`
    : `${keyword} ${holder ?? ''}`;
  const loading =
    plan.kind === 'await'
      ? awaitedStatements(rewrite, load, bindings, holder)
      : [holder === undefined ? required : `${declared} = ${required}`];
  edits.replaceStatement(statement, [...loading, ...declarations, ...exported]);
}
