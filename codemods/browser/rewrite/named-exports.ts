// Turns a module's one exported object into named exports, if its importers only read its members.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../../src/core/syntax/bindings.js';
import { isBindingName } from '../../../src/core/syntax/identifiers.js';
import { importedName } from '../../../src/core/syntax/module-name.js';
import {
  assignmentTo,
  enclosingFunction,
  isDiscarded,
  isWritten,
  memberOf,
  type Node,
  ownThisExpressions,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { Repair, RepairedSource } from '../../read/repairs/repaired-source.js';
import { ModuleEditor, type SyntaxEditor } from '../../rewrite/module-editor.js';
import {
  declareMember,
  type ObjectMember,
  specifierOfMember,
  spreadObject,
  valueOfMember,
} from '../../rewrite/spread-object.js';
import type { Script } from '../project/model.js';
import { parsesAsModule } from '../read/unwrap.js';

/** A script that has been rewritten as a module. */
export interface ConvertedScript {
  script: Script;
  repaired: RepairedSource;
  /** The script that each of its specifiers leads to. */
  targets: Map<string, Script>;
}

/** An exported object, and the members that it is made of. */
interface ExportedObject {
  statement: Node;
  members: ObjectMember[];
  literal?: TSESTree.ObjectExpression;
  /** For an object that starts empty and is assigned to: its declaration, and the reads of its members. */
  filled?: { declaration: Node; reads: TSESTree.MemberExpression[] };
}

function memberAt({ bindings }: Syntax, name: string, node: ObjectMember['node']): ObjectMember {
  const variable = bindings.variableOf(node.type === T.Property ? node.value : node.right);
  return { name, node, variable: variable && !isReassigned(variable) ? variable : undefined };
}

function literalObject(syntax: Syntax, statement: Node, literal: Node | null): ExportedObject | undefined {
  if (literal?.type !== T.ObjectExpression) return undefined;
  const members = literal.properties.map((node) => {
    const name = node.type === T.Property && node.kind === 'init' ? propertyName(node) : undefined;
    return name === undefined || node.type !== T.Property ? undefined : memberAt(syntax, name, node);
  });
  return members.every((member) => member !== undefined) ? { statement, members, literal } : undefined;
}

/** The declarator of a variable that is declared alone and never reassigned. */
function soleDeclaratorOf(variable: Variable | undefined): TSESTree.VariableDeclarator | undefined {
  const node = variable && !isReassigned(variable) ? variable.defs[0]?.node : undefined;
  return node?.type === T.VariableDeclarator && node.parent.declarations.length === 1 ? node : undefined;
}

/** `const exports = {}; exports.a = …; export default exports` */
function filledObject(syntax: Syntax, statement: Node, variable: Variable | undefined): ExportedObject | undefined {
  const declarator = soleDeclaratorOf(variable);
  if (!variable || declarator?.init?.type !== T.ObjectExpression || declarator.init.properties.length > 0)
    return undefined;
  const [members, reads]: [ObjectMember[], TSESTree.MemberExpression[]] = [[], []];
  for (const use of readsOf(variable).filter(({ parent }) => parent !== statement)) {
    const member = memberOf(use);
    const name = member && propertyName(member);
    if (!member || name === undefined) return undefined;
    const assignment = assignmentTo(member);
    if (!isWritten(member)) reads.push(member);
    else if (assignment && isDiscarded(assignment) && assignment.parent.parent?.type === T.Program)
      members.push(memberAt(syntax, name, assignment));
    else return undefined;
  }
  const isSetBy = (read: TSESTree.MemberExpression): boolean =>
    members.some(
      ({ name, node }) =>
        name === propertyName(read) && (enclosingFunction(read) !== undefined || node.range[1] < read.range[0]),
    );
  return reads.every(isSetBy) ? { statement, members, filled: { declaration: declarator.parent, reads } } : undefined;
}

/** `name` is `default`, or that of an exported variable. */
function exportedObject(syntax: Syntax, name: string): ExportedObject | undefined {
  const { program, bindings } = syntax;
  if (name !== 'default') {
    const variable = bindings.top.set.get(name);
    const declarator = variable?.references.length === 1 ? soleDeclaratorOf(variable) : undefined;
    return declarator && literalObject(syntax, declarator.parent.parent, declarator.init);
  }
  const statement = program.body.find((each) => each.type === T.ExportDefaultDeclaration);
  return statement?.declaration.type === T.Identifier
    ? filledObject(syntax, statement, bindings.variableOf(statement.declaration))
    : statement && literalObject(syntax, statement, statement.declaration);
}
/** Whether each member can be an export that means the same. */
function canSpread(syntax: Syntax, { members, filled }: ExportedObject): boolean {
  const { bindings } = syntax;
  const isFit = (member: ObjectMember): boolean => {
    const { name, variable } = member;
    const value = valueOfMember(member);
    const declared = variable?.defs[0]?.node;
    const fn = declared?.type === T.VariableDeclarator ? declared.init : (declared ?? value);
    const usesThis =
      (fn?.type === T.FunctionExpression || fn?.type === T.FunctionDeclaration) &&
      ownThisExpressions(fn).length > 0 &&
      !/^[A-Z]/.test(name);
    const isOwnName = value.type === T.FunctionExpression && value.id !== null && value.id.name !== name;
    const isFree = !bindings.top.set.has(name) && !bindings.free.has(name);
    const isReadable = (filled?.reads ?? []).every(
      (read) => propertyName(read) !== name || (!variable && !bindings.isShadowed(name, read)),
    );
    return !usesThis && !isOwnName && isReadable && isBindingName(name) && (isFree || variable !== undefined);
  };
  return (
    members.length > 0 &&
    members.every(isFit) &&
    new Set(members.map(({ name }) => name)).size === members.length &&
    !members.some(({ name }) => name === 'then')
  );
}

/** Whether all that is done with the imported object, also through a plain alias, is to read these members. */
function onlyReadsMembers(syntax: Syntax, variable: Variable, names: string[], depth = 0): boolean {
  return (
    !isReassigned(variable) &&
    depth < 4 &&
    readsOf(variable).every((read) => {
      const [member, { parent }] = [memberOf(read), read];
      const alias =
        parent?.type === T.VariableDeclarator &&
        parent.id.type === T.Identifier &&
        parent.parent.parent.type !== T.ExportNamedDeclaration
          ? syntax.bindings.variableOf(parent.id)
          : undefined;
      if (alias) return onlyReadsMembers(syntax, alias, names, depth + 1);
      return member !== undefined && !isWritten(member) && names.includes(propertyName(member) ?? '');
    })
  );
}

function spread(edits: SyntaxEditor, { statement, members, literal, filled }: ExportedObject): void {
  const { text, editor } = edits;
  if (literal) spreadObject(edits, statement, literal, members);
  if (!filled) return;
  editor.removeStatement(filled.declaration.range);
  editor.replace([text.slice(0, statement.range[0]).trimEnd().length, statement.range[1]], '');
  for (const read of filled.reads) editor.replace(read.range, propertyName(read) ?? '');
  for (const member of members) {
    const { node, variable } = member;
    if (variable) editor.replace(node.range, `export { ${specifierOfMember(member)} }`);
    else if (!declareMember(edits, member)) edits.dropSemicolon(node.parent);
  }
}

function importsFrom({ repaired, targets }: ConvertedScript, script: Script, name: string): TSESTree.ImportClause[] {
  const declarations = repaired.syntax
    .all(T.ImportDeclaration)
    .filter(({ source }) => targets.get(source.value) === script);
  return declarations.flatMap(({ specifiers }) => specifiers).filter((specifier) => importedName(specifier) === name);
}

/** Gives a module named exports in place of one exported object, if it and its importers allow. */
export function spreadExport(output: ConvertedScript, name: string, importers: ConvertedScript[]): boolean {
  const { script, repaired } = output;
  const object = exportedObject(repaired.syntax, name);
  const hasOtherExports = repaired.syntax.program.body.some(
    (each) => each !== object?.statement && each.type.startsWith('Export'),
  );
  if (!object || hasOtherExports || importers.includes(output) || !canSpread(repaired.syntax, object)) return false;
  const names = object.members.map((member) => member.name);
  const isAllowed = importers.every((importer) => {
    const { syntax } = importer.repaired;
    return importsFrom(importer, script, name).every((specifier) =>
      syntax.bindings.declaredBy(specifier).every((variable) => onlyReadsMembers(syntax, variable, names)),
    );
  });
  const edit: Repair = (context) => {
    spread(new ModuleEditor(context), object);
  };
  if (!isAllowed || !repaired.apply(edit, parsesAsModule)) return false;
  for (const importer of importers) {
    importer.repaired.apply(({ editor }) => {
      for (const { parent, local } of importsFrom(importer, script, name))
        if (parent.source) editor.replace([parent.range[0], parent.source.range[0]], `import * as ${local.name} from `);
    });
  }
  return true;
}
