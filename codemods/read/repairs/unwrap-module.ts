// A module that lives inside a function (UMD, amdefine, or one IIFE around the file) is lifted to the top level.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { MODULE_VARIABLES, moduleVariableReferences } from '../../../src/core/commonjs/module-variables.js';
import { SPECIAL_IDS } from '../../../src/core/patterns/amd.js';
import {
  argumentsUses,
  callAt,
  type CallStatement,
  finalReturnOf,
  readCall,
  soleStatementOf,
  usesOwnName,
} from '../../../src/core/patterns/iife.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import {
  assignmentTo,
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

/** The function that holds the module's code, and how it is called. */
interface Factory {
  statement: Node;
  fn: Node;
  /** The code of each argument. */
  values: string[];

  exportsResult: boolean;
  /** Whether its `this` is the file's own. */
  sharesThis: boolean;
}

/** Also reads `module.exports = exports = f(…)`, if nothing else uses `exports`. */
function moduleCallAt({ bindings }: Syntax, statement: Node): CallStatement | undefined {
  const [only, second] = moduleVariableReferences(bindings, 'exports');
  const inner = only && !second ? assignmentTo(only) : undefined;
  const outer = inner?.parent;
  return inner && outer?.type === T.AssignmentExpression && outer.parent === statement
    ? readCall(statement, inner.right, outer.left)
    : callAt(statement);
}

/** Reads `f(…)`, `f.call(this, …)` and `module.exports = f(…)`. */
function factoryAt(syntax: Syntax, statement: Node | undefined): (Factory & CallStatement) | undefined {
  const found = statement && moduleCallAt(syntax, statement);
  if (!found) return undefined;
  const { call, fn, receiver, target } = found;
  const exportsResult = target !== undefined;
  const sharesThis = receiver?.type === T.ThisExpression;
  if ((target && dottedName(target) !== 'module.exports') || (fn !== call.callee && !sharesThis)) return undefined;
  const parameters = isFunction(fn) && !enclosingFunction(call) ? fn.params.map(dottedName) : [];
  // At the top level, `this` is `exports`.
  const values = found.arguments.map(({ type, range }, index) =>
    type === T.ThisExpression && parameters[index] === 'exports' ? 'exports' : syntax.text.slice(...range),
  );
  return { ...found, values, exportsResult, sharesThis };
}
/** `(function (root, factory) { module.exports = factory(…); })(this, function (…) { … })`, once its guards are folded. */
function readUmd(syntax: Syntax, outer: Factory & CallStatement): Factory | undefined {
  const { fn: chooser } = outer;
  if (!isFunction(chooser) || chooser.body.type !== T.BlockStatement || outer.exportsResult) return undefined;
  const inner = factoryAt(syntax, soleStatementOf(chooser.body));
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
  return factory && usesOnlyFactory && dropsNoEffect
    ? { ...inner, statement: outer.statement, fn: factory }
    : undefined;
}

function readAmdefine(syntax: Syntax, declarator: Node): Factory | undefined {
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
    return SPECIAL_IDS.includes(name) || !element ? name : `require(${syntax.text.slice(...element.range)})`;
  });
  return {
    statement: call.parent,
    fn,
    values: list ? values : SPECIAL_IDS,
    exportsResult: true,
    sharesThis: false,
  };
}

function findFactory(syntax: Syntax): Factory | undefined {
  const call = factoryAt(syntax, soleStatementOf(syntax.program));
  if (!call) return undefined;
  const umd = readUmd(syntax, call);
  if (umd) return umd;
  // A wrapper is lifted only if it contains the module's `require` calls or exports.
  const inside = MODULE_VARIABLES.flatMap((name) => moduleVariableReferences(syntax.bindings, name));
  const takesExports = call.values.some((value) => /^(?:module|exports|module\.exports|require\(.*\))$/.test(value));
  return takesExports || inside.some((reference) => contains(call.fn, reference)) ? call : undefined;
}

function canLift(syntax: Syntax, { fn, sharesThis, values, exportsResult }: Factory): boolean {
  if (!isFunction(fn) || fn.async || fn.generator || fn.params.some(({ type }) => type !== T.Identifier)) return false;
  const { bindings } = syntax;

  const passedAsIs = fn.params.map(dottedName).filter((name, index) => name === values[index] || name === 'undefined');
  const clashes = bindings.scopeAt(fn.body).variables.some(({ name, defs }) => {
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
    !usesOwnName(bindings, fn) &&
    argumentsUses(bindings, fn).length === 0 &&
    (fn.type === T.ArrowFunctionExpression || sharesThis || ownThisExpressions(fn).length === 0) &&
    ownReturns(fn).every((statement) => statement === finalReturnOf(fn) && exportsResult && statement.argument)
  );
}

function lift(
  { syntax, editor, style }: RepairContext,
  { statement, fn, values, exportsResult }: Factory,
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
  const wrapper = loader ? readAmdefine(syntax, loader) : findFactory(syntax);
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
