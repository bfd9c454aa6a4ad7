// Gives a flattened file its imports and exports.
import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import {
  assignmentTo,
  enclosingFunction,
  isDiscarded,
  isFunction,
  isWritten,
  lastName,
  memberOf,
  type Node,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { afterOperator, skipTrivia } from '../../../src/core/syntax/tokens.js';
import { quoted } from '../../../src/core/text/code-style.js';
import type { RepairContext } from '../../repairs/repair.js';
import type { Revision } from '../../repairs/revision.js';
import { NeedsLoader } from '../application.js';
import { type Additions, addStatements } from '../finish/header.js';
import type { Script } from '../model.js';
import { Names } from '../prepare/names.js';
import { splitDeclaration } from '../prepare/split-declaration.js';

import type { Dependency, FlatFile } from './flatten.js';
import type { GraphNode, Target } from './graph.js';
import { fixedStartOf, readLoaderCalls, textOfStart } from './loader-calls.js';

/** What a file needs to know about the others. */
export interface Surroundings {
  /** The specifier for a module, or the relative URL of a file or a folder. */
  specifierOf: (target: Target) => string;
  /** `filled` is an `exports` object, which is there before its module has run. */
  valueOf: (script: Script) => 'returned' | 'filled' | 'none';
  /** Called for a module whose exports are used before it has run. */
  needNames: (script: Script) => void;
}

/** Whether it fills the object that the loader gave it. */
export function fillsExports({ exportsName, returnsValue, revision }: FlatFile): boolean {
  const { bindings } = revision.syntax;
  const viaModule = bindings.freeIdentifiers('module').some((node) => lastName(memberOf(node) ?? node) === 'exports');
  return exportsName !== undefined && !returnsValue && (bindings.free.has(exportsName) || viaModule);
}

export class Binder {
  readonly additions = { imports: [], opening: [], closing: [] } as Required<Additions>;
  readonly #context: RepairContext;
  readonly #file: FlatFile;
  readonly #node: GraphNode;
  readonly #around: Surroundings;
  readonly #names: Names;
  /** The variable that holds each dependency. */
  readonly #locals = new Map<string, string>();

  constructor(context: RepairContext, file: FlatFile, node: GraphNode, around: Surroundings) {
    this.#context = context;
    this.#file = file;
    this.#node = node;
    this.#around = around;
    this.#names = new Names(context.syntax);
  }

  #refuse(node: Node | undefined, message: string): never {
    throw new NeedsLoader(this.#file.script, message, node && this.#file.revision.offsetAsWritten(node.range[0]));
  }

  #target(key: string): Target {
    return this.#node.targets.get(key) ?? this.#refuse(undefined, `It asks for '${key}', which could not be followed.`);
  }

  #source(target: Target): string {
    return quoted(this.#around.specifierOf(target), this.#context.style.quote);
  }

  #url(target: Target): string {
    return `new URL(${this.#source(target)}, import.meta.url)`;
  }

  #jsonAttribute(): string {
    return `{ type: ${quoted('json', this.#context.style.quote)} }`;
  }

  /** The code for a value that takes no import. */
  #plainValue(id: string, target: Target): string | undefined {
    if (target.kind === 'value') return target.code;
    if (target.kind === 'module') return this.#around.valueOf(target.script) === 'none' ? 'undefined' : undefined;
    if (target.kind !== 'library') return undefined;
    if (target.global === undefined && target.hasValue)
      this.#refuse(undefined, `It uses '${id}', and nothing shows which global that library sets without a loader.`);
    return target.global === undefined ? 'undefined' : `window.${target.global}`;
  }

  #import(
    target: Target,
    local: string | undefined,
    { commentsAbove = [], commentAfter }: Partial<Dependency> = {},
  ): void {
    if (target.kind !== 'module' && target.kind !== 'bare' && (target.kind !== 'json' || local === undefined)) return;
    const attribute = target.kind === 'json' ? ` with ${this.#jsonAttribute()}` : '';
    const comment = commentAfter?.replace(/^(\/[/*])(?! )/, '$1 ');
    this.additions.imports.push(
      ...commentsAbove,
      `import ${local === undefined ? '' : `${local} from `}${this.#source(target)}${attribute}${comment ? ` ${comment}` : ''}`,
    );
  }

  #bind(dependency: Dependency): void {
    const { id, local, isReassigned: changes = false } = dependency;
    const { bindings } = this.#context.syntax;
    const target = this.#target(id);
    const isEarly = target.kind === 'module' && this.#node.unfinished.has(id);
    const isMissing = isEarly && this.#around.valueOf(target.script) === 'returned';
    const value = local === undefined ? undefined : isMissing ? 'undefined' : this.#plainValue(id, target);
    const keyword = local !== undefined && bindings.top.set.has(local) ? 'var' : changes ? 'let' : 'const';
    if (local === undefined || value !== undefined) {
      if (!isMissing) this.#import(target, undefined, dependency);
      const isGlobalItself = value === `window.${local ?? ''}` && !changes;
      if (local !== undefined && !isGlobalItself && value !== local)
        this.additions.opening.push(`${keyword} ${local} = ${value ?? ''}`);
    } else if (target.kind === 'text') {
      this.additions.opening.push(`${keyword} ${local} = await (await fetch(${this.#url(target)})).text()`);
    } else {
      const imported = changes ? this.#names.claim(`imported${capitalize(local)}`) : local;
      this.#import(target, imported, dependency);
      if (changes) this.additions.opening.push(`${keyword} ${local} = ${imported}`);
      if (isEarly && (changes || bindings.freeIdentifiers(local).some((use) => !enclosingFunction(use))))
        this.#around.needNames(target.script);
    }
    if (local !== undefined && !changes && !isMissing) this.#locals.set(id, local);
  }

  /** The variable that a top-level `var a = require('a')` or `a = require('a')` gives the module for good. */
  #declaredFor(call: Node): { local: string; statements: Node[] } | undefined {
    const { bindings } = this.#context.syntax;
    const { parent } = call;
    const name =
      parent?.type === T.VariableDeclarator
        ? parent.id
        : parent?.type === T.AssignmentExpression && parent.operator === '='
          ? parent.left
          : undefined;
    const variable = name && bindings.variableOf(name);
    const declaration = variable?.defs[0]?.parent;
    if (
      !variable ||
      !parent?.parent ||
      declaration?.type !== T.VariableDeclaration ||
      declaration.declarations.length > 1 ||
      variable.defs.length > 1
    )
      return undefined;
    const statements = [...new Set([declaration, parent.parent])];
    const isSetOnce = variable.references.filter((reference) => reference.isWrite()).length === 1;
    return isSetOnce &&
      statements.every((each) => each.parent?.type === T.Program && /^(?:Variable|Expression)/.test(each.type))
      ? { local: variable.name, statements }
      : undefined;
  }

  #bindCalls(id: string, calls: TSESTree.CallExpression[]): void {
    const { editor, syntax } = this.#context;
    const target = this.#target(id);
    const isEarly = target.kind === 'module' && this.#node.unfinished.has(id);
    for (const call of calls) {
      const isAtLoad = !enclosingFunction(call);
      const declared = this.#locals.has(id) ? undefined : this.#declaredFor(call);
      const plain =
        isEarly && isAtLoad && this.#around.valueOf(target.script) === 'returned'
          ? 'undefined'
          : isDiscarded(call)
            ? undefined
            : this.#plainValue(id, target);
      if (isEarly && isAtLoad && !declared && plain === undefined && !isDiscarded(call))
        this.#around.needNames(target.script);
      if (isDiscarded(call) && /^(?:Program|BlockStatement)$/.test(call.parent.parent?.type ?? '')) {
        editor.removeStatement(call.parent.range);
      } else if (plain !== undefined) {
        editor.replace(call.range, plain);
      } else if (declared) {
        for (const statement of declared.statements) editor.removeStatement(statement.range);
        if (target.kind === 'text')
          this.additions.opening.push(`const ${declared.local} = await (await fetch(${this.#url(target)})).text()`);
        else this.#import(target, declared.local);
        const uses = syntax.bindings.top.set.get(declared.local)?.references ?? [];
        if (isEarly && uses.some((use) => use.isRead() && !enclosingFunction(use.identifier)))
          this.#around.needNames(target.script);
        this.#locals.set(id, declared.local);
      } else {
        let local = this.#locals.get(id);
        if (local === undefined || syntax.bindings.isShadowed(local, call)) {
          const stem = camelCase(path.posix.basename(id).replace(/\.js$/, ''));
          local = this.#names.claim(call.parent.type === T.NewExpression ? capitalize(stem) : stem, `${stem}Module`);
          if (target.kind === 'text')
            this.additions.opening.push(`const ${local} = await (await fetch(${this.#url(target)})).text()`);
          else this.#import(target, local);
          this.#locals.set(id, local);
        }
        editor.replace(call.range, local);
      }
    }
    const source = target.kind === 'module' || target.kind === 'bare' ? this.#source(target) : '';
    if (!this.additions.imports.some((line) => line.includes(source))) this.#import(target, undefined);
  }

  /** The promise or the value for one id in a lazy `require`, and whether it gives a module whose default is wanted. */
  #lazily(element: Node, isUsed: boolean): { code: string; hasDefault: boolean } {
    const { syntax, style } = this.#context;
    const id = staticString(element);
    if (id === undefined) {
      const start = fixedStartOf(element) ?? element;
      const folderId = textOfStart(start).replace(/[^/]*$/, '');
      const code = syntax.text
        .slice(...element.range)
        .replace(folderId, `${this.#around.specifierOf(this.#target(`folder:${folderId}`)).replace(/\/$/, '')}/`);
      const endsInText =
        element.type === T.TemplateLiteral ||
        (element.type === T.BinaryExpression &&
          element.right.type === T.Literal &&
          staticString(element.right) !== undefined);
      return {
        code: `import(${endsInText ? `${code.slice(0, -1)}.js${code.slice(-1)}` : `${code} + ${quoted('.js', style.quote)}`})`,
        hasDefault: true,
      };
    }
    const target = this.#target(id);
    if (target.kind === 'text')
      return { code: `fetch(${this.#url(target)}).then((response) => response.text())`, hasDefault: false };
    if (target.kind === 'json')
      return { code: `import(${this.#source(target)}, { with: ${this.#jsonAttribute()} })`, hasDefault: true };
    if (target.kind === 'module' || target.kind === 'bare')
      return { code: `import(${this.#source(target)})`, hasDefault: true };
    return { code: isUsed ? (this.#plainValue(id, target) ?? '') : 'undefined', hasDefault: false };
  }

  #bindLazy(call: TSESTree.CallExpression, ids: Node[]): void {
    const { editor, syntax } = this.#context;
    const [, callback, onError] = call.arguments;
    const parameters = isFunction(callback) ? callback.params : [];
    const loads = ids.map((element, index) =>
      this.#lazily(element, !isFunction(callback) || index < parameters.length),
    );
    const [only] = loads;
    const isSingle = loads.length === 1 && only !== undefined && /^(?:import|fetch)\(/.test(only.code);
    const promise = isSingle ? only.code : `Promise.all([${loads.map(({ code }) => code).join(', ')}])`;
    if (!callback) {
      editor.replace(call.range, promise);
      return;
    }
    const usesArguments =
      isFunction(callback) && syntax.bindings.scopeAt(callback.body).set.get('arguments')?.references.length;
    if (usesArguments || parameters.some(({ type }) => type === T.RestElement || type === T.AssignmentPattern))
      this.#refuse(callback, 'A callback takes its modules as a list.');
    const patternsFor = (names: string[]): string => {
      const patterns = names.map((name, index) => (loads[index]?.hasDefault ? `{ default: ${name} }` : name));
      return isSingle ? patterns.join(', ') : `[${patterns.join(', ')}]`;
    };
    editor.replace([call.range[0], callback.range[0]], `${promise}.then(`);
    const [first, last] = [parameters[0], parameters.at(-1)];
    if (first && last) {
      const patterns = patternsFor(parameters.map(({ range }) => syntax.text.slice(...range)));
      const isBare = syntax.text.startsWith('=>', skipTrivia(syntax.text, last.range[1]));
      editor.replace([first.range[0], last.range[1]], isBare ? `(${patterns})` : patterns);
    } else if (!isFunction(callback) && (onError === undefined || callback.type !== T.Literal)) {
      const names = ids.map((element) =>
        this.#names.claim(camelCase(path.posix.basename(staticString(element) ?? '')), 'loaded'),
      );
      editor.insertBefore(callback.range[0], `(${patternsFor(names)}) => `);
      editor.insertAfter(callback.range[1], `(${names.join(', ')})`);
    }
  }

  #bindModuleObject(): void {
    const { editor, syntax, style } = this.#context;
    const { bindings } = syntax;
    const { exportsName, returnsValue } = this.#file;
    if (exportsName === undefined) return;
    const viaModule: Node[] = [];
    for (const node of bindings.freeIdentifiers('module')) {
      const member = memberOf(node);
      const name = member && lastName(member);
      if (member && name === 'exports') viaModule.push(member);
      else if (member && name === 'id' && !isWritten(member))
        editor.replace(member.range, quoted(this.#node.id ?? '', style.quote));
      else if (member && name === 'uri' && !isWritten(member)) editor.replace(member.range, 'import.meta.url');
      else
        this.#refuse(
          node,
          `It uses \`module${name === undefined ? '' : `.${name}`}\`, which an ES module does not have.`,
        );
    }
    const direct = bindings.freeIdentifiers(exportsName);
    const [only, second] = viaModule;
    const whole = only && !second && direct.length === 0 && !returnsValue ? assignmentTo(only) : undefined;
    if (whole && whole.parent === topLevelStatement(whole) && isDiscarded(whole)) {
      editor.replace([whole.range[0], afterOperator(syntax.text, whole.left.range[1])], 'export default ');
    } else if (
      [...viaModule, ...direct].some(isWritten) ||
      viaModule.some((node) => bindings.isShadowed(exportsName, node))
    ) {
      this.additions.opening.push(
        'const module = { exports: {} }',
        ...(direct.length > 0 ? [`let ${exportsName} = module.exports`] : []),
      );
      if (!returnsValue) this.additions.closing.push('export default module.exports');
    } else if (direct.length + viaModule.length > 0) {
      for (const node of viaModule) editor.replace(node.range, exportsName);
      this.additions.opening.push(`const ${exportsName} = {}`);
      if (!returnsValue) this.additions.closing.push(`export default ${exportsName}`);
    }
  }

  bind(): void {
    const { immediate, lazy, urls } = readLoaderCalls(this.#file);
    const { dependencies } = this.#file;
    for (const id of this.#node.eager) {
      const listed = dependencies.filter((dependency) => dependency.id === id);
      const calls = immediate.filter((each) => each.id === id).map(({ call }) => call);
      for (const dependency of listed.length > 0 || calls.length > 0 ? listed : [{ id }]) this.#bind(dependency);
      if (calls.length > 0) this.#bindCalls(id, calls);
    }
    for (const { call, ids } of lazy) this.#bindLazy(call, ids);
    for (const { call, id } of urls)
      this.#context.editor.replace(call.range, `${this.#url(this.#target(`url:${id}`))}.href`);
    this.#bindModuleObject();
  }
}

export function bindFile(flat: FlatFile, node: GraphNode, around: Surroundings): Revision {
  const revision = flat.revision.fork();
  const file = { ...flat, revision };
  revision.apply((context) => {
    const { immediate } = readLoaderCalls(file);
    const { bindings, program } = context.syntax;
    const holders = immediate.map(({ call: { parent } }) =>
      parent.type === T.AssignmentExpression ? bindings.variableOf(parent.left)?.defs[0]?.parent : parent.parent,
    );
    for (const statement of program.body)
      if (statement.type === T.VariableDeclaration && holders.includes(statement)) splitDeclaration(context, statement);
  });
  let additions: Additions = {};
  revision.applyOrThrow((context) => {
    const binder = new Binder(context, file, node, around);
    binder.bind();
    additions = binder.additions;
  });
  revision.applyOrThrow((context) => {
    addStatements(context, additions);
  });
  return revision;
}
