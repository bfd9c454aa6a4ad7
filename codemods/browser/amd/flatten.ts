// Moves a file's code out of its `define` or `require` call and lists its dependencies. bind.ts then imports them.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import {
  amdDefinitions,
  amdRequests,
  type Definition,
  isTopLevelCall,
  SPECIAL_IDS,
} from '../../../src/core/patterns/amd.js';
import { argumentsUses } from '../../../src/core/patterns/iife.js';
import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import {
  contains,
  type FunctionNode,
  isDirective,
  isFunction,
  type Node,
  ownReturns,
  ownThisExpressions,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';
import { isSloppy } from '../../read/repairs/sloppy-this.js';
import { renameVariable } from '../../read/repairs/strict-mode.js';
import { baseNameOf, type Script } from '../project/model.js';
import { type EditedScript, prepareOrRefuse, refuse } from '../read/application.js';
import { commentsAround, lift, nameFunction, returnsEarly, variablesOf } from '../read/lift.js';
import { topLevelNames, unusedName } from '../read/names.js';
import { parsesAsModule } from '../read/unwrap.js';

import type { AmdConfig } from './config.js';
import { type Dependency, readDependencies } from './dependency-list.js';
import { removeOuterWrapper } from './outer-wrapper.js';
import { takeSettings } from './settings.js';

export interface FlatFile extends EditedScript {
  /** The file calls `define`. */
  isModule: boolean;
  id?: string;
  dependencies: Dependency[];
  returnsValue: boolean;
  /** The name of the factory's `exports` parameter. */
  exportsName?: string;
  globals: Set<string>;
  /** Each adds the file's settings to a configuration. */
  settings: ((config: AmdConfig) => void)[];
}

/** A value that no dependency can change, such as the `[].slice` of a compiler's helpers. */
function isFixedValue(value: Node): boolean {
  if (value.type === T.MemberExpression) return !value.computed && isFixedValue(value.object);
  if (value.type === T.ArrayExpression) return value.elements.length === 0;
  if (value.type === T.ObjectExpression) return value.properties.length === 0;
  return value.type === T.Literal || isFunction(value);
}

class Flattening {
  readonly file: FlatFile;

  constructor(script: Script, repaired: RepairedSource) {
    const globals = topLevelNames(repaired.syntax);
    // `var require = {…}` configures the loader and is removed, so it is not a global.
    for (const name of ['require', 'requirejs']) globals.delete(name);
    this.file = {
      raw: script,
      repaired,
      isModule: false,
      dependencies: [],
      returnsValue: false,
      globals,
      settings: [],
    };
  }

  #liftFactory(context: RepairContext, statement: Node, list: Node | undefined, fn: FunctionNode): void {
    const { syntax, editor } = context;
    const { bindings } = syntax;
    const { file } = this;
    const listed = readDependencies(file, list, fn);
    if (fn.generator || (fn.async && file.isModule)) refuse(file, fn, 'Its factory is async or a generator.');
    if (argumentsUses(bindings, fn).length > 0)
      refuse(file, fn, 'Its factory reads its dependencies from `arguments`.');
    for (const { id, variable, isReassigned: changes } of listed.filter((each) => SPECIAL_IDS.includes(each.id))) {
      if (changes && id !== 'exports') refuse(file, fn, `It assigns to \`${id}\`.`);
      if (variable && id === 'exports') file.exportsName = variable.name;
      else if (variable && variable.name !== id)
        renameVariable(editor, variable, id, (node) => contains(fn.body, node));
    }
    const fillsExports = listed.some(({ id }) => id === 'exports' || id === 'module');
    if (fillsExports) file.exportsName ??= 'exports';
    for (const node of fn.type === T.ArrowFunctionExpression ? [] : ownThisExpressions(fn)) {
      if (fillsExports) editor.replace(node.range, file.exportsName ?? '');
      else editor.replace(node.range, isSloppy(syntax, node) ? 'window' : 'undefined');
    }
    file.dependencies = listed.filter(
      ({ id, local }) => !SPECIAL_IDS.includes(id) && (id !== '' || local !== undefined),
    );
    file.returnsValue =
      file.isModule && (fn.body.type !== T.BlockStatement || ownReturns(fn).some(({ argument }) => argument));

    const isOutside = (name: string): boolean =>
      bindings.top.set.has(name) ||
      bindings.freeIdentifiers(name).some((node) => !/^(?:define|require|requirejs)$/.test(name) || contains(fn, node));
    const clashing = variablesOf(syntax, fn).filter(({ name }) => isOutside(name));
    const needsFunction = returnsEarly(fn) || clashing.length > 0;
    const parameters = listed.flatMap(({ variable }) => variable ?? []);
    if (parameters.some((variable) => clashing.includes(variable) || (needsFunction && variable.defs.length > 1)))
      refuse(file, fn, 'A parameter of its factory has the name of another variable.');
    const declarations = commentsAround(syntax, statement, fn.body).filter(
      (comment) => !list || !syntax.text.slice(...list.range).includes(comment),
    );
    const lifted = { statement, fn, declarations, result: file.returnsValue ? 'export default ' : undefined };
    const subject = capitalize(camelCase(baseNameOf(file.raw)));
    if (needsFunction && fn.async) refuse(file, fn, 'Its async callback returns early.');
    const names = [file.returnsValue ? `create${subject}` : `init${subject}`, 'init'];
    if (needsFunction) nameFunction(context, lifted, unusedName(names, [syntax]), [], []);
    else lift(context, lifted);
  }

  #flattenDefinition(context: RepairContext, { call, id, list, factory }: Definition): void {
    const { file } = this;
    const statement = topLevelStatement(call);
    Object.assign(file, { isModule: true, id });
    if (isFunction(factory)) {
      this.#liftFactory(context, statement, list, factory);
    } else if (factory && /^(?:ObjectExpression|ArrayExpression|Literal)$/.test(factory.type)) {
      const isList = factory.type === T.ArrayExpression && !list;
      file.dependencies = readDependencies(file, isList ? factory : list, undefined);
      file.returnsValue = !isList;
      if (isList) context.editor.removeStatement(statement.range);
      if (isList) return;
      context.editor.replace([statement.range[0], factory.range[0]], 'export default ');
      context.editor.replace([factory.range[1], call.range[1]], '');
    } else {
      refuse(file, call, 'It passes `define` a computed value, not a function or a literal.');
    }
  }

  /** Whether no other statement has an effect. Imports are hoisted, and would run before it. */
  #isAlone({ program }: Syntax, call: Node, allowsEarlier: boolean): boolean {
    const isInert = (statement: Node): boolean =>
      isDirective(statement) ||
      /^(?:EmptyStatement|FunctionDeclaration)$/.test(statement.type) ||
      (allowsEarlier &&
        statement.type === T.VariableDeclaration &&
        statement.range[0] < call.range[0] &&
        statement.declarations.every(({ init }) => !init || isFixedValue(init)));
    return program.body.every((statement) => contains(statement, call) || isInert(statement));
  }

  flatten(context: RepairContext, mayBeStatic: boolean): void {
    const { syntax } = context;
    const [definition, second] = amdDefinitions(syntax.bindings);
    if (second) refuse(this.file, second.call, 'It defines more than one module.');
    if (definition) {
      const isLast = syntax.program.body.at(-1) === definition.call.parent;
      if (!this.#isAlone(syntax, definition.call, true) && (definition.list || !isLast))
        refuse(this.file, definition.call, 'Other code in it runs before its dependencies have loaded.');
      this.#flattenDefinition(context, definition);
      return;
    }
    const request: TSESTree.CallExpression | undefined = amdRequests(syntax.bindings).find(isTopLevelCall);
    const [list, callback, onError] = request?.arguments ?? [];
    const isStatic =
      list?.type === T.ArrayExpression && list.elements.every((element) => staticString(element) !== undefined);
    if (
      !request ||
      !isStatic ||
      onError ||
      !mayBeStatic ||
      !this.#isAlone(syntax, request, this.file.globals.size === 0)
    )
      return;
    if (isFunction(callback)) {
      this.#liftFactory(context, topLevelStatement(request), list, callback);
    } else if (!callback) {
      this.file.dependencies = readDependencies(this.file, list, undefined);
      context.editor.removeStatement(topLevelStatement(request).range);
    }
  }
}

/** `mayBeStatic` says that no later script of the page has to run before a top-level `require` callback. */
export function flatten(script: Script, mayBeStatic: boolean): FlatFile {
  const repaired = prepareOrRefuse(script, 'loader');
  const flattening = new Flattening(script, repaired);
  removeOuterWrapper(repaired, baseNameOf(script));
  repaired.apply((context) => {
    takeSettings(context, flattening.file);
  });
  let hasEdits = false as boolean;
  const isApplied = repaired.apply((context) => {
    flattening.flatten(context, mayBeStatic);
    hasEdits = context.editor.changed;
  }, parsesAsModule);
  if (hasEdits && !isApplied)
    refuse(flattening.file, undefined, 'The body of its factory would not be valid at the top of a module.');
  return flattening.file;
}
