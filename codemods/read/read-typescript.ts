// What is particular to TypeScript in making a Module of a file.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { MODULE_VARIABLES } from '../../src/core/commonjs/module-variables.js';
import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { readModuleSyntax } from '../../src/core/syntax/module-syntax.js';
import { callOf, dottedName, type Node, ownThisExpressions } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { isErased } from '../../src/core/typescript/import-use.js';
import { reasonAt } from '../plan/reasons.js';

import { readExports } from './export-facts.js';
import { defaultExportName } from './export-forms.js';
import { requireReferences } from './loads.js';
import { type Emit, hasExports, type Module } from './module.js';
import { factsOf, type ReadContext, syntaxErrorAt, unparsedSyntax } from './read-module.js';

/** `declare const require: any` only tells the compiler of Node's variable, so its uses are made free again. */
function releaseDeclaredVariables({ bindings }: Syntax): Node[] {
  return MODULE_VARIABLES.flatMap((name) => {
    const variable = bindings.top.set.get(name);
    const [definition] = variable?.defs ?? [];
    const statement = definition?.node.type === T.VariableDeclarator ? definition.node.parent : definition?.node;
    if (!variable || !statement || !('declare' in statement) || !statement.declare) return [];
    if (statement.type === T.VariableDeclaration && statement.declarations.length > 1) return [];
    bindings.top.set.delete(name);
    if (variable.references.length > 0) bindings.free.set(name, variable.references);
    return [statement];
  });
}

/** `exports.default = Name` beside `export default Name`. */
function repeatedDefaults(syntax: Syntax): Node[] {
  const name = defaultExportName(syntax);
  return syntax.program.body.filter((statement) => {
    const assignment = statement.type === T.ExpressionStatement ? statement.expression : undefined;
    if (name === undefined || assignment?.type !== T.AssignmentExpression) return false;
    return dottedName(assignment.left) === 'exports.default' && dottedName(assignment.right) === name;
  });
}

function formatOf(emit: Emit, syntax: Syntax): Module['format'] {
  if (emit !== 'bundled') return emit;
  const { free } = syntax.bindings;
  const usesCommonJs =
    syntax.all(T.TSExportAssignment).length + syntax.all(T.TSExternalModuleReference).length > 0 ||
    requireReferences(syntax).some(callOf) ||
    hasExports({ exports: readExports(syntax) });
  return usesCommonJs && (free.has('require') || requireReferences(syntax).length === 0) ? 'mixed' : 'module';
}

export function readTypeScriptModule(context: ReadContext, file: string): Module | undefined {
  const [text, emit] = [context.files.text(file), context.compiler?.emitOf(file)];
  if (text === undefined || emit === undefined) return undefined;
  const parsed = readModuleSyntax(file, text);
  const syntax = 'program' in parsed ? parsed : unparsedSyntax(text);
  const leftovers = isDeclarationFile(file) ? [] : [...releaseDeclaredVariables(syntax), ...repeatedDefaults(syntax)];
  const module = factsOf(context, file, formatOf(emit, syntax), syntax, leftovers);
  if (!('program' in parsed)) module.obstacles.push(syntaxErrorAt(parsed));
  const [receiver] = ownThisExpressions(syntax.program).filter((node) => !isErased(node));
  if (receiver)
    module.obstacles.push(reasonAt('sloppy-this', receiver, 'Its top-level `this` is undefined in an ES module.'));
  return module;
}
