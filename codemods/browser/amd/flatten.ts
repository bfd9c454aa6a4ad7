// Takes a file's code out of its `define` or `require` call. What it depends on is named, and not yet bound.
import path from 'node:path';

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { amdDefinitions, amdRequests, type Definition, isTopLevelCall } from '../../../src/core/patterns/amd.js';
import { isReassigned } from '../../../src/core/syntax/bindings.js';
import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import {
  callOf,
  contains,
  dottedName,
  type FunctionNode,
  isDirective,
  isFunction,
  memberOf,
  type Node,
  ownReturns,
  ownThisExpressions,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { lineEnd } from '../../../src/core/text/lines.js';
import type { RepairContext } from '../../repairs/repair.js';
import type { Revision } from '../../repairs/revision.js';
import { isSloppy } from '../../repairs/sloppy-this.js';
import { NeedsLoader } from '../application.js';
import type { Script } from '../model.js';
import { commentsAround, lift, nameFunction, returnsEarly, variablesOf } from '../prepare/lift.js';
import { Names, rename } from '../prepare/names.js';
import { prepareScript } from '../prepare/prepare-script.js';
import { parsesAsModule } from '../prepare/unwrap.js';
import { encodingObstacle } from '../scripts/unit.js';

import { type AmdConfig, readConfig } from './config.js';

export interface Dependency {
  id: string;
  /** The parameter that gets it, if the code uses that. */
  local?: string;
  isReassigned?: boolean;
  commentsAbove?: string[];
  commentAfter?: string;
}

export interface FlatFile {
  script: Script;
  revision: Revision;
  /** It has a `define`. */
  isModule: boolean;
  id?: string;
  dependencies: Dependency[];
  returnsValue: boolean;
  /** What its factory calls the object that it fills. */
  exportsName?: string;
  globals: Set<string>;
  /** Each adds the file's settings to a configuration. */
  settings: ((config: AmdConfig) => void)[];
}

export const SPECIAL_IDS = ['require', 'exports', 'module'];

/** Each `require.config({…})`, and each `var require = {…}` that comes before the loader. */
function settingsIn({ bindings, all }: Syntax): { node: Node; settings: Node | undefined }[] {
  const references = ['require', 'requirejs'].flatMap((name) => bindings.freeIdentifiers(name));
  const calls = references.flatMap((node) => {
    const call = dottedName(memberOf(node) ?? node)?.endsWith('.config') ? callOf(memberOf(node) ?? node) : undefined;
    return call ? [{ node: call, settings: call.arguments[0] }] : [];
  });
  const presets = [
    ...all(T.VariableDeclarator).map((node) => ({ node, name: node.id, settings: node.init })),
    ...all(T.AssignmentExpression).map((node) => ({ node, name: node.left, settings: node.right })),
  ];
  return [
    ...calls,
    ...presets.flatMap(({ node, name, settings }) =>
      /^(?:window\.)?require(?:js)?$/.test(dottedName(name) ?? '') && settings?.type === T.ObjectExpression
        ? [{ node, settings }]
        : [],
    ),
  ];
}

class Flattening {
  readonly file: FlatFile;

  constructor(script: Script, revision: Revision) {
    const globals = new Set<string>();
    this.file = { script, revision, isModule: false, dependencies: [], returnsValue: false, globals, settings: [] };
  }

  refuse(node: Node | undefined, message: string): never {
    throw new NeedsLoader(this.file.script, message, node && this.file.revision.offsetAsWritten(node.range[0]));
  }

  takeSettings({ syntax, editor }: RepairContext): void {
    const { script, revision } = this.file;
    for (const { node, settings } of settingsIn(syntax)) {
      const statement = node.parent;
      const isAlone =
        statement?.type === T.ExpressionStatement ||
        (statement?.type === T.VariableDeclaration && statement.declarations.length === 1);
      if (!isAlone || statement.parent.type !== T.Program)
        this.refuse(node, 'It changes the loader’s settings as it runs.');
      const offset = revision.offsetAsWritten(node.range[0]);
      this.file.settings.push((config) => {
        readConfig(config, settings, (_, message) => {
          throw new NeedsLoader(script, message, offset);
        });
      });
      // A comment right above the settings is about them.
      let [start] = statement.range;
      for (const comment of syntax.comments
        .filter(({ end, type }) => end <= statement.range[0] && type === 'Line')
        .reverse()) {
        if (/^[ \t]*\r?\n[ \t]*$/.test(syntax.text.slice(comment.end, start))) start = comment.start;
      }
      editor.removeStatement([start, statement.range[1]]);
    }
  }

  #readList(
    syntax: Syntax,
    list: Node | undefined,
    fn: FunctionNode | undefined,
  ): (Dependency & { variable?: Variable })[] {
    if (list && list.type !== T.ArrayExpression) this.refuse(list, 'Its list of dependencies is computed.');
    const elements = list ? list.elements : [];
    const ids = list
      ? elements.map(
          (element) => staticString(element) ?? this.refuse(element ?? list, 'One of its dependencies is computed.'),
        )
      : SPECIAL_IDS.slice(0, fn?.params.length ?? 0);
    if (fn?.params.some(({ type }) => type !== T.Identifier))
      this.refuse(fn, 'Its factory has parameters that are not plain names.');
    const { text, comments } = syntax;
    const between = (from: number, to: number): string[] =>
      comments.filter(({ start }) => start >= from && start < to).map(({ start, end }) => text.slice(start, end));
    // A parameter past the end of the list is undefined, as one for a module with no value is.
    const padded = [...ids, ...(fn?.params.slice(ids.length).map(() => '') ?? [])];
    return padded.map((id, index) => {
      const [element, previous, parameter] = [elements[index], elements[index - 1], fn?.params[index]];
      const variable = parameter && syntax.bindings.variableOf(parameter);
      const isUsed = variable !== undefined && variable.references.length > 0;
      const next = elements[index + 1]?.range[0] ?? list?.range[1] ?? 0;
      return {
        id,
        variable,
        local: isUsed ? variable.name : undefined,
        isReassigned: isUsed && isReassigned(variable),
        commentsAbove:
          element && list ? between(previous ? lineEnd(text, previous.range[1]) : list.range[0], element.range[0]) : [],
        commentAfter: element
          ? between(element.range[1], Math.min(next, lineEnd(text, element.range[1])))[0]
          : undefined,
      };
    });
  }

  #liftFactory(context: RepairContext, statement: Node, list: Node | undefined, fn: FunctionNode): void {
    const { syntax, editor } = context;
    const { bindings } = syntax;
    const { file } = this;
    const listed = this.#readList(syntax, list, fn);
    if (fn.generator || (fn.async && file.isModule)) this.refuse(fn, 'Its factory is async or a generator.');
    if (fn.type !== T.ArrowFunctionExpression && bindings.scopeAt(fn.body).set.get('arguments')?.references.length)
      this.refuse(fn, 'Its factory reads its dependencies from `arguments`.');
    for (const { id, variable, isReassigned: changes } of listed.filter((each) => SPECIAL_IDS.includes(each.id))) {
      if (changes && id !== 'exports') this.refuse(fn, `It assigns to \`${id}\`.`);
      if (variable && id === 'exports') file.exportsName = variable.name;
      else if (variable && variable.name !== id) rename(editor, variable, id, (node) => contains(fn.body, node));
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
      this.refuse(fn, 'A parameter of its factory has the name of another variable.');
    const declarations = commentsAround(syntax, statement, fn.body).filter(
      (comment) => !list || !syntax.text.slice(...list.range).includes(comment),
    );
    const lifted = { statement, fn, declarations, result: file.returnsValue ? 'export default ' : undefined };
    const subject = capitalize(camelCase(file.script.inline ? '' : path.parse(file.script.path).name));
    if (needsFunction && fn.async) this.refuse(fn, 'Its async callback returns early.');
    if (needsFunction)
      nameFunction(
        context,
        lifted,
        new Names(syntax).claim(file.returnsValue ? `create${subject}` : `init${subject}`, 'init'),
        [],
        [],
      );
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
      file.dependencies = this.#readList(context.syntax, isList ? factory : list, undefined);
      file.returnsValue = !isList;
      if (isList) context.editor.removeStatement(statement.range);
      if (isList) return;
      context.editor.replace([statement.range[0], factory.range[0]], 'export default ');
      context.editor.replace([factory.range[1], call.range[1]], '');
    } else {
      this.refuse(call, 'What it gives to `define` is computed.');
    }
  }

  /** Imports run first, so no other statement may do anything. */
  #isAlone({ program }: Syntax, call: Node, allowsEarlier: boolean): boolean {
    const isInert = (statement: Node): boolean =>
      isDirective(statement) ||
      /^(?:EmptyStatement|FunctionDeclaration)$/.test(statement.type) ||
      (allowsEarlier &&
        statement.type === T.VariableDeclaration &&
        statement.range[0] < call.range[0] &&
        statement.declarations.every(({ init }) => !init || init.type === T.Literal || isFunction(init)));
    return program.body.every((statement) => contains(statement, call) || isInert(statement));
  }

  flatten(context: RepairContext, mayBeStatic: boolean): void {
    const { syntax } = context;
    for (const { name, defs } of syntax.bindings.top.variables) if (defs.length > 0) this.file.globals.add(name);
    const [definition, second] = amdDefinitions(syntax.bindings);
    if (second) this.refuse(second.call, 'It defines more than one module.');
    if (definition) {
      const isLast = syntax.program.body.at(-1) === definition.call.parent;
      if (!this.#isAlone(syntax, definition.call, true) && (definition.list || !isLast))
        this.refuse(definition.call, 'Other code in it runs before its dependencies have loaded.');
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
      this.file.dependencies = this.#readList(syntax, list, undefined);
      context.editor.removeStatement(topLevelStatement(request).range);
    }
  }
}

/** `mayBeStatic` says that no later script of the page has to run before a top-level `require` callback. */
export function flatten(script: Script, mayBeStatic: boolean): FlatFile {
  const stop = ({ message, offset, code }: NonNullable<Script['kept']>): never => {
    throw new NeedsLoader(script, message, offset, code);
  };
  if (!script.syntax || script.kept)
    return stop(script.kept ?? { code: 'syntax-error', offset: 0, message: 'It does not parse.' });
  const { revision, obstacle = encodingObstacle(script) } = prepareScript(script.syntax, 'loader');
  if (obstacle) stop(obstacle);
  const flattening = new Flattening(script, revision);
  revision.apply((context) => {
    flattening.takeSettings(context);
  });
  let hasEdits = false as boolean;
  const isApplied = revision.apply((context) => {
    flattening.flatten(context, mayBeStatic);
    hasEdits = context.editor.changed;
  }, parsesAsModule);
  if (hasEdits && !isApplied)
    flattening.refuse(undefined, 'The body of its factory would not be valid at the top of a module.');
  return flattening.file;
}
