// Finds reliance on sloppy mode that no repair can remove.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { callOf, enclosingFunction, type Node } from '../../../src/core/syntax/nodes.js';
import { problemAsModule } from '../../../src/core/syntax/parse.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';

import { argumentsProblems } from './sloppy-arguments.js';
import { thisProblems } from './sloppy-this.js';

/** Block functions that are used outside their block, where only sloppy mode lets them be seen. */
export function escapingBlockFunctions(syntax: Syntax): { declaration: Node; variable: Variable }[] {
  const { bindings } = syntax;
  return syntax.all(T.FunctionDeclaration).flatMap((declaration) => {
    const variable = declaration.id ? bindings.variableOf(declaration.id) : undefined;
    if (!variable || variable.scope.isStrict || variable.scope === variable.scope.variableScope) return [];
    const home = variable.scope.variableScope;
    const hoisted = home.set.get(variable.name);
    const isLexical = hoisted?.defs.some(
      ({ type, parent }) =>
        type === DefinitionType.Parameter || (parent?.type === T.VariableDeclaration && parent.kind !== 'var'),
    );
    const escapes = hoisted
      ? !isLexical && hoisted.references.length > 0
      : home.through.some(({ identifier }) => identifier.name === variable.name);
    return escapes ? [{ declaration, variable }] : [];
  });
}

function* silentVariableWrites({ bindings }: Syntax): Generator<Reason> {
  const constants = ['undefined', 'NaN', 'Infinity'].flatMap((name) => bindings.free.get(name) ?? []);
  const ownNames = bindings.scopes
    .filter((scope) => scope.functionExpressionScope)
    .flatMap((scope) => scope.variables[0]?.references ?? []);
  for (const { identifier } of [...constants, ...ownNames].filter(
    (reference) => reference.isWrite() && !reference.from.isStrict,
  )) {
    yield reasonAt(
      'silent-write',
      identifier,
      `Sloppy mode ignores this write to \`${identifier.name}\`, and a module would throw.`,
    );
  }
}

/** Strict code differs from a module's in only a few ways, and looking for those is quicker than parsing again. */
function isPlainlyValidInModule({ text, bindings: { top, free, scopes }, all }: Syntax): boolean {
  const namesAwait =
    free.has('await') || scopes.some(({ set }) => set.has('await')) || all(T.LabeledStatement).length > 0;
  const isDeclaredTwice = top.variables.some(({ defs }) => defs.length > 1);
  return top.isStrict && !namesAwait && !isDeclaredTwice && all(T.MetaProperty).length === 0 && !/<!--|-->/.test(text);
}

export function* sloppyModeObstacles(syntax: Syntax): Generator<Reason> {
  for (const node of syntax.bindings.freeIdentifiers('eval').filter(callOf)) {
    yield reasonAt('direct-eval', node, 'What `eval` runs can use `require`, `module` and sloppy mode.');
  }
  yield* argumentsProblems(syntax);
  for (const node of syntax.all(T.ReturnStatement).filter((statement) => !enclosingFunction(statement))) {
    yield reasonAt(
      'top-level-return',
      node,
      'An ES module cannot `return`, and this one cannot be turned into an `else`.',
    );
  }
  if (!syntax.hasFlowTypes && !isPlainlyValidInModule(syntax)) {
    const problem = problemAsModule(syntax.text);
    if (problem)
      yield {
        code: 'sloppy-syntax',
        offset: problem.offset,
        message: `It would not parse as an ES module: ${problem.message.replace(/\.$/, '')}.`,
      };
  }
  if (syntax.bindings.top.isStrict) return;
  for (const { declaration, variable } of escapingBlockFunctions(syntax)) {
    yield reasonAt(
      'sloppy-syntax',
      declaration,
      `\`${variable.name}\` is used outside its block, where strict mode hides it.`,
    );
  }
  yield* thisProblems(syntax);
  yield* silentVariableWrites(syntax);
}
