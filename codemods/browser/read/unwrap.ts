// Removes a script's IIFE wrappers. Their variables move to the top level, but do not count as globals.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { argumentsUses, usesOwnName, type Wrapper, wrapperAt } from '../../../src/core/patterns/iife.js';
import { isReassigned, readsOf } from '../../../src/core/syntax/bindings.js';
import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import {
  contains,
  isFunction,
  lastName,
  memberOf,
  type Node,
  ownThisExpressions,
} from '../../../src/core/syntax/nodes.js';
import { problemAsModule } from '../../../src/core/syntax/parse.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { skipTrivia, withParentheses } from '../../../src/core/syntax/tokens.js';
import type { RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';
import { renameVariable } from '../../read/repairs/strict-mode.js';

import { scopedEvals } from './evals.js';
import type { GlobalFacts } from './global-facts.js';
import { commentsAround, lift, nameFunction, resultOf, returnsEarly, variablesOf } from './lift.js';
import { globalPathOf, isPlatform, storedIn, topLevelNames, unusedName } from './names.js';
import { type Parameter, parametersOf } from './parameters.js';
import { splitDeclarations } from './split-declaration.js';

const MINIFIED_LINE = 400;

export interface UnwrapOptions extends GlobalFacts {
  /** The file's name, from which new names are made. */
  fileName: string;
}

export interface Unwrapped {
  /** The top-level variables that are globals. */
  globals: Set<string>;
  /** The globals that hold an object literal which a wrapper returned: the revealing module pattern. */
  revealed: Set<string>;
}

export function parsesAsModule({ text }: Syntax): boolean {
  return problemAsModule(text) === undefined;
}

function prefixed(prefix: string, name: string): string {
  if (/^[A-Z\d_]{2,}$/.test(name)) return `${prefix.replaceAll(/(?<=[a-z])(?=[A-Z])/g, '_').toUpperCase()}_${name}`;
  const start = /^[A-Z]/.test(name)
    ? capitalize(prefix)
    : prefix.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (letters) => letters.toLowerCase());
  return start + capitalize(name.replace(/^_/, ''));
}

/** Whether the program could tell that the function or class has another name. */
function showsName(variable: Variable): boolean {
  const isFunction = variable.defs.some(
    ({ type }) => type === DefinitionType.FunctionName || type === DefinitionType.ClassName,
  );
  return readsOf(variable).some(
    (read) => lastName(memberOf(read) ?? read) === 'name' || (isFunction && read.parent?.type === T.NewExpression),
  );
}

class Unwrapper {
  readonly #context: RepairContext;
  readonly #wrapper: Wrapper;
  readonly #options: UnwrapOptions;

  /** The global that gets the result. */
  readonly #stored: string | undefined;

  constructor(context: RepairContext, wrapper: Wrapper, options: UnwrapOptions) {
    this.#context = context;
    this.#wrapper = wrapper;
    this.#options = options;

    const name = wrapper.target && globalPathOf(wrapper.target);
    this.#stored = name?.includes('.') ? undefined : name;
  }

  get #subject(): string {
    const { target } = this.#wrapper;
    return (target && lastName(target)) ?? camelCase(this.#options.fileName);
  }

  /** `var x = ` or `x = `, as it was written. */
  get #assignment(): string | undefined {
    const { statement, target, call } = this.#wrapper;
    const { text } = this.#context.syntax;
    return (
      target &&
      `${text.slice(statement.range[0], withParentheses(text, call.range, statement.range)[0]).replace(/[\s(]*$/, '')} `
    );
  }

  #declarationsFor(parameters: Parameter[], renamed: Map<Variable, string>): string[] {
    const { statement } = this.#wrapper;
    return parameters.flatMap(({ variable, value, global, isRedundant, hasEffect }) => {
      const isDeclaredHere = statement.type === T.VariableDeclaration && global?.name === this.#stored;
      const namespace = isDeclaredHere ? global?.name : `window.${global?.name ?? ''}`;
      const initialization = global?.isInitialized
        ? [`${isDeclaredHere ? 'var ' : ''}${namespace ?? ''} = ${global.isGuarded ? `${namespace ?? ''} || ` : ''}{}`]
        : [];
      if (!variable || isRedundant || variable.references.length === 0)
        return hasEffect && value ? [value] : initialization;
      const keyword =
        variable.defs.length > 1 ? 'var' : value === undefined || isReassigned(variable) ? 'let' : 'const';
      const name = renamed.get(variable) ?? variable.name;
      const source = name === value ? `window.${name}` : value;
      return [...initialization, `${keyword} ${name}${source === undefined ? '' : ` = ${source}`}`];
    });
  }

  /** `var Foo = (function () { function Foo() {} return Foo; })()` needs only one `Foo`. */
  #returnedAsItself(): Variable | undefined {
    const { bindings } = this.#context.syntax;
    const { statement, fn, target } = this.#wrapper;
    const result = resultOf(fn);
    const [inner, outer] = [result && bindings.variableOf(result), target && bindings.variableOf(target)];
    if (
      !inner ||
      !outer ||
      statement.type !== T.VariableDeclaration ||
      inner.name !== outer.name ||
      inner.defs[0]?.type === DefinitionType.Parameter
    )
      return undefined;
    const isUsedEarlier = readsOf(outer).some(({ range }) => range[0] < statement.range[1]);
    return inner === outer || isReassigned(inner) || isReassigned(outer) || isUsedEarlier ? undefined : inner;
  }

  lift(): void {
    const { syntax, editor } = this.#context;
    const { bindings } = syntax;
    const { statement, fn, arguments: given } = this.#wrapper;
    const parameters = parametersOf(syntax, this.#wrapper, this.#options.isAssignedOnce, this.#stored);
    const uses = argumentsUses(bindings, fn);
    const lengths = uses.flatMap((use) => memberOf(use) ?? []).filter((member) => lastName(member) === 'length');
    if (!parameters || returnsEarly(fn) || usesOwnName(bindings, fn) || lengths.length < uses.length) return;
    const returned = resultOf(fn);
    const same = this.#returnedAsItself();
    // `App = (function (app) { …; return app; })(App || {})`
    const forStored = parameters.filter(({ global }) => global && global.name === this.#stored);
    const augmented = forStored.find(
      ({ variable }) => returned && variable && variable === bindings.variableOf(returned) && !isReassigned(variable),
    );
    if (forStored.some((parameter) => parameter.global?.isInitialized && parameter !== augmented)) return;
    const isUsedOutside = (name: string, own: Parameter | undefined): boolean =>
      bindings.top.set.has(name) ||
      bindings.freeIdentifiers(name).some((node) => own?.value !== name || !given.includes(node)) ||
      (own?.global?.isInitialized === true && own.global.name === name);
    const clashing = variablesOf(syntax, fn).filter((variable) => {
      const own = parameters.find((each) => each.variable === variable);
      const goes = own && (own.isRedundant || variable.references.length === 0);
      return variable !== same && !goes && isUsedOutside(variable.name, own);
    });
    if (clashing.some(showsName)) return;
    const renamed = new Map<Variable, string>();
    for (const variable of clashing) {
      const candidates = [this.#subject, 'own'].map((prefix) => prefixed(prefix, variable.name));
      renamed.set(variable, unusedName(candidates, [syntax], [...renamed.values()]));
    }
    const result = same || augmented ? undefined : this.#assignment;
    if (result !== undefined && !returned) return;
    const isKept = (node: Node): boolean => contains(fn.body, node) && (result !== undefined || node !== returned);
    for (const { variable, isRedundant, global } of parameters)
      if (variable && isRedundant && global) renamed.set(variable, global.name);
    for (const [variable, name] of renamed) renameVariable(editor, variable, name, isKept);
    for (const length of lengths) editor.replace(length.range, String(given.length));
    const comments = commentsAround(syntax, statement, fn.body).filter(
      (comment) => !given.some(({ range }) => syntax.text.slice(...range).includes(comment)),
    );
    lift(this.#context, {
      statement,
      fn,
      declarations: [...comments, ...this.#declarationsFor(parameters, renamed)],
      result,
    });
  }

  name(): void {
    const { syntax } = this.#context;
    const { text, bindings } = syntax;
    const { statement, fn, target, arguments: given } = this.#wrapper;
    if (fn.body.type !== T.BlockStatement) return;
    const subject = capitalize(this.#subject);
    const ownName = usesOwnName(bindings, fn) ? fn.id?.name : undefined;
    if (ownName !== undefined && (bindings.top.set.has(ownName) || bindings.free.has(ownName))) return;
    const name = ownName ?? unusedName(target ? [`create${subject}`] : [`init${subject}`, 'init', 'setUp'], [syntax]);
    const code = ({ range }: Node): string => text.slice(...range);
    nameFunction(
      this.#context,
      { statement, fn, declarations: [], result: this.#assignment },
      name,
      fn.params.map(code),
      given.map(code),
    );
  }
}

/** Removes `App ||` from `var App = App || (function () {…})()`, if nothing else defines `App`. */
function dropNeedlessGuards({ syntax, editor }: RepairContext, { isDefinedOnce }: GlobalFacts): void {
  for (const guard of syntax.all(T.LogicalExpression)) {
    const { parent, left, right, operator } = guard;
    const [name, tested] = [storedIn(guard), left].map((node) => node && globalPathOf(node));
    const isWrapper =
      right.type === T.CallExpression && isFunction(right.callee) && parent.parent?.parent?.type === T.Program;
    if (
      operator !== '||' ||
      !isWrapper ||
      name === undefined ||
      name !== tested ||
      isPlatform(name) ||
      !isDefinedOnce(lastName(left) ?? name)
    )
      continue;
    editor.remove([guard.range[0], skipTrivia(syntax.text, syntax.text.indexOf('||', left.range[1]) + '||'.length)]);
  }
}

/** Minified code is a library that was pasted in, and is left in its wrapper. */
function isMinified(text: string, { range }: Node): boolean {
  const code = text.slice(...range);
  return code.length / code.split('\n').length > MINIFIED_LINE;
}

export function unwrapScript(repaired: RepairedSource, options: UnwrapOptions): Unwrapped {
  repaired.apply((context) => {
    dropNeedlessGuards(context, options);
  });
  splitDeclarations(
    repaired,
    (statement) =>
      statement.parent.type === T.Program &&
      statement.declarations.some((one) => wrapperAt({ ...statement, declarations: [one] } as Node)),
  );
  const { program, text } = repaired.syntax;
  const globals = topLevelNames(repaired.syntax);
  const revealed = new Set<string>();
  const seenByEval = scopedEvals(repaired.syntax);
  // From last to first, so that lifting one body does not shift the indexes of the wrappers that remain.
  for (const [index, statement] of [...program.body.entries()].reverse()) {
    const { fn, target } = wrapperAt(statement) ?? {};
    if (!fn || isMinified(text, fn) || (fn.type === T.FunctionExpression && ownThisExpressions(fn).length > 0))
      continue;
    const tryTo = (way: 'lift' | 'name'): boolean =>
      repaired.apply((context) => {
        const wrapper = wrapperAt(context.syntax.program.body[index] ?? statement);
        if (wrapper) new Unwrapper(context, wrapper, options)[way]();
      }, parsesAsModule);
    if (seenByEval.some((call) => contains(fn, call)) || !tryTo('lift')) tryTo('name');
    else if (target && resultOf(fn)?.type === T.ObjectExpression) revealed.add(lastName(target) ?? '');
  }
  return { globals, revealed };
}
