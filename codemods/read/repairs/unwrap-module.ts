// A module that lives inside a function (UMD, amdefine, or one IIFE around the file) is lifted to the top level.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { MODULE_VARIABLES, moduleVariableReferences } from '../../../src/core/commonjs/module-variables.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import {
  contains,
  dottedName,
  enclosingFunction,
  isDirective,
  isFunction,
  type Node,
  ownReturns,
  ownThisExpressions,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';

import { replaceWithContents } from './blocks.js';
import { amdefineDeclaration } from './fold-guards.js';
import type { RepairContext } from './repaired-source.js';

/** A call of a function that is written in place. */
interface Wrapper {
  statement: Node;
  fn: Node;
  /** The code of each argument. */
  values: string[];
  /** What happens to the result. */
  exportsResult: boolean;
  /** Whether its `this` is the file's own. */
  sharesThis: boolean;
}

function expressionOf(statement: Node | undefined): Node | undefined {
  const expression = statement?.type === T.ExpressionStatement ? statement.expression : undefined;
  return expression?.type === T.UnaryExpression && expression.operator !== 'delete' ? expression.argument : expression;
}

/** Passes over the `exports =` of `module.exports = exports = value`, if nothing reads what it sets. */
function assignedValue({ bindings }: Syntax, { right }: TSESTree.AssignmentExpression): Node {
  if (right.type !== T.AssignmentExpression || right.operator !== '=') return right;
  const [only, second] = moduleVariableReferences(bindings, 'exports');
  return only === right.left && !second ? right.right : right;
}

/** Reads `f(…)`, `f.call(this, …)` and `module.exports = f(…)`. */
function readCall(
  syntax: Syntax,
  statement: Node,
  expression: Node | undefined,
): (Wrapper & { arguments: Node[] }) | undefined {
  const exportsResult = expression?.type === T.AssignmentExpression && dottedName(expression.left) === 'module.exports';
  const call = exportsResult ? assignedValue(syntax, expression) : expression;
  if (call?.type !== T.CallExpression || call.arguments.some(({ type }) => type === T.SpreadElement)) return undefined;
  const { callee } = call;
  const sharesThis =
    callee.type === T.MemberExpression &&
    dottedName(callee.property) === 'call' &&
    call.arguments[0]?.type === T.ThisExpression;
  const given = call.arguments.slice(sharesThis ? 1 : 0);
  const fn = sharesThis ? callee.object : callee;
  const parameters = isFunction(fn) && !enclosingFunction(call) ? fn.params.map(dottedName) : [];
  // At the top level, `this` is `exports`.
  const values = given.map(({ type, range }, index) =>
    type === T.ThisExpression && parameters[index] === 'exports' ? 'exports' : syntax.text.slice(...range),
  );
  return { statement, fn, values, arguments: given, exportsResult, sharesThis };
}

/** `(function (root, factory) { module.exports = factory(…); })(this, function (…) { … })`, once its guards are folded. */
function readUmd(syntax: Syntax, outer: Wrapper & { arguments: Node[] }): Wrapper | undefined {
  const { fn: chooser } = outer;
  if (!isFunction(chooser) || chooser.body.type !== T.BlockStatement || outer.exportsResult) return undefined;
  const [only, second] = chooser.body.body.filter((statement) => !isDirective(statement));
  const inner = second ? undefined : readCall(syntax, outer.statement, expressionOf(only));
  if (!inner || inner.sharesThis) return undefined;
  const parameters = chooser.params.map((parameter) => syntax.bindings.variableOf(parameter));
  const factory =
    outer.arguments[parameters.findIndex((variable) => variable && variable === syntax.bindings.variableOf(inner.fn))];
  const usesOnlyFactory = parameters.every(
    (variable) => variable && readsOf(variable).every((read) => read === inner.fn),
  );
  const dropsNoEffect = outer.arguments.every(
    (value) => value === factory || !/\w\s*\(|[^=!]=[^=]/.test(syntax.text.slice(...value.range)),
  );
  return factory && usesOnlyFactory && dropsNoEffect ? { ...inner, fn: factory } : undefined;
}

function readAmdefine(syntax: Syntax, declarator: Node): Wrapper | undefined {
  const [variable] = syntax.bindings.declaredBy(declarator);
  const [use, secondUse] = (variable ? readsOf(variable) : []).filter(
    (read) => read.parent?.type !== T.UnaryExpression,
  );
  const call = use?.parent;
  if (secondUse || call?.type !== T.CallExpression || call.parent !== topLevelStatement(call)) return undefined;
  const [fn, list] = call.arguments.toReversed();
  if (!fn || call.arguments.length > 2 || (list && list.type !== T.ArrayExpression)) return undefined;
  const dependencies = list ? list.elements : [];
  if (dependencies.some((element) => staticString(element)?.includes('!') ?? true)) return undefined;
  const values = dependencies.map((element) => {
    const name = staticString(element) ?? '';
    return /^(?:require|exports|module)$/.test(name) || !element
      ? name
      : `require(${syntax.text.slice(...element.range)})`;
  });
  return {
    statement: call.parent,
    fn,
    values: list ? values : ['require', 'exports', 'module'],
    exportsResult: true,
    sharesThis: false,
  };
}

function findWrapper(syntax: Syntax): Wrapper | undefined {
  const statements = syntax.program.body.filter(
    (statement) => !isDirective(statement) && statement.type !== T.EmptyStatement,
  );
  const [only] = statements;
  const call = only && statements.length === 1 ? readCall(syntax, only, expressionOf(only)) : undefined;
  if (!call) return undefined;
  const umd = readUmd(syntax, call);
  if (umd) return umd;
  // A wrapper is in the way only if the module's loading or exporting happens inside it.
  const inside = MODULE_VARIABLES.flatMap((name) => moduleVariableReferences(syntax.bindings, name));
  const takesExports = call.values.some((value) => /^(?:module|exports|module\.exports|require\(.*\))$/.test(value));
  return takesExports || inside.some((reference) => contains(call.fn, reference)) ? call : undefined;
}

function canLift(syntax: Syntax, { fn, sharesThis, values, exportsResult }: Wrapper): boolean {
  if (!isFunction(fn) || fn.async || fn.generator || fn.params.some(({ type }) => type !== T.Identifier)) return false;
  const { bindings } = syntax;
  const scope = bindings.scopeAt(fn.body);
  const last =
    fn.body.type === T.BlockStatement ? fn.body.body.findLast(({ type }) => type !== T.FunctionDeclaration) : undefined;
  const ownName = fn.id ? bindings.variableOf(fn.id) : undefined;
  const passedAsIs = fn.params.map(dottedName).filter((name, index) => name === values[index] || name === 'undefined');
  const clashes = scope.variables.some(({ name, defs }) => {
    if (defs.length === 0 || passedAsIs.includes(name) || name === 'define') return false;
    const usedByValue = values.some((value) =>
      value
        .replaceAll(/'[^']*'|"[^"]*"/g, '')
        .split(/[^\w$]+/)
        .includes(name),
    );
    return usedByValue || bindings.top.set.has(name) || (MODULE_VARIABLES as readonly string[]).includes(name);
  });
  return (
    !clashes &&
    !ownName?.references.length &&
    (fn.type === T.ArrowFunctionExpression ||
      (!scope.set.get('arguments')?.references.length && (sharesThis || ownThisExpressions(fn).length === 0))) &&
    ownReturns(fn).every((statement) => statement === last && exportsResult && statement.argument)
  );
}

function lift(
  { syntax, editor, style }: RepairContext,
  { statement, fn, values, exportsResult }: Wrapper,
  body: TSESTree.BlockStatement,
): void {
  const parameters = isFunction(fn) ? fn.params : [];
  const keyword = syntax.all(T.VariableDeclaration).some(({ kind }) => kind !== 'var') ? 'const' : 'var';
  const declarations = Array.from({ length: Math.max(parameters.length, values.length) }, (_, index) => {
    const [parameter, value] = [parameters[index], values[index]];
    const variable = parameter && syntax.bindings.variableOf(parameter);
    if (variable?.name === (value ?? 'undefined')) return '';
    if (!variable?.references.length) return value?.includes('(') ? `${value}${style.semicolon}${style.newline}` : '';
    const kind = value === undefined || variable.references.some((reference) => reference.isWrite()) ? 'var' : keyword;
    return `${kind} ${variable.name}${value === undefined ? '' : ` = ${value}`}${style.semicolon}${style.newline}`;
  }).join('');

  // A directive has to stay first.
  const directive = body.body.findLast(isDirective);
  replaceWithContents(editor, statement, body, directive || !declarations ? '' : declarations + style.newline);
  if (directive && declarations)
    editor.insertAfter(directive.range[1], (style.newline.repeat(2) + declarations).trimEnd());

  const result = body.body.find((each) => each.type === T.ReturnStatement);
  if (result && exportsResult) {
    editor.replace([result.range[0], skipTrivia(syntax.text, result.range[0] + 'return'.length)], 'module.exports = ');
  }
}

export function unwrapModule(context: RepairContext): void {
  const { syntax, editor } = context;
  const loader = amdefineDeclaration(syntax);
  const wrapper = loader ? readAmdefine(syntax, loader) : findWrapper(syntax);
  if (!wrapper || !isFunction(wrapper.fn) || wrapper.fn.body.type !== T.BlockStatement || !canLift(syntax, wrapper))
    return;
  // Outside AMD, a factory with no `return` exports undefined.
  if (!loader && wrapper.exportsResult && ownReturns(wrapper.fn).length === 0) return;
  if (loader) {
    const setUp = topLevelStatement(loader);
    if (syntax.all(T.VariableDeclarator).some((other) => other !== loader && contains(setUp, other))) return;
    editor.removeStatement(setUp.range);
  }
  for (const empty of syntax.program.body.filter(({ type }) => type === T.EmptyStatement)) editor.remove(empty.range);
  lift(context, wrapper, wrapper.fn.body);
}
