import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isReassigned } from '../../../src/core/syntax/bindings.js';
import { contains, enclosingFunction, type Node } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';

import { addStatements } from './add-statements.js';

/** Whether `const` would do: it is set once, and nothing at the top level can run code that reads it before then. */
function canBeConstant({ all, bindings, program }: Syntax, statement: Node): boolean {
  if (statement.type !== T.VariableDeclaration || statement.declarations.some(({ init }) => !init)) return false;
  const calls = [...all(T.CallExpression), ...all(T.NewExpression), ...all(T.TaggedTemplateExpression)].filter(
    (call) => !enclosingFunction(call),
  );
  const isInert = (other: Node): boolean =>
    other.range[0] > statement.range[0] || !calls.some((call) => contains(other, call));
  const hasRunCode = !program.body.every(isInert);
  return bindings.declaredBy(statement).every((variable) => {
    const mayComeFirst = variable.references.some(({ identifier, init }) => {
      const fn = enclosingFunction(identifier);
      if (init === true) return false;
      if (!fn) return identifier.range[0] < statement.range[1];
      return hasRunCode && (fn.range[0] < statement.range[0] || fn.type === T.FunctionDeclaration);
    });
    return !isReassigned(variable) && !mayComeFirst;
  });
}

/** Puts `export` before each declaration that holds nothing else, and returns the names that are left for a list. */
function exportInPlace({ syntax, editor }: RepairContext, names: string[], isInCycle: boolean): string[] {
  const { bindings, program } = syntax;
  const left = new Set(names);
  for (const statement of program.body) {
    if (!/^(?:Variable|Function|Class)Declaration$/.test(statement.type)) continue;
    const declared = bindings.declaredBy(statement).filter(({ scope }) => scope === bindings.top);
    if (!declared.every(({ name }) => left.has(name))) continue;
    for (const { name } of declared) left.delete(name);
    const [start] = statement.range;
    editor.insertBefore(start, 'export ');
    // In a cycle, another module may read a variable before its line has run, which only `var` allows.
    if (!isInCycle && canBeConstant(syntax, statement) && syntax.text.startsWith('var', start))
      editor.replace([start, start + 'var'.length], 'const');
  }
  return [...left];
}

/** Exports top-level variables. `aliases` are further items for the list, such as `a as b`. */
export function addExports(
  repaired: RepairedSource,
  names: string[],
  isInCycle: boolean,
  aliases: string[] = [],
): void {
  const listed = [...repaired.applyOrThrow((context) => exportInPlace(context, names, isInCycle)), ...aliases];
  if (listed.length > 0) addStatements(repaired, { footer: [`export { ${listed.join(', ')} }`] });
}
