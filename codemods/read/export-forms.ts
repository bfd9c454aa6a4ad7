// The ways of writing exports that have a direct counterpart in an ES module.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, valueDefinitionsOf } from '../../src/core/syntax/bindings.js';
import {
  assignmentTo,
  dottedName,
  enclosingFunction,
  isWritten,
  type Node,
  propertyName,
  topLevelStatement,
} from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import type { Range } from '../../src/core/text/lines.js';

import type { Module } from './module.js';
import { declaratorOf } from './usage.js';

/** A top-level `exports.name = value`, or a property of `module.exports = { … }`. */
export interface NamedExport {
  name: string;
  value: Node;
  /** The statement or the property. */
  holder: Node;
  /** What stands before the `=` or `:`. */
  target: Node;
  /** The `parse` of `var parse = exports.parse = …`. */
  alias?: TSESTree.Identifier;
}

/** A top-level `[var alias =] [exports =] module.exports [= exports] = value`, or `export = value`. */
export interface WholeExport {
  statement: Node;
  value: Node;
  /** What stands before the last `=`. */
  target: { range: Range };
  alias?: TSESTree.Identifier;
  /** The references that the statement assigns to. */
  targets: Node[];
  rebindsExports: boolean;
}

/** The top-level variable that a node names, if it has its final value by then. */
export function settledVariable({ syntax: { bindings } }: Module, node: Node): Variable | undefined {
  const variable = node.type === T.Identifier ? bindings.variableOf(node) : undefined;
  const [definition] = variable ? valueDefinitionsOf(variable) : [];
  if (
    !variable ||
    !definition ||
    variable.scope !== bindings.top ||
    isReassigned(variable) ||
    variable.name === 'exports'
  )
    return undefined;
  if (definition.type !== DefinitionType.Variable) return variable;
  const isSet =
    definition.node.init !== null &&
    /^(?:Program|ExportNamedDeclaration)$/.test(definition.parent.parent.type) &&
    definition.name.range[0] <= node.range[0];
  return isSet ? variable : undefined;
}

/** The statement that consists of the expression, perhaps as the value of one variable that is never reassigned. */
function statementAround(
  module: Module,
  expression: Node,
): { statement: Node; alias?: TSESTree.Identifier } | undefined {
  const statement = topLevelStatement(expression);
  if (statement.type === T.ExpressionStatement) return statement.expression === expression ? { statement } : undefined;
  const declarator = declaratorOf(expression);
  if (
    declarator?.parent !== statement ||
    declarator.parent.declarations.length > 1 ||
    declarator.id.type !== T.Identifier
  )
    return undefined;
  const isExports = module.exports.viaExports.includes(declarator.id);
  return isExports || settledVariable(module, declarator.id) ? { statement, alias: declarator.id } : undefined;
}

/** The whole of `exports = module.exports = value` around one of its assignments. */
export function chainAround(
  { exports }: Module,
  assignment: TSESTree.AssignmentExpression,
): { outermost: Node; innermost: TSESTree.AssignmentExpression; targets: Node[] } {
  const rebinds = (node: Node | undefined): node is TSESTree.AssignmentExpression => {
    return node?.type === T.AssignmentExpression && node.operator === '=' && exports.viaExports.includes(node.left);
  };
  const outermost = rebinds(assignment.parent) ? assignment.parent : assignment;
  const innermost = rebinds(assignment.right) ? assignment.right : assignment;
  return { outermost, innermost, targets: [...new Set([outermost.left, assignment.left, innermost.left])] };
}

/** Whether the reference is given a new value, by an assignment or by `var exports = …`. */
export function isRebinding(node: Node): boolean {
  return isWritten(node) || (node.parent?.type === T.VariableDeclarator && node.parent.id === node);
}

/** Defined where there is one assignment, and every other reference means the assigned value. */
export function wholeExportOf(module: Module): WholeExport | undefined {
  const {
    assignments: [assignment, second],
    viaModule,
    viaExports,
    viaThis,
    declared,
  } = module.exports;
  if (declared) {
    const [start] = declared.range;
    const isAlone = viaModule.length + viaExports.length === 0;
    const target = { range: [start, start + 'export'.length] as const };
    return isAlone
      ? { statement: declared, value: declared.expression, target, targets: [], rebindsExports: false }
      : undefined;
  }
  if (!assignment || second || viaThis.length > 0) return undefined;
  const { outermost, innermost, targets } = chainAround(module, assignment);
  const around = statementAround(module, outermost);
  if (!around) return undefined;
  const redeclared = around.alias && viaExports.includes(around.alias) ? around.alias : undefined;
  if (redeclared) targets.push(redeclared);
  const rebindsExports = targets.length > 1;

  const others = [...viaModule, ...viaExports].filter((node) => !targets.includes(node));
  const meansValue = (node: Node): boolean => {
    const comesLater = node.range[0] >= around.statement.range[1] || enclosingFunction(node) !== undefined;
    return comesLater && !isRebinding(node) && (rebindsExports || viaModule.includes(node));
  };
  if (!others.every(meansValue)) return undefined;
  return {
    statement: around.statement,
    alias: redeclared ? undefined : around.alias,
    value: innermost.right,
    target: innermost.left,
    targets,
    rebindsExports,
  };
}

export function memberExportOf(module: Module, name: string): NamedExport | undefined {
  const [target, second] = module.exports.members.get(name)?.writes ?? [];
  const assignment = target && !second ? assignmentTo(target) : undefined;
  const around = assignment && statementAround(module, assignment);
  return (
    around && { name, value: assignment.right, holder: around.statement, target: assignment.left, alias: around.alias }
  );
}

/** The properties of an object literal, if all are plain and have distinct names. */
export function literalExportsOf(literal: Node): NamedExport[] | undefined {
  if (literal.type !== T.ObjectExpression) return undefined;
  const found = literal.properties.flatMap((property) => {
    const name =
      property.type === T.Property && property.kind === 'init' && !property.computed
        ? propertyName(property)
        : undefined;
    return property.type === T.Property && name !== undefined
      ? [{ name, value: property.value, holder: property, target: property.key }]
      : [];
  });
  return new Set(found.map(({ name }) => name)).size === literal.properties.length ? found : undefined;
}

// `then` would make `import()` take the namespace for a promise.
const UNFIT_NAMES = /^(?:default|then|__esModule|__proto__|module\.exports)$/;

/** The exports as a list of constants, if that is all they are. */
export function namedExportsOf(module: Module): { exports: NamedExport[]; whole?: WholeExport } | undefined {
  const { assignments, declared, members, otherUses, viaThis } = module.exports;
  const whole = wholeExportOf(module);
  if (viaThis.length > 0 || whole?.alias || ((assignments.length > 0 || declared) && !whole)) return undefined;
  if (otherUses.some((node) => !whole?.targets.includes(node))) return undefined;
  // Flow's `({ … }: Type)` has nowhere to go once the object is taken apart.
  if (whole && /^\s*:/.test(module.syntax.text.slice(whole.value.range[1], whole.statement.range[1]))) return undefined;

  const exports = whole
    ? literalExportsOf(whole.value)
    : [...members.keys()].flatMap((name) => memberExportOf(module, name) ?? []);
  if (!exports || exports.length === 0 || exports.some(({ name }) => UNFIT_NAMES.test(name))) return undefined;
  for (const [name, { writes, reads }] of members) {
    const definition = exports.find((each) => each.name === name);
    if (!definition || (whole && writes.length > 0)) return undefined;
    const statement = topLevelStatement(definition.holder);
    // It would read a constant before its line, where it used to get undefined.
    if (reads.some((read) => read.range[0] < statement.range[1] && !enclosingFunction(read))) return undefined;
  }
  return { exports: exports.sort((a, b) => a.holder.range[0] - b.holder.range[0]), whole };
}

/** The variable that the file exports both with `export default` and as the whole of `module.exports`. */
export function sharedDefaultOf(module: Module): string | undefined {
  const value = wholeExportOf(module)?.value;
  const name = defaultExportName(module.syntax);
  return value && dottedName(value) === name ? name : undefined;
}

export function defaultExportName({ program }: Syntax): string | undefined {
  const value = program.body.find((node) => node.type === T.ExportDefaultDeclaration)?.declaration;
  if (value?.type === T.Identifier) return value.name;
  return value && 'id' in value && value.id?.type === T.Identifier ? value.id.name : undefined;
}
