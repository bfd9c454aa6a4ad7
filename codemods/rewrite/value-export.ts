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
import { nameOfFile } from './naming.js';

function claimName(draft: ModuleEditor, uses: Node[], value?: Node): string {
  const name = nameOfFile(draft.module);
  return draft.claimOneOf([isClass(value) ? capitalize(name) : name, 'api', `${name}Exports`], uses);
}

function replaceAll(draft: ModuleEditor, references: Node[], name: string): void {
  for (const reference of references) replaceReference(draft.editor, reference, name);
}

/** Gives a function or a class its name in place. Declines where a comment would be lost. */
function nameDeclaration(
  draft: ModuleEditor,
  value: TSESTree.FunctionExpression | TSESTree.ClassExpression,
  name: string,
): boolean {
  const [start] = value.range;
  const { head, end } = isClass(value)
    ? { head: `class ${name}`, end: start + 'class'.length }
    : functionHead(draft, value, name, false);
  if (draft.commentsIn([start, end]) !== '' || !/^(?:class|function|async)\b/.test(draft.text.slice(start, end)))
    return false;
  draft.editor.replace([start, end], head);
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

/** One assignment at the top level. Returns the value's variable, if it needs one. */
function rewriteWhole(draft: ModuleEditor, whole: WholeExport, needsName: boolean): string | undefined {
  const { editor, text, module } = draft;
  const { statement, value, alias, targets } = whole;
  const uses = [...module.exports.viaModule, ...module.exports.viaExports].filter((node) => !targets.includes(node));
  const valueStart = afterOperator(text, whole.target.range[1]);
  const open = (code: string): void => {
    const space = /[\r\n]/.test(text.charAt(valueStart)) ? '' : ' ';
    editor.replace([statement.range[0], valueStart], code + draft.commentsIn([statement.range[0], valueStart]) + space);
    draft.dropClosingParentheses(statement, value, valueStart);
  };
  const named = (name: string): string => {
    replaceAll(
      draft,
      module.language === 'ts' && !isFunction(soleValueOf(module.syntax.bindings.variableOf(value)) ?? value)
        ? uses.filter((use) => !assignMember(draft, use, name))
        : uses,
      name,
    );
    return name;
  };

  const ownDefault = sharedDefaultOf(module);
  if (ownDefault !== undefined) {
    editor.removeStatement(draft.rangeOf(statement));
    return named(ownDefault);
  }
  if (alias && statement.type === T.VariableDeclaration) {
    open(`${statement.kind} ${alias.name} =`);
    const name = draft.isVisible(alias.name, uses) ? alias.name : claimName(draft, uses);
    if (name !== alias.name)
      editor.insertAfter(
        draft.rangeOf(statement)[1],
        `${draft.style.newline}const ${name} = ${alias.name}${draft.style.semicolon}`,
      );
    draft.footer.push(`export default ${name}`);
    return named(name);
  }
  const existing = existingLocal(draft, value, uses);
  if (existing !== undefined) {
    // Where the value is still being filled in below, a person would export it last.
    const goesLast =
      uses.some(({ range }) => range[0] > statement.range[1]) &&
      !hasComments(draft, statement) &&
      !draft.imported.has(value);
    if (goesLast) {
      editor.removeStatement(draft.rangeOf(statement));
      draft.footer.push(`export default ${existing}`);
    } else {
      open('export default');
    }
    return named(existing);
  }

  const isDeclaration =
    (value.type === T.FunctionExpression || value.type === T.ClassExpression) && valueStart === value.range[0];
  const ownName = isDeclaration ? value.id : undefined;
  const declaresName = ownName && draft.isFree(ownName.name, uses, module.syntax.bindings.variableOf(ownName));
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
      draft.dropSemicolon(statement);
    }
    return declaresName ? named(draft.claim(ownName.name)) : undefined;
  }
  const name = claimName(draft, uses, value);
  if (isDeclaration && !ownName && nameDeclaration(draft, value, name)) {
    open('export default');
    draft.dropSemicolon(statement);
    return named(name);
  }
  open(`const ${name} =`);
  draft.footer.push(`export default ${name}`);
  return named(name);
}

/** Nothing is ever assigned, so all references mean one object. */
function rewriteObject(draft: ModuleEditor, references: Node[]): string {
  const [first, ...rest] = references;
  const id = first && declaratorOf(first)?.id;
  const alias = id ? settledVariable(draft.module, id)?.name : undefined;
  if (first && alias !== undefined && draft.isVisible(alias, rest)) {
    draft.editor.replace(first.range, '{}');
    replaceAll(draft, rest, alias);
    return alias;
  }
  const name = claimName(draft, references);
  draft.preamble.push(`const ${name} = {}`);
  replaceAll(draft, references, name);
  return name;
}

/** Several or conditional assignments: variables take the places of `module.exports` and `exports`. */
function rewriteVariables(draft: ModuleEditor, references: Node[]): string {
  const { module, editor, text } = draft;
  const { assignments, viaModule, viaExports, viaThis } = module.exports;
  const name = claimName(draft, references);
  const chains = assignments.map((assignment) => chainAround(module, assignment).targets);
  const keyword = viaExports.some(({ parent }) => parent?.type === T.VariableDeclarator) ? 'var' : 'let';
  const moveTogether =
    chains.every((targets) => targets.length === 2) && viaExports.filter(isRebinding).length === chains.length;

  if (viaThis.length === 0 && (viaExports.length === 0 || moveTogether)) {
    const doubled = chains.flatMap(([outer, inner]) => (outer && inner ? [outer] : []));
    for (const target of doubled) editor.remove([target.range[0], afterOperator(text, target.range[1])]);
    replaceAll(
      draft,
      references.filter((node) => !doubled.includes(node)),
      name,
    );
    draft.preamble.push(`${keyword} ${name} = {}`);
    return name;
  }
  const initial = draft.claimOneOf(['initialExports'], references);
  replaceAll(draft, viaModule, name);
  replaceAll(draft, viaThis, initial);
  draft.preamble.push(`const ${initial} = {}`, `let ${name} = ${initial}`);
  const local = viaExports.some(isRebinding) ? draft.claimOneOf(['localExports'], references) : initial;
  if (local !== initial) draft.preamble.push(`${keyword} ${local} = ${initial}`);
  replaceAll(draft, viaExports, local);
  return name;
}

/** Exports the members that importers could name before, with the values that they have once the module has loaded. */
function exportNames(draft: ModuleEditor, object: string, names: string[], hasModuleExportsAlias: boolean): void {
  const { module } = draft;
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
      definition && isPlain ? (definition.alias?.name ?? existingLocal(draft, definition.value, [])) : undefined;
    if (local !== undefined) {
      specifiers.push(exportSpecifier(draft, local, name));
    } else if (draft.isFree(name)) {
      own.push(draft.claim(name));
    } else {
      const alias = draft.claimOneOf([`${camelCase(name)}Export`]);
      aliased.push(`${isIdentifierName(name) ? name : draft.quote(name)}: ${alias}`);
      specifiers.push(exportSpecifier(draft, alias, name));
    }
  }
  if (own.length > 0) draft.footer.push(draft.braced('export const ', own, ` = ${object}`));
  if (aliased.length > 0) draft.footer.push(draft.braced('const ', aliased, ` = ${object}`));
  if (hasModuleExportsAlias) specifiers.push(exportSpecifier(draft, object, 'module.exports'));
  if (specifiers.length > 0) draft.footer.push(draft.braced('export ', specifiers));
}

export function rewriteValueExport(
  draft: ModuleEditor,
  { names, hasModuleExportsAlias }: ExportShape & { kind: 'value' },
): void {
  const { viaModule, viaExports, viaThis, assignments } = draft.module.exports;
  const references = [...viaModule, ...viaExports, ...viaThis].sort((a, b) => a.range[0] - b.range[0]);
  const needsName = names.length > 0 || hasModuleExportsAlias;
  const whole = wholeExportOf(draft.module);
  let name: string | undefined;
  if (whole) {
    name = rewriteWhole(draft, whole, needsName);
  } else if (references.length === 0 && !needsName) {
    draft.footer.push('export default {}');
  } else {
    name =
      assignments.length === 0 && !viaExports.some(isRebinding)
        ? rewriteObject(draft, references)
        : rewriteVariables(draft, references);
    draft.footer.push(`export default ${name}`);
  }
  if (name !== undefined) exportNames(draft, name, names, hasModuleExportsAlias);
}
