// Plain `require` calls.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { remember } from '../../../src/core/project/remember.js';
import { isReassigned } from '../../../src/core/syntax/bindings.js';
import { isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { memberOf, type Node, propertyName, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { aliased, withAssertions } from '../../read/module-syntax.js';
import { nameFromContext } from '../../rewrite/naming.js';
import type { Access } from '../decide/access.js';
import type { LoadPlan } from '../decide/load-plans.js';
import type { LoadOf } from '../source.js';

import { fromCode, namesForModule, type Rewrite, specifierCode } from './context.js';

type Require = LoadOf<'require'>;

/** The import clause that declares what a declarator does, if there is one. */
function clauseFor(
  { draft, setting }: Rewrite,
  load: Require,
  access: Access,
  { id }: TSESTree.VariableDeclarator,
  member: string | undefined,
): string | undefined {
  const { sources } = setting;
  const loaded = sources.sourceOf(load);
  const item = (name: string | undefined, local: Node): string | undefined => {
    if (name === undefined || local.type !== T.Identifier || !isIdentifierName(name) || !access.hasName(name))
      return undefined;
    // Destructuring copies, where an import would follow a variable that changes.
    return loaded && sources.types.exportsVariable(loaded, name) ? undefined : aliased(name, local.name);
  };
  if (id.type === T.Identifier) {
    if (member === undefined) return access.whole === 'default' ? id.name : `* as ${id.name}`;
    const only = item(member, id);
    return only && (member === 'default' ? id.name : `{ ${only} }`);
  }
  if (id.type !== T.ObjectPattern || member !== undefined || id.properties.length === 0) return undefined;
  const items = id.properties.map((property) =>
    property.type === T.Property ? item(propertyName(property), property.value) : undefined,
  );
  return items.every((each) => each !== undefined) ? draft.braces(items, draft.textOf(id)) : undefined;
}

/** Turns `const x = require('x')` into an import as a whole. Tells whether it could. */
function importDeclaration(rewrite: Rewrite, load: Require, access: Access): boolean {
  const { draft } = rewrite;
  const { bindings } = draft.syntax;
  const restatesModule = (node: Node | undefined): boolean =>
    node !== undefined && /typeof import\([^)]*\)\s*$/.test(draft.textOf(node));
  const asserted = withAssertions(load.node);
  const value = restatesModule(asserted) ? asserted : load.node;
  const member = memberOf(value);
  const declarator = (member ?? value).parent;
  if (
    declarator?.type !== T.VariableDeclarator ||
    declarator.init !== (member ?? value) ||
    declarator.parent.declarations.length > 1
  )
    return false;
  if (
    (declarator.id.typeAnnotation && !restatesModule(declarator.id.typeAnnotation)) ||
    (member && propertyName(member) === undefined)
  )
    return false;
  const statement = declarator.parent;
  const variables = bindings.declaredBy(declarator);
  const clause = variables.some(isReassigned)
    ? undefined
    : clauseFor(rewrite, load, access, declarator, member && propertyName(member));
  if (clause === undefined) return false;
  const code = `import ${clause} from ${fromCode(rewrite, load)}`;
  if (statement.parent.type === T.Program) {
    draft.replaceStatement(statement, [code]);
    draft.importStatements.add(statement);
    return true;
  }
  if (
    statement.parent.type !== T.BlockStatement ||
    variables.some((variable) => bindings.isShadowed(variable.name, statement, variable))
  )
    return false;
  if (!draft.hasImport(code) && !variables.every(({ name }) => draft.reserve(name))) return false;
  draft.editor.removeStatement(statement.range);
  if (!draft.hasImport(code)) draft.addImport(code);
  return true;
}

/** A variable for the whole module, which all of the file's calls share. */
function holderOf(rewrite: Rewrite, load: Require, { whole }: Access): string {
  const { draft, holders } = rewrite;
  const from = fromCode(rewrite, load);
  return remember(holders, from, () => {
    const holder = draft.claim([...nameFromContext(load.node), ...namesForModule(load)]);
    draft.addImport(
      `import ${whole === 'default' ? holder : `* as ${holder}`} from ${from}`,
      load.timing === 'load' ? load.node.range[0] : undefined,
    );
    return holder;
  });
}

export function rewriteRequire(rewrite: Rewrite, load: Require, { how, access }: LoadPlan): void {
  const { draft } = rewrite;
  const { node, argument } = load;
  const { parent } = node;
  const isStatement = parent.type === T.ExpressionStatement;
  if (how === 'require') {
    if (load.target.kind !== 'computed') draft.editor.replace(argument.range, specifierCode(rewrite, load, true));
    rewrite.bridgeUser ??= node;
  } else if (how === 'await') {
    const awaited = `await import(${specifierCode(rewrite, load)})`;
    const isBare = isStatement || (access.whole === 'namespace' && parent.type === T.VariableDeclarator);
    const guard = draft.style.semicolon === '' && topLevelStatement(node).range[0] === node.range[0] ? ';' : '';
    draft.editor.replace(
      node.range,
      isBare ? awaited : `${guard}(${awaited})${access.whole === 'default' ? '.default' : ''}`,
    );
    draft.moduleOnlySyntax ??= node;
  } else if (isStatement && parent.parent.type === T.Program) {
    draft.replaceStatement(parent, [`import ${fromCode(rewrite, load)}`]);
    draft.importStatements.add(parent);
  } else if (!importDeclaration(rewrite, load, access)) {
    draft.editor.replace(node.range, holderOf(rewrite, load, access));
  }
}
