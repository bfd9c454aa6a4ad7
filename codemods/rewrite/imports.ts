// Rewrites each `require` by its plan. Imports keep the order that their calls had.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isIdentifierName } from '../../src/core/syntax/identifiers.js';
import {
  callOf,
  isDirective,
  isWritten,
  memberOf,
  type Node,
  propertyName,
  topLevelStatement,
} from '../../src/core/syntax/nodes.js';
import { withParentheses } from '../../src/core/syntax/tokens.js';
import type { Conversion } from '../decide/decide.js';
import type { DirectImports } from '../decide/direct-imports.js';
import { type ImportForm, importFormOf, NAMESPACE, wholeName } from '../decide/import-form.js';
import { type ImportInterop, keyOf } from '../decide/interop.js';
import type { Load } from '../read/module.js';

import { awaitImport, makeAsync } from './await.js';
import type { RewriteContext } from './context.js';
import { type Binding, importClause, rewriteDeclarator, splitDeclaration } from './declarations.js';
import { endWithComment, hasComments, isImportStatement } from './header.js';
import type { ModuleEditor } from './module-editor.js';
import { isGlobalName, isWellKnown, nameFromContext, namesForImport } from './naming.js';
import { importSpecifier, requoted, updateRequire } from './specifiers.js';

function statementOf({ holder }: ImportForm): Node {
  return holder.type === T.VariableDeclarator ? holder.parent : holder;
}

function areNames(bindings: Binding[]): boolean {
  return bindings.length > 0 && bindings.every(({ imported }) => imported !== NAMESPACE && imported !== 'default');
}

class ImportRewriter {
  readonly #context: RewriteContext;
  readonly #edits: ModuleEditor;
  readonly #conversion: Conversion;
  /** The variable for each import so far, by target and name. */
  readonly #locals = new Map<string, string>();
  /** The names in an import that can take more, by target. */
  readonly #namedImports = new Map<string, Binding[]>();
  readonly #hoisted: (() => void)[] = [];
  /** The latest import, which the next hoisted one has to follow. */
  #anchor: Node | undefined;

  constructor(context: RewriteContext, edits: ModuleEditor, conversion: Conversion) {
    this.#context = context;
    this.#edits = edits;
    this.#conversion = conversion;
  }

  #key(load: Load, imported: string): string {
    return `${keyOf(load.target, load.specifier)}\0${imported}`;
  }

  #specifier(load: Load): string {
    const { text, style } = this.#edits;
    return requoted(text, load.argument, importSpecifier(this.#context, load), style.quote);
  }

  #jsonAttribute(load: Load): string | undefined {
    const isForNode = this.#context.analysis.constraints.runsInNode(load.module);
    return load.target.kind === 'json' && isForNode ? `{ type: ${this.#edits.quote('json')} }` : undefined;
  }

  #source(load: Load): string {
    const attribute = this.#jsonAttribute(load);
    return this.#specifier(load) + (attribute ? ` with ${attribute}` : '');
  }

  #dynamicImport(load: Load): string {
    const attribute = this.#jsonAttribute(load);
    return `import(${this.#specifier(load)}${attribute ? `, { with: ${attribute} }` : ''})`;
  }

  /** The text is made last, since names may still join it. */
  #hoist(statement: () => string): void {
    const { editor, style, topImports } = this.#edits;
    const anchor = this.#anchor;
    this.#hoisted.push(() => {
      if (!anchor) {
        topImports.push(statement());
      } else if (anchor.type === T.VariableDeclarator && anchor.parent.declarations.at(-1) !== anchor) {
        editor.insertAfter(anchor.range[1], style.semicolon + style.newline + statement());
      } else {
        editor.insertAfter(
          endWithComment(this.#edits, topLevelStatement(anchor)),
          style.newline + statement() + style.semicolon,
        );
        this.#edits.hasHoisted = true;
      }
    });
  }

  /** Names join the import that the file already has of that module, where there is one. */
  #addImport(load: Load, bindings: Binding[]): void {
    const key = keyOf(load.target, load.specifier);
    const earlier = areNames(bindings) ? this.#namedImports.get(key) : undefined;
    if (earlier) {
      earlier.push(...bindings);
      return;
    }
    if (areNames(bindings)) this.#namedImports.set(key, bindings);
    const source = this.#source(load);
    this.#hoist(() => (bindings.length > 0 ? `import ${importClause(bindings)} from ${source}` : `import ${source}`));
  }

  #register(load: Load, { bindings }: ImportForm): void {
    for (const { imported, local } of bindings) this.#locals.set(this.#key(load, imported), local.name);
  }

  /** Whether the statement can go with no comment left behind. */
  #isBare(statement: Node): boolean {
    const edits = this.#edits;
    const isAlone = statement.type !== T.VariableDeclaration || statement.declarations.length === 1;
    return isAlone && !hasComments(edits, statement) && !edits.text.slice(...edits.rangeOf(statement)).includes('\n');
  }

  #convertTopLevel(load: Load, form: ImportForm): void {
    const edits = this.#edits;
    const { holder } = form;
    const statement = statementOf(form);
    const bindings = form.bindings.map(({ imported, local }) => ({ imported, local: local.name }));
    const source = this.#source(load);
    this.#register(load, form);

    const key = keyOf(load.target, load.specifier);
    const isNamed = areNames(bindings);
    const earlier = isNamed && this.#isBare(statement) ? this.#namedImports.get(key) : undefined;
    const isAmongImports = edits.module.syntax.program.body.every(
      (other) =>
        other.range[0] >= statement.range[0] ||
        isDirective(other) ||
        isImportStatement(edits, other) ||
        edits.moved.has(other),
    );
    if (earlier || (!isAmongImports && this.#isBare(statement))) {
      edits.editor.removeStatement(edits.rangeOf(statement));
      edits.moved.add(statement);
      this.#addImport(load, bindings);
      return;
    }

    if (holder.type !== T.VariableDeclarator) {
      edits.editor.replace(edits.bodyOf(holder), `import ${source}`);
    } else if (isNamed && (holder.id.type === T.Identifier || this.#isBare(statement))) {
      // Later members of the same module may join it.
      this.#namedImports.set(key, bindings);
      edits.afterwards.push(() => {
        rewriteDeclarator(edits, holder, bindings, source);
      });
    } else {
      rewriteDeclarator(edits, holder, bindings, source);
    }
    edits.importsInPlace.add(holder);
    this.#anchor = holder;
  }

  /** Moves a declaration out of its block or function under its own names, if they are free up there. */
  #lift(load: Load, form: ImportForm): boolean {
    const edits = this.#edits;
    const statement = statementOf(form);
    if (
      statement.parent?.type !== T.BlockStatement ||
      (statement.type === T.VariableDeclaration && statement.declarations.length > 1)
    )
      return false;
    const missing = form.bindings.filter(
      ({ imported, local }) => this.#locals.get(this.#key(load, imported)) !== local.name,
    );
    const own = (local: Node): Variable | undefined => edits.module.syntax.bindings.variableOf(local);
    if (!form.bindings.every(({ local }) => edits.isVisible(local.name, [local], own(local)))) return false;
    if (
      !missing.every(({ local }) => edits.isFree(local.name, [local], own(local))) ||
      edits.commentsIn(statement.range)
    )
      return false;

    edits.editor.removeStatement(edits.rangeOf(statement));
    const bindings = missing.map(({ imported, local }) => ({ imported, local: edits.claim(local.name) }));
    if (missing.length > 0 || form.bindings.length === 0) this.#addImport(load, bindings);
    this.#register(load, form);
    return true;
  }

  /** The expression that one imported name can stand for: the call, or a member of it. */
  #importable(load: Load, interop: ImportInterop): { node: Node; imported: string } {
    const member = memberOf(load.node);
    const name = member && !isWritten(member) ? propertyName(member) : undefined;
    // A method keeps its receiver, unless we know that it has no use for one.
    const needsReceiver =
      member !== undefined &&
      callOf(member) !== undefined &&
      !(load.target.kind === 'module' && interop.whole === 'namespace');
    const hasWhole = this.#locals.has(this.#key(load, wholeName(interop)));
    const readsWell =
      name !== undefined &&
      (name === 'default' ||
        this.#locals.has(this.#key(load, name)) ||
        [name, ...nameFromContext(member ?? load.node)].some((each) => this.#edits.isFree(each)));
    if (member && readsWell && isIdentifierName(name) && interop.hasName(name) && !needsReceiver && !hasWhole)
      return { node: member, imported: name };
    return { node: load.node, imported: wholeName(interop) };
  }

  /** `exports.a = require('./a')` as `export { default as a } from './a.js'`. */
  #reexport(load: Load, interop: ImportInterop): boolean {
    const { shape } = this.#conversion;
    const { node, imported } = this.#importable(load, interop);
    const named =
      shape.kind === 'named' && !shape.whole && !shape.withDefault
        ? shape.exports.find(({ value }) => value === node)
        : undefined;
    if (
      !named ||
      named.alias ||
      !isIdentifierName(named.name) ||
      load.module.exports.members.get(named.name)?.reads.length
    )
      return false;
    const { holder, name } = named;
    const clause =
      imported === NAMESPACE ? `* as ${name}` : `{ ${imported === name ? name : `${imported} as ${name}`} }`;
    const range = this.#edits.bodyOf(holder);
    this.#edits.editor.replace(range, `export ${clause}${this.#edits.commentsIn(range)} from ${this.#source(load)}`);
    this.#edits.importsInPlace.add(holder);
    this.#anchor = holder;
    return true;
  }

  #replaceExpression(load: Load, interop: ImportInterop): void {
    const edits = this.#edits;
    const { node, imported } = this.#importable(load, interop);
    let local = this.#locals.get(this.#key(load, imported));
    if (local === undefined || !edits.isVisible(local, [node])) {
      const ofModule = namesForImport(load, this.#context.analysis.moduleOf(load.target));
      const isMember = node !== load.node && imported !== 'default';
      const names = isMember
        ? [imported, ...nameFromContext(node), `${imported}Import`]
        : [...nameFromContext(node), ...ofModule];
      local = edits.claimOneOf(
        names.filter((name) => (load.target.kind === 'builtin' ? !isWellKnown(name) : !isGlobalName(name))),
        [node],
      );
      this.#locals.set(this.#key(load, imported), local);
      this.#addImport(load, [{ imported, local }]);
    }
    this.#substitute(node, local);
  }

  #importDirectly({ imports, replaced }: DirectImports): void {
    const edits = this.#edits;
    for (const [index, { load, name, uses }] of imports.entries()) {
      const names = [name, ...namesForImport(load, this.#context.analysis.moduleOf(load.target))];
      const local = uses.length === 0 ? name : edits.claimOneOf(names, uses);
      for (const use of uses) this.#substitute(use, local);
      if (replaced && index === 0) {
        rewriteDeclarator(edits, replaced, [{ imported: 'default', local }], this.#source(load));
        edits.importsInPlace.add(replaced);
        this.#anchor = replaced;
      } else {
        this.#addImport(load, [{ imported: 'default', local }]);
      }
    }
  }

  #substitute(node: Node, local: string): void {
    const edits = this.#edits;
    const { parent } = node;
    const isCallee = parent?.type === T.NewExpression && parent.callee === node;
    const range = isCallee ? withParentheses(edits.text, node.range, parent.range) : node.range;
    edits.imported.set(node, local);
    // An export that holds the value may be rewritten as a whole, and then takes this text with it.
    edits.afterwards.push(() => {
      if (edits.editor.isReplaced(node.range[0])) return;
      const isShorthand =
        parent?.type === T.Property && parent.value === node && !parent.computed && propertyName(parent) === local;
      const replaced = isShorthand ? parent.range : range;
      edits.editor.replace(replaced, local + edits.commentsIn(replaced));
    });
  }

  /** Import syntax that was compiled to `require` ran in its place, so what is hoisted from below has to follow it. */
  #passImportsBefore(offset: number, statements: Load[]): void {
    const last = statements.findLast(({ node }) => node.range[1] <= offset);
    if (last && last.node.range[1] > (this.#anchor?.range[1] ?? 0)) this.#anchor = last.node;
  }

  rewrite(): void {
    const { module, editor } = this.#edits;
    const plans = [...this.#conversion.loads].filter(([{ form }]) => form === 'require');
    const imports = plans.flatMap(([load, plan]) =>
      plan.kind === 'import' ? [{ ...plan, load, form: importFormOf(load, plan.interop) }] : [],
    );
    const isTopLevel = (form: ImportForm): boolean => statementOf(form).parent?.type === T.Program;
    // It does not matter when a builtin loads, so an earlier call may use a later import of it.
    for (const { load, form } of imports)
      if (form && isTopLevel(form) && load.target.kind === 'builtin') this.#register(load, form);

    const statements = module.requires.filter(
      (load) => load.form !== 'require' && this.#conversion.loads.get(load)?.kind === 'import',
    );
    this.#anchor = module.imports.findLast(({ form }) => form === 'import')?.node;
    for (const { load, interop, form, direct } of imports.filter((each) => each.load.timing === 'load')) {
      this.#passImportsBefore(load.node.range[0], statements);
      if (direct && form && !direct.replaced) this.#convertTopLevel(load, form);
      if (direct) this.#importDirectly(direct);
      else if (form && isTopLevel(form)) this.#convertTopLevel(load, form);
      else if (!this.#reexport(load, interop) && !(form && this.#lift(load, form)))
        this.#replaceExpression(load, interop);
    }
    this.#passImportsBefore(Infinity, statements);
    // These come last, since some count on what the others have loaded.
    for (const { load, interop, form } of imports.filter((each) => each.load.timing !== 'load')) {
      if (!(form && this.#lift(load, form))) this.#replaceExpression(load, interop);
    }

    for (const write of this.#hoisted) write();
    const declarations = [...this.#edits.importsInPlace].flatMap((node): TSESTree.VariableDeclaration[] =>
      node.type === T.VariableDeclarator ? [node.parent] : [],
    );
    for (const declaration of new Set(declarations)) splitDeclaration(this.#edits, declaration);
    for (const [load, plan] of plans) {
      if (plan.kind === 'await') awaitImport(this.#edits, load, plan, this.#dynamicImport(load));
      else if (plan.kind === 'require') updateRequire(this.#context, editor, load);
    }
    makeAsync(
      this.#edits,
      plans.flatMap(([, plan]) => (plan.kind === 'await' ? (plan.inTest ?? []) : [])),
    );
  }
}

export function rewriteRequires(context: RewriteContext, edits: ModuleEditor, conversion: Conversion): void {
  new ImportRewriter(context, edits, conversion).rewrite();
}
