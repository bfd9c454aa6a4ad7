// `import … from` and `import x = require()`, with the interop that the compiler used to supply.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { memberOf, type Node, propertyName, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { reasonAt } from '../../plan/reasons.js';
import { aliased } from '../../read/module-syntax.js';
import { replaceReference } from '../../rewrite/draft.js';
import type { Access } from '../decide/access.js';
import type { LoadPlan } from '../decide/load-plans.js';
import { bindingsOf, referencesTo, useOf, wholeReferencesOf } from '../read/uses.js';
import type { ImportBinding, LoadOf } from '../source.js';

import { fromCode, namesForModule, type Rewrite, specifierCode } from './context.js';

type Import = LoadOf<'import' | 'equals'>;

/** How a variable gets its value: from the import clause itself, or from a variable that holds the whole module. */
type Route =
  | { via: 'default' | 'namespace' | 'cast' }
  | { via: 'name'; name: string; isType?: boolean }
  | { via: 'holder'; member: string | undefined };

type Routed = ImportBinding & { route: Route };

function routeOfWhole(load: Import, { node, variable }: ImportBinding, access: Access): Route {
  if (access.whole === 'namespace') return { via: 'namespace' };
  if (node.type !== T.ImportNamespaceSpecifier || access.hidesTypes) return { via: 'default' };
  const use = useOf(referencesTo(variable));
  const isVisible = (name: string): boolean => access.hasName(name) || (name === 'default' && !access.unwrapsDefault);
  // With the interop, a namespace of a builtin or of an unknown package was a copy, as it is now.
  const wasCopy =
    load.source.group.config.options.esModuleInterop !== false && /^(?:builtin|missing)$/.test(load.target.kind);
  const staysNamespace =
    (!use.isWhole || wasCopy) &&
    use.patches.size === 0 &&
    [...use.members].every(isVisible) &&
    load.target.kind !== 'json';
  return { via: staysNamespace ? 'namespace' : 'default' };
}

function routeOf({ setting, source }: Rewrite, load: Import, binding: ImportBinding, { access, how }: LoadPlan): Route {
  const { imported, variable, isValue } = binding;
  const { types } = setting.sources;
  const isWhole = imported === undefined || (imported === 'default' && !access.unwrapsDefault);
  if (how === 'require') return { via: 'holder', member: isWhole ? undefined : imported };
  if (imported === 'default' && referencesTo(variable).length === 0) return { via: 'default' };
  if (imported === 'default' && (access.isMistyped || (!isWhole && !access.hasName('default')))) {
    const twin = types.twinsOfDefault(load).find(access.hasName);
    if (twin !== undefined) return { via: 'name', name: twin };
    return access.isMistyped ? { via: 'cast' } : { via: 'holder', member: 'default' };
  }
  if (isWhole) return routeOfWhole(load, binding, access);
  if (imported === 'default') return { via: 'default' };

  const [name = binding.node] = variable.identifiers;
  const needsMark = setting.runnersOf(source.owner).transpiles && isValue && source.emit === 'commonjs';
  if (access.hasName(imported)) return { via: 'name', name: imported, isType: needsMark && types.isType(source, name) };
  if (access.hidesTypes || (load.target.kind === 'json' && referencesTo(variable).length > 0))
    return { via: 'holder', member: imported };
  if (!isValue || types.isInlined(source, name)) return { via: 'name', name: imported };
  return types.isType(source, name)
    ? { via: 'name', name: imported, isType: needsMark }
    : { via: 'holder', member: imported };
}

function isUnchanged({ node, imported, route }: Routed): boolean {
  if (route.via === 'name') return route.name === imported && !route.isType;
  if (route.via === 'namespace') return node.type === T.ImportNamespaceSpecifier;
  return route.via === 'default' && imported === 'default';
}

function keyOf(rewrite: Rewrite, name: string): string {
  return isIdentifierName(name) ? name : rewrite.draft.quote(name);
}

/** Gives each variable that the clause cannot import its value from the holder. Returns the declarations that this takes. */
function bindToHolder(rewrite: Rewrite, load: Import, bindings: Routed[], holder: string): string[] {
  const { draft, source, setting } = rewrite;
  const { patches } = useOf(setting.sources.loadsOf(load).flatMap(wholeReferencesOf));
  const declarations: string[] = [];
  const destructured: string[] = [];
  for (const { variable, route } of bindings) {
    if (route.via !== 'holder' && route.via !== 'cast') continue;
    const member = route.via === 'holder' ? route.member : 'default';
    if (variable.name === holder) continue;
    const code =
      member === undefined ? holder : holder + (isIdentifierName(member) ? `.${member}` : `[${draft.quote(member)}]`);
    const references = referencesTo(variable);
    const isExported = references.some(({ parent }) => parent?.type === T.ExportSpecifier);
    const isPatched = member !== undefined && patches.has(member);
    // A constant has no type's meaning, follows no patch, and is not yet set when a cycle calls back.
    const needsNoCopy = references.some(isErased) || isPatched || setting.sources.knotOf(source) !== undefined;
    const isDeclared = route.via === 'cast' || isExported || !needsNoCopy;
    const [name] = variable.identifiers;
    if (
      isExported &&
      member !== undefined &&
      member !== 'default' &&
      name &&
      setting.sources.types.isTypeToo(source, name)
    ) {
      declarations.push(`import ${variable.name} = ${code}`);
      continue;
    }
    for (const reference of isDeclared ? references.filter(isErased) : references)
      replaceReference(draft, reference, code);
    if (!isDeclared || references.every(isErased)) continue;
    if (route.via === 'cast') declarations.push(`const ${variable.name} = ${holder} as unknown as typeof ${code}`);
    else if (member === undefined || member === 'default') declarations.push(`const ${variable.name} = ${code}`);
    else destructured.push(member === variable.name ? member : `${keyOf(rewrite, member)}: ${variable.name}`);
  }
  return [
    ...(destructured.length > 0 ? [`const ${draft.braces(destructured, draft.textOf(load.node))} = ${holder}`] : []),
    ...declarations,
  ];
}

function clausesOf(rewrite: Rewrite, load: Import, bindings: Routed[], holder: string | undefined): string[] {
  const { draft } = rewrite;
  const locals = (via: Route['via']): string[] =>
    bindings.flatMap(({ route, variable }) => (route.via === via ? [variable.name] : []));
  const [first, ...otherDefaults] = new Set([...locals('default'), ...(holder === undefined ? [] : [holder])]);
  const named = bindings.flatMap(({ route, variable, node, imported }) => {
    if (route.via !== 'name') return [];
    const item = route.name === imported ? draft.textOf(node) : aliased(route.name, variable.name);
    return [route.isType ? `type ${item}` : item];
  });
  const items = [...otherDefaults.map((name) => `default as ${name}`), ...named];
  const rest = [
    ...locals('namespace').map((name) => `* as ${name}`),
    ...(items.length > 0 ? [draft.braces(items, draft.textOf(load.node))] : []),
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
    ...(items.length > 0 ? [rewrite.draft.braces([...new Set(items)], rewrite.draft.textOf(load.node))] : []),
  ];
  rewrite.draft.moduleOnlySyntax ??= load.node;
  return patterns.length === 0 ? [expression] : patterns.map((pattern) => `const ${pattern} = ${expression}`);
}

/** An annotation that names its type by `import()` puts `Object` into the metadata, and reads no variable. */
function deferMetadata(rewrite: Rewrite, load: Import, { variable, imported }: ImportBinding, access: Access): void {
  const member = imported ?? (access.hidesTypes ? 'default' : undefined);
  for (const reference of referencesTo(variable).filter((each) => rewrite.earlyMetadata.has(each))) {
    rewrite.draft.editor.replace(
      reference.range,
      `import(${specifierCode(rewrite, load)})${member === undefined ? '' : `.${member}`}`,
    );
    const message = `The metadata for \`${variable.name}\` was undefined here when its module had yet to run, and is now \`Object\`.`;
    rewrite.notes.push(reasonAt('decorator-cycle', reference, message));
  }
}

/** With the interop, `ns.default` of plain CommonJS was the whole, which the variable now is itself. */
function dropDefaultMember({ draft }: Rewrite, { node, variable, route }: Routed, access: Access): void {
  const isWholeNow = route.via === 'default' || route.via === 'holder';
  if (node.type !== T.ImportNamespaceSpecifier || !isWholeNow || access.unwrapsDefault) return;
  for (const member of referencesTo(variable).flatMap((reference) => memberOf(reference) ?? [])) {
    if (propertyName(member) === 'default') draft.editor.remove([member.object.range[1], member.range[1]]);
  }
}

export function rewriteImport(rewrite: Rewrite, load: Import, plan: LoadPlan): void {
  const { draft } = rewrite;
  const { node, argument } = load;
  if (plan.how === 'require' && load.timing !== 'never') {
    draft.importStatements.delete(topLevelStatement(node));
    // The compiler supplies a `require` for this syntax, and tsx and Vitest do not.
    if (rewrite.setting.runnersOf(rewrite.source.owner).transpiles) rewrite.bridgeUser ??= node;
  }
  if (load.form === 'equals' && (plan.how === 'require' || load.target.kind === 'types')) {
    draft.editor.replace(argument.range, specifierCode(rewrite, load, true));
    return;
  }
  const bindings = bindingsOf(load).map((binding): Routed => ({
    ...binding,
    route: routeOf(rewrite, load, binding, plan),
  }));
  for (const binding of bindings) {
    deferMetadata(rewrite, load, binding, plan.access);
    dropDefaultMember(rewrite, binding, plan.access);
  }
  if (load.form === 'import' && plan.how === 'import' && bindings.every(isUnchanged)) {
    draft.editor.replace(argument.range, fromCode(rewrite, load));
    return;
  }

  const whole = bindings.find(
    ({ route }) => route.via === 'default' || (route.via === 'holder' && route.member === undefined),
  );
  const isShadowed = (name: string): boolean =>
    bindings.some(({ variable }) =>
      referencesTo(variable).some((reference) => draft.syntax.bindings.isShadowed(name, reference)),
    );
  let holder: string | undefined;
  if (bindings.some(({ route }) => route.via === 'holder' || route.via === 'cast')) {
    holder =
      whole && (bindings.length === 1 || !isShadowed(whole.variable.name))
        ? whole.variable.name
        : draft.claim(namesForModule(load));
  }
  const declarations = holder === undefined ? [] : bindToHolder(rewrite, load, bindings, holder);
  const statement: Node = topLevelStatement(node);
  const exported =
    statement.type === T.ExportNamedDeclaration ? bindings.map(({ variable }) => `export { ${variable.name} }`) : [];
  const keyword = node.importKind === 'type' ? 'import type' : 'import';

  if (plan.how === 'import') {
    const imports = clausesOf(rewrite, load, bindings, holder).map(
      (clause) => `${keyword} ${clause} from ${fromCode(rewrite, load)}`,
    );
    draft.replaceStatement(statement, [...imports, ...exported]);
    for (const code of declarations) draft.addDeclaration(code, statement);
    return;
  }
  draft.importStatements.delete(statement);
  const required = `require(${specifierCode(rewrite, load, true)})`;
  if (plan.how === 'require' && holder === undefined) rewrite.bridgeUser ??= node;
  const loading =
    plan.how === 'await'
      ? awaitedStatements(rewrite, load, bindings, holder)
      : [holder === undefined ? required : `${keyword} ${holder} = ${required}`];
  draft.replaceStatement(statement, [...loading, ...declarations, ...exported]);
}
