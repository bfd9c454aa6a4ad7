// Rewrites exports that stay one value, which becomes the default.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { soleValueOf } from '../../src/core/syntax/bindings.js';
import { camelCase, capitalize, isIdentifierName } from '../../src/core/syntax/identifiers.js';
import {
  assignmentTo,
  dottedName,
  isClass,
  isDiscarded,
  isFunction,
  memberOf,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import { afterOperator, skipTrivia } from '../../src/core/syntax/tokens.js';
import type { ExportShape } from '../decide/export-shape.js';
import {
  chainAround,
  isRebinding,
  literalExportsOf,
  memberExportOf,
  settledVariable,
  sharedDefaultOf,
  type WholeExport,
  wholeExportOf,
} from '../read/export-forms.js';
import { replaceReference } from '../read/repairs/strict-mode.js';
import { declaratorOf } from '../read/usage.js';

import { hasComments } from './header.js';
import type { ModuleEditor } from './module-editor.js';
import { existingLocal, exportSpecifier, functionHead } from './named-exports.js';
import { isGlobalName, nameOfFile } from './naming.js';

function claimName(edits: ModuleEditor, uses: Node[], value?: Node): string {
  const name = nameOfFile(edits.module);
  const names = [isClass(value) ? capitalize(name) : name, 'api', `${name}Exports`];
  return edits.claimOneOf(
    names.filter((each) => !isGlobalName(each)),
    uses,
  );
}

function replaceAll(edits: ModuleEditor, references: Node[], name: string): void {
  for (const reference of references) replaceReference(edits.editor, reference, name);
}

/** Gives a function or a class its name in place. Declines where a comment would be lost. */
function nameDeclaration(
  edits: ModuleEditor,
  value: TSESTree.FunctionExpression | TSESTree.ClassExpression,
  name: string,
): boolean {
  const [start] = value.range;
  const { head, end } = isClass(value)
    ? { head: `class ${name}`, end: start + 'class'.length }
    : functionHead(edits, value, name, false);
  if (edits.commentsIn([start, end]) !== '' || !/^(?:class|function|async)\b/.test(edits.text.slice(start, end)))
    return false;
  edits.editor.replace([start, end], head);
  return true;
}

/** The compiler lets only a function gain a member by assignment, so `module.exports.a = 1` becomes `Object.assign`. */
function assignMember({ editor, text }: ModuleEditor, use: Node, object: string): boolean {
  const member = memberOf(use);
  const [name, assignment] = [member && propertyName(member), member && assignmentTo(member)];
  if (!assignment || name === undefined || !isIdentifierName(name) || !isDiscarded(assignment)) return false;
  const key = dottedName(assignment.right) === name ? '' : `${name}: `;
  editor.replace(
    [assignment.range[0], afterOperator(text, assignment.left.range[1])],
    `Object.assign(${object}, { ${key}`,
  );
  editor.insertAfter(assignment.range[1], ' })');
  return true;
}

function exportDefault(edits: ModuleEditor, name: string, isLive: boolean): void {
  edits.footer.push(isLive ? `export { ${name} as default }` : `export default ${name}`);
}

/** One assignment at the top level. Returns the value's variable, if it needs one. */
function rewriteWhole(
  edits: ModuleEditor,
  whole: WholeExport,
  needsName: boolean,
  isLive: boolean,
): string | undefined {
  const { editor, text, module } = edits;
  const { statement, value, alias, targets } = whole;
  const uses = [...module.exports.viaModule, ...module.exports.viaExports].filter((node) => !targets.includes(node));
  const valueStart = afterOperator(text, whole.target.range[1]);
  const open = (code: string): void => {
    const space = /[\r\n]/.test(text.charAt(valueStart)) ? '' : ' ';
    editor.replace([statement.range[0], valueStart], code + edits.commentsIn([statement.range[0], valueStart]) + space);
    edits.dropClosingParentheses(statement, value, valueStart);
  };
  const named = (name: string): string => {
    replaceAll(
      edits,
      module.language === 'ts' && !isFunction(soleValueOf(module.syntax.bindings.variableOf(value)) ?? value)
        ? uses.filter((use) => !assignMember(edits, use, name))
        : uses,
      name,
    );
    return name;
  };

  const ownDefault = sharedDefaultOf(module);
  if (ownDefault !== undefined) {
    editor.removeStatement(edits.rangeOf(statement));
    return named(ownDefault);
  }
  if (alias && statement.type === T.VariableDeclaration) {
    open(`${statement.kind} ${alias.name} =`);
    const name = edits.isVisible(alias.name, uses) ? alias.name : claimName(edits, uses);
    if (name !== alias.name)
      editor.insertAfter(
        edits.rangeOf(statement)[1],
        `${edits.style.newline}const ${name} = ${alias.name}${edits.style.semicolon}`,
      );
    exportDefault(edits, name, isLive);
    return named(name);
  }
  const existing = existingLocal(edits, value, uses);
  if (existing !== undefined) {
    // Where the value is still being filled in below, a person would export it last.
    const goesLast =
      uses.some(({ range }) => range[0] > statement.range[1]) &&
      !hasComments(edits, statement) &&
      !edits.imported.has(value);
    if (goesLast) {
      editor.removeStatement(edits.rangeOf(statement));
      exportDefault(edits, existing, isLive);
    } else {
      open('export default');
    }
    return named(existing);
  }

  const isDeclaration =
    (value.type === T.FunctionExpression || value.type === T.ClassExpression) && valueStart === value.range[0];
  const ownName = isDeclaration ? value.id : undefined;
  const declaresName = ownName && edits.isFree(ownName.name, uses, module.syntax.bindings.variableOf(ownName));
  if (declaresName || (!needsName && uses.length === 0)) {
    const firstToken = skipTrivia(text, valueStart);
    // After `export default`, these words would start a declaration.
    const needsParentheses =
      /^(?:async\s+)?function\b|^class\b/.test(text.slice(firstToken, firstToken + 20)) &&
      !declaresName &&
      !(isDeclaration && !ownName);
    open('export default');
    if (needsParentheses) {
      editor.insertAfter(firstToken, '(');
      editor.insertAfter(value.range[1], ')');
    } else if (isDeclaration) {
      edits.dropSemicolon(statement);
    }
    return declaresName ? named(edits.claim(ownName.name)) : undefined;
  }
  const name = claimName(edits, uses, value);
  if (isDeclaration && !ownName && nameDeclaration(edits, value, name)) {
    open('export default');
    edits.dropSemicolon(statement);
    return named(name);
  }
  open(`const ${name} =`);
  exportDefault(edits, name, isLive);
  return named(name);
}

/** Nothing is ever assigned, so all references mean one object. With `isLive`, it may be read above the first of them. */
function rewriteObject(edits: ModuleEditor, references: Node[], isLive: boolean): string {
  const [first, ...rest] = references;
  const id = first && declaratorOf(first)?.id;
  const alias = id && !isLive ? settledVariable(edits.module, id)?.name : undefined;
  if (first && alias !== undefined && edits.isVisible(alias, rest)) {
    edits.editor.replace(first.range, '{}');
    replaceAll(edits, rest, alias);
    return alias;
  }
  const name = claimName(edits, references);
  edits.preamble.push(`const ${name} = {}`);
  replaceAll(edits, references, name);
  return name;
}

/** Several or conditional assignments: variables take the places of `module.exports` and `exports`. */
function rewriteVariables(edits: ModuleEditor, references: Node[]): string {
  const { module, editor, text } = edits;
  const { assignments, viaModule, viaExports, viaThis } = module.exports;
  const name = claimName(edits, references);
  const chains = assignments.map((assignment) => chainAround(module, assignment).targets);
  const keyword = viaExports.some(({ parent }) => parent?.type === T.VariableDeclarator) ? 'var' : 'let';
  const moveTogether =
    chains.every((targets) => targets.length === 2) && viaExports.filter(isRebinding).length === chains.length;

  if (viaThis.length === 0 && (viaExports.length === 0 || moveTogether)) {
    const doubled = chains.flatMap(([outer, inner]) => (outer && inner ? [outer] : []));
    for (const target of doubled) editor.remove([target.range[0], afterOperator(text, target.range[1])]);
    replaceAll(
      edits,
      references.filter((node) => !doubled.includes(node)),
      name,
    );
    edits.preamble.push(`${keyword} ${name} = {}`);
    return name;
  }
  const initial = edits.claimOneOf(['initialExports'], references);
  replaceAll(edits, viaModule, name);
  replaceAll(edits, viaThis, initial);
  edits.preamble.push(`const ${initial} = {}`, `let ${name} = ${initial}`);
  const local = viaExports.some(isRebinding) ? edits.claimOneOf(['localExports'], references) : initial;
  if (local !== initial) edits.preamble.push(`${keyword} ${local} = ${initial}`);
  replaceAll(edits, viaExports, local);
  return name;
}

/** Exports the members that importers could name before, with the values that they have once the module has loaded. */
function exportNames(edits: ModuleEditor, object: string, names: string[], hasModuleExportsAlias: boolean): void {
  const { module } = edits;
  const whole = wholeExportOf(module);
  const inLiteral = whole && literalExportsOf(whole.value);
  const isPlain = module.exports.assignments.length === 0 || whole !== undefined;
  const specifiers: string[] = [];
  const [own, aliased]: [string[], string[]] = [[], []];

  for (const name of names) {
    const writes = module.exports.members.get(name)?.writes ?? [];
    const definition =
      writes.length === 0 ? inLiteral?.find((each) => each.name === name) : memberExportOf(module, name);
    const local =
      definition && isPlain ? (definition.alias?.name ?? existingLocal(edits, definition.value, [])) : undefined;
    if (local !== undefined) {
      specifiers.push(exportSpecifier(edits, local, name));
    } else if (edits.isFree(name)) {
      own.push(edits.claim(name));
    } else {
      const alias = edits.claimOneOf([`${camelCase(name)}Export`]);
      aliased.push(`${isIdentifierName(name) ? name : edits.quote(name)}: ${alias}`);
      specifiers.push(exportSpecifier(edits, alias, name));
    }
  }
  if (own.length > 0) edits.footer.push(edits.braced('export const ', own, ` = ${object}`));
  if (aliased.length > 0) edits.footer.push(edits.braced('const ', aliased, ` = ${object}`));
  if (hasModuleExportsAlias) specifiers.push(exportSpecifier(edits, object, 'module.exports'));
  if (specifiers.length > 0) edits.footer.push(edits.braced('export ', specifiers));
}

export function rewriteValueExport(
  edits: ModuleEditor,
  { names, hasModuleExportsAlias, isLive = false }: ExportShape & { kind: 'value' },
): void {
  const { viaModule, viaExports, viaThis, assignments } = edits.module.exports;
  const references = [...viaModule, ...viaExports, ...viaThis].sort((a, b) => a.range[0] - b.range[0]);
  const needsName = names.length > 0 || hasModuleExportsAlias;
  const whole = wholeExportOf(edits.module);
  let name: string | undefined;
  if (whole) {
    name = rewriteWhole(edits, whole, needsName, isLive);
  } else if (references.length === 0 && !needsName && !isLive) {
    edits.footer.push('export default {}');
  } else {
    name =
      assignments.length === 0 && !viaExports.some(isRebinding)
        ? rewriteObject(edits, references, isLive)
        : rewriteVariables(edits, references);
    exportDefault(edits, name, isLive);
  }
  if (name !== undefined) exportNames(edits, name, names, hasModuleExportsAlias);
}
