// What a file does with the modules that it loads.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type Bindings, isReassigned, readsOf } from '../../src/core/syntax/bindings.js';
import { importedName, moduleName } from '../../src/core/syntax/module-name.js';
import { withAssertions } from '../../src/core/syntax/module-syntax.js';
import {
  callOf,
  dottedName,
  enclosingFunction,
  isDiscarded,
  isFunction,
  isWritten,
  memberOf,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { isErased } from '../../src/core/typescript/import-use.js';

import type { ImportBinding, LoadSyntax, Usage } from './module.js';
import { isTestCallback } from './test-callbacks.js';

/** `stub(module, 'name')`, `spyOn(module, 'name')` and `Object.assign(module, …)`. */
const PATCHERS =
  /(?:^|\.)(?:stub|spy|spyOn|replaceProperty)$|\b(?:mock\.method|sinon\.(?:replace|mock))$|^(?:Object|Reflect)\.(?:assign|defineProperty|set)$/;

/** The declarator that `value` initialises. */
export function declaratorOf(value: Node): TSESTree.VariableDeclarator | undefined {
  const { parent } = value;
  return parent?.type === T.VariableDeclarator && parent.init === value ? parent : undefined;
}

/** The uses of a variable, as a value or as a type. */
export function referencesTo(variable: Variable): Node[] {
  // The scope analyser counts a JSX tag as a use of the `React` that it compiles to.
  return variable.references
    .map(({ identifier }): Node => identifier)
    .filter((node) => !variable.identifiers.some((name) => name === node));
}

/** From the name or the object that follows the module among a patcher's arguments. Undefined stands for any. */
function patchedNames(argument: Node | undefined): (string | undefined)[] {
  if (argument?.type !== T.ObjectExpression) return [staticString(argument)];
  return argument.properties.map((property) => (property.type === T.Property ? propertyName(property) : undefined));
}

function addPattern(usage: Usage, pattern: TSESTree.ObjectPattern): void {
  for (const property of pattern.properties) {
    const name = property.type === T.Property ? propertyName(property) : undefined;
    if (name === undefined) usage.whole = true;
    else usage.members.add(name);
  }
}

/** What becomes of the value that these expressions have, followed through the variables that hold it. */
export function usageOf(expressions: Node[], bindings: Bindings): Usage {
  const usage: Usage = { members: new Set(), methods: new Set(), writes: new Map(), whole: false };
  const values = new Set(expressions);
  for (const expression of values) {
    const value = withAssertions(expression);
    const { parent } = value;
    const member = memberOf(value);
    const holder = declaratorOf(value)?.id;
    const variable = holder?.type === T.Identifier ? bindings.variableOf(holder) : undefined;
    // `let cart; beforeEach(() => { cart = require('./cart'); });`
    const isAssigned = parent?.type === T.AssignmentExpression && parent.right === value && isDiscarded(parent);
    const assigned =
      isAssigned && isTestCallback(enclosingFunction(parent) ?? parent) ? bindings.variableOf(parent.left) : undefined;
    if (isErased(value)) continue;
    if (member) {
      const name = propertyName(member);
      if (isWritten(withAssertions(member))) usage.writes.set(name ?? '*', member);
      if (name === undefined) usage.whole = true;
      else usage.members.add(name);
      if (name !== undefined && callOf(member)) usage.methods.add(name);
    } else if (holder?.type === T.ObjectPattern) {
      addPattern(usage, holder);
    } else if (variable) {
      const isExported = parent?.parent?.parent?.type === T.ExportNamedDeclaration;
      if (isReassigned(variable) || isExported) usage.whole = true;
      for (const read of readsOf(variable)) values.add(read);
    } else if (assigned) {
      for (const read of readsOf(assigned)) values.add(read);
    } else if (parent?.type === T.JSXMemberExpression || parent?.type === T.TSQualifiedName) {
      usage.members.add(parent.type === T.TSQualifiedName ? parent.right.name : parent.property.name);
    } else if (value.type === T.ObjectPattern) {
      addPattern(usage, value);
    } else if (!isDiscarded(value)) {
      usage.whole = true;
      const call = parent?.type === T.CallExpression && parent.arguments[0] === value ? parent : undefined;
      if (!call || !PATCHERS.test(dottedName(call.callee) ?? '')) continue;
      for (const name of patchedNames(call.arguments[1])) usage.writes.set(name ?? '*', call);
    }
  }
  return usage;
}

/** The variables that an import declares, each with the name that it takes: undefined for the module as a whole. */
export function bindingsOf({ node }: LoadSyntax, bindings: Bindings): ImportBinding[] {
  const declared =
    node.type === T.ImportDeclaration ? node.specifiers : node.type === T.TSImportEqualsDeclaration ? [node] : [];
  return declared.flatMap((each) => {
    const variable = bindings.variableOf('local' in each ? each.local : each.id);
    return variable ? [{ node: each, variable, imported: 'local' in each ? importedName(each) : undefined }] : [];
  });
}

/** What `await import()` or `import().then()` is handed to. Undefined if the promise is passed on. */
function resultsOfImport(node: Node, bindings: Bindings): Node[] | undefined {
  if (node.parent?.type === T.AwaitExpression) return [node.parent];
  const then = memberOf(node);
  const callback = then && propertyName(then) === 'then' ? callOf(then)?.arguments[0] : undefined;
  if (!isFunction(callback)) return undefined;
  const variable = callback.params[0] && bindings.variableOf(callback.params[0]);
  return variable ? referencesTo(variable) : callback.params.slice(0, 1);
}

/** The expressions that stand for the loaded module as a whole. A default import does so where the module has no default. */
export function wholeReferencesOf(load: LoadSyntax, bindings: Bindings, hasDefault = false): Node[] {
  if (load.form === 'require') return [load.node];
  if (load.form === 'dynamic') return resultsOfImport(load.node, bindings) ?? [load.node];
  return bindingsOf(load, bindings)
    .filter(({ imported }) => imported === undefined || (imported === 'default' && !hasDefault))
    .flatMap(({ variable }) => referencesTo(variable));
}

export function usageOfLoad(load: LoadSyntax, bindings: Bindings, hasDefault = false): Usage {
  const usage = usageOf(wholeReferencesOf(load, bindings, hasDefault), bindings);
  const { node } = load;
  const names =
    node.type === T.ExportNamedDeclaration
      ? node.specifiers.map(({ local }) => moduleName(local))
      : bindingsOf(load, bindings).flatMap(({ imported, variable }) =>
          referencesTo(variable).every(isErased) ? [] : (imported ?? []),
        );
  for (const name of names) if (name !== 'default') usage.members.add(name);
  const passesOnWhole =
    node.type === T.ExportNamedDeclaration
      ? !hasDefault && names.includes('default')
      : node.parent.type === T.ExportNamedDeclaration;
  usage.whole ||= passesOnWhole || (node.type === T.ExportAllDeclaration && node.exported !== null);
  return usage;
}
