// Gives a flattened file its imports and exports.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import { enclosingFunction, isDiscarded, type Node } from '../../../src/core/syntax/nodes.js';
import type { RepairedSource } from '../../read/repairs/repaired-source.js';
import { storedIn } from '../read/names.js';
import { splitDeclarations } from '../read/split-declaration.js';
import { type Additions, addStatements } from '../rewrite/add-statements.js';

import { AmdEditor, type OtherModules } from './amd-editor.js';
import type { Dependency } from './dependency-list.js';
import type { FlatFile } from './flatten.js';
import type { AmdModule, AmdTarget } from './graph.js';
import { bindLazyRequest } from './lazy-requests.js';
import { readLoaderCalls } from './loader-calls.js';
import { bindModuleObject } from './module-object.js';

class Binder extends AmdEditor {
  /** The variable that holds each dependency. */
  readonly #locals = new Map<string, string>();

  #import(
    target: AmdTarget,
    local: string | undefined,
    { commentsAbove = [], commentAfter }: Partial<Dependency> = {},
  ): void {
    if (target.kind !== 'module' && target.kind !== 'bare' && (target.kind !== 'json' || local === undefined)) return;
    const attribute = target.kind === 'json' ? ` with ${this.jsonAttribute()}` : '';
    const comment = commentAfter?.replace(/^(\/[/*])(?! )/, '$1 ');
    this.topImports.push(
      ...commentsAbove,
      `import ${local === undefined ? '' : `${local} from `}${this.source(target)}${attribute}${comment ? ` ${comment}` : ''}`,
    );
  }

  #declare(target: AmdTarget, local: string): void {
    if (target.kind === 'text') this.preamble.push(`const ${local} = ${this.fetchedText(target)}`);
    else this.#import(target, local);
  }

  #bind(dependency: Dependency): void {
    const { id, local, isReassigned: changes = false } = dependency;
    const { bindings } = this.syntax;
    const target = this.target(id);
    const isEarly = target.kind === 'module' && this.node.unfinished.has(id);
    const isMissing = isEarly && this.others.valueOf(target.script) === 'returned';
    const value = local === undefined ? undefined : isMissing ? 'undefined' : this.plainValue(id, target);
    const keyword = local !== undefined && bindings.top.set.has(local) ? 'var' : changes ? 'let' : 'const';
    if (local === undefined || value !== undefined) {
      if (!isMissing) this.#import(target, undefined, dependency);
      const isGlobalItself = value === `window.${local ?? ''}` && !changes;
      if (local !== undefined && !isGlobalItself && value !== local)
        this.preamble.push(`${keyword} ${local} = ${value ?? ''}`);
    } else if (target.kind === 'text') {
      this.preamble.push(`${keyword} ${local} = ${this.fetchedText(target)}`);
    } else {
      const imported = changes ? this.claimOneOf([`imported${capitalize(local)}`], 'anywhere') : local;
      this.#import(target, imported, dependency);
      if (changes) this.preamble.push(`${keyword} ${local} = ${imported}`);
      if (isEarly && (changes || bindings.freeIdentifiers(local).some((use) => !enclosingFunction(use))))
        this.others.needNames(target.script);
    }
    if (local !== undefined && !changes && !isMissing) this.#locals.set(id, local);
  }

  /** Finds the variable of a top-level `var a = require('a')` or `a = require('a')`, if nothing else assigns to it. */
  #declaredFor(call: Node): { local: string; statements: Node[] } | undefined {
    const { bindings } = this.syntax;
    const { parent } = call;
    const name = parent?.type === T.AssignmentExpression && parent.operator !== '=' ? undefined : storedIn(call);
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
    const { editor, syntax } = this;
    const target = this.target(id);
    const isEarly = target.kind === 'module' && this.node.unfinished.has(id);
    for (const call of calls) {
      const isAtLoad = !enclosingFunction(call);
      const declared = this.#locals.has(id) ? undefined : this.#declaredFor(call);
      const plain =
        isEarly && isAtLoad && this.others.valueOf(target.script) === 'returned'
          ? 'undefined'
          : isDiscarded(call)
            ? undefined
            : this.plainValue(id, target);
      if (isEarly && isAtLoad && !declared && plain === undefined && !isDiscarded(call))
        this.others.needNames(target.script);
      if (isDiscarded(call) && /^(?:Program|BlockStatement)$/.test(call.parent.parent?.type ?? '')) {
        editor.removeStatement(call.parent.range);
      } else if (plain !== undefined) {
        editor.replace(call.range, plain);
      } else if (declared) {
        for (const statement of declared.statements) editor.removeStatement(statement.range);
        this.#declare(target, declared.local);
        const uses = syntax.bindings.top.set.get(declared.local)?.references ?? [];
        if (isEarly && uses.some((use) => use.isRead() && !enclosingFunction(use.identifier)))
          this.others.needNames(target.script);
        this.#locals.set(id, declared.local);
      } else {
        let local = this.#locals.get(id);
        if (local === undefined || syntax.bindings.isShadowed(local, call)) {
          const stem = camelCase(path.posix.basename(id).replace(/\.js$/, ''));
          const name = call.parent.type === T.NewExpression ? capitalize(stem) : stem;
          local = this.claimOneOf([name, `${stem}Module`], 'anywhere');
          this.#declare(target, local);
          this.#locals.set(id, local);
        }
        editor.replace(call.range, local);
      }
    }
    const source = target.kind === 'module' || target.kind === 'bare' ? this.source(target) : '';
    if (!this.topImports.some((line) => line.includes(source))) this.#import(target, undefined);
  }

  bind(): Additions {
    const { immediate, lazy, urls } = readLoaderCalls(this.file);
    const { dependencies } = this.file;
    for (const id of this.node.eager) {
      const listed = dependencies.filter((dependency) => dependency.id === id);
      const calls = immediate.filter((each) => each.id === id).map(({ call }) => call);
      for (const dependency of listed.length > 0 || calls.length > 0 ? listed : [{ id }]) this.#bind(dependency);
      if (calls.length > 0) this.#bindCalls(id, calls);
    }
    for (const { call, ids } of lazy) bindLazyRequest(this, call, ids);
    for (const { call, id } of urls) this.editor.replace(call.range, `${this.url(this.target(`url:${id}`))}.href`);
    bindModuleObject(this);
    return this;
  }
}

export function bindFile(flat: FlatFile, node: AmdModule, others: OtherModules): RepairedSource {
  const repaired = flat.repaired.fork();
  const file = { ...flat, repaired };
  const declarations = readLoaderCalls(file).immediate.map(({ call: { parent } }) =>
    parent.type === T.AssignmentExpression
      ? repaired.syntax.bindings.variableOf(parent.left)?.defs[0]?.parent
      : parent.parent,
  );
  splitDeclarations(repaired, (statement) => statement.parent.type === T.Program && declarations.includes(statement));
  const additions = repaired.applyOrThrow((context) => new Binder(context, file, node, others).bind());
  addStatements(repaired, additions);
  return repaired;
}
