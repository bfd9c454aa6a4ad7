// Edits a script so that its globals are variables, imports or properties of `window`, as decided.
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { contains, type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { afterOperator } from '../../../src/core/syntax/tokens.js';
import { indentationAt, lineEnd, startsLine } from '../../../src/core/text/lines.js';
import type { RepairContext } from '../../repairs/repair.js';
import { replaceReference } from '../../repairs/strict-mode.js';
import type { Script } from '../model.js';
import { CONTINUES, isOpenEnded } from '../prepare/lift.js';
import { splitDeclaration } from '../prepare/split-declaration.js';

import type { Access } from './accesses.js';
import { type Binding, definingStatement, type Global } from './global.js';
import { definitionsIn, type Unit, unitOf } from './unit.js';

/** The names that the project has chosen for what it adds. */
export interface AddedNames {
  setterOf: (name: string) => string;
  stateOf: (owner: Script) => string;
}

export interface Linked {
  unit: Unit;
  /** Statements for the top, below the imports, and for the end. None has its semicolon. */
  opening: string[];
  closing: string[];
  exported: string[];
}

/** Below an import it is no longer a directive. */
function saysUseStrict(statement: Node): boolean {
  return statement.type === T.ExpressionStatement && staticString(statement.expression) === 'use strict';
}

/** The object that holds the global, if it is no variable. */
function holderOf(global: Global, names: AddedNames): string | undefined {
  if (global.kind === 'window') return 'window';
  return global.kind === 'binding' && global.writes === 'state' ? names.stateOf(global.owner.script) : undefined;
}

class Linker {
  readonly linked: Linked;
  readonly #context: RepairContext;
  readonly #unit: Unit;
  readonly #names: AddedNames;
  readonly #removed: Node[] = [];
  readonly #undeclared = new Set<Node>();

  constructor(context: RepairContext, linked: Linked, names: AddedNames) {
    this.#context = context;
    this.#unit = linked.unit;
    this.#names = names;
    this.linked = linked;
  }

  #remove(statement: Node): void {
    const {
      syntax: { text, program },
      editor,
    } = this.#context;
    if (this.#removed.includes(statement)) return;
    // Its semicolon may be all that keeps the next line apart from the one above.
    const index = program.body.findIndex((each) => each === statement);
    const isGuard =
      program.body.slice(0, index).some((each) => isOpenEnded(text, each)) &&
      CONTINUES.test(text.charAt(program.body[index + 1]?.range[0] ?? text.length));
    if (isGuard) editor.replace(statement.range, ';');
    else editor.removeStatement(statement.range);
    this.#removed.push(statement);
  }

  #remaining(name: string): Access[] {
    return (this.#unit.accesses.get(name) ?? []).filter(
      ({ node }) => !this.#removed.some((statement) => contains(statement, node)),
    );
  }

  #addBelow(statement: Node, code: string): void {
    const {
      syntax: { text },
      editor,
      style,
    } = this.#context;
    const [start, end] = statement.range;
    const isAlone = startsLine(text, start) && /^\s*(?:\/\/.*)?$/.test(text.slice(end, lineEnd(text, end)));
    if (isAlone)
      editor.insertAfter(lineEnd(text, end), style.newline + indentationAt(text, start) + code + style.semicolon);
    else
      editor.insertAfter(
        end,
        `${text[end - 1] === ';' || statement.type === T.FunctionDeclaration ? '' : ';'} ${code};`,
      );
  }

  /** Takes the keyword off a declaration whose names now belong to an object. */
  #undeclare(declarator: TSESTree.VariableDeclarator, target: string): void {
    const {
      syntax: { text },
      editor,
    } = this.#context;
    const { parent: declaration, id, init } = declarator;
    const inHead = declaration.parent.type === T.ForInStatement || declaration.parent.type === T.ForOfStatement;
    if (!init && !inHead) editor.insertAfter(id.range[1], ` = ${target}`);
    if (this.#undeclared.has(declaration)) return;
    this.#undeclared.add(declaration);
    const start = declaration.declarations[0].range[0];
    const needsParentheses = id.type !== T.Identifier && !inHead;
    editor.replace(
      [
        declaration.range[0],
        declaration.range[0] + text.slice(declaration.range[0], start).search(/(?<=^\w+\s+)(?!\s)|$/),
      ],
      needsParentheses ? ';(' : '',
    );
    if (needsParentheses) editor.insertAfter(declarator.range[1], ')');
  }

  #moveTo(holder: string, global: Global): void {
    const { editor } = this.#context;
    const { name } = global;
    const target = `${holder}.${name}`;
    const accesses = this.#remaining(name);
    const declarations = accesses.filter(({ kind }) => kind === 'declaration');
    const fn = declarations
      .map(({ node }) => node.parent)
      .find((node) => node?.type === T.FunctionDeclaration || node?.type === T.ClassDeclaration);
    if (fn?.type === T.FunctionDeclaration) this.linked.opening.push(`${target} = ${name}`);
    else if (fn) this.#addBelow(fn, `${target} = ${name}`);
    const declaredUntil = declarations[0] ? topLevelStatement(declarations[0].node).range[1] : 0;
    for (const { node, kind, fn: within, isProbe } of accesses) {
      if (node.parent === fn && kind === 'declaration') continue;
      // A `var` was there from the start, and a property is not.
      const mayBeMissing =
        declarations.length > 0 &&
        (fn !== undefined ||
          isProbe ||
          (!within && node.range[0] < declaredUntil) ||
          !definingStatement(declarations[0] as Access));
      const isPlainRead = holder === 'window' && kind === 'read' && !mayBeMissing;
      if (node.type === T.MemberExpression ? holder !== 'window' : !isPlainRead) replaceReference(editor, node, target);
      let declarator = kind === 'declaration' ? node.parent : undefined;
      while (declarator && declarator.type !== T.VariableDeclarator) declarator = declarator.parent;
      if (declarator) this.#undeclare(declarator, this.#mayHaveValue(global, declarator) ? target : 'undefined');
    }
  }

  /** A bare `var x` leaves a value that is already there alone. */
  #mayHaveValue({ name, users, isSetOutside }: Global, declarator: Node): boolean {
    const isEarlier = (unit: Unit, { fn, node }: Access): boolean =>
      !fn && (unit.script !== this.#unit.script || node.range[0] < declarator.range[0]);
    const isOpened = this.#unit.openers.some((opener) => opener.name === name);
    return (
      isOpened ||
      isSetOutside === true ||
      declarator.parent?.parent?.type !== T.Program ||
      users.some((unit) =>
        definitionsIn(unit.script === this.#unit.script ? this.#unit : unit, name).some((access) =>
          isEarlier(unit, access),
        ),
      )
    );
  }

  #assignThrough(setter: string, name: string, { node }: Access): void {
    const {
      syntax: { text },
      editor,
    } = this.#context;
    const write = node.parent;
    if (write?.type === T.UpdateExpression) {
      editor.replace(write.range, `${setter}(${name} ${write.operator.charAt(0)} 1)`);
    } else if (write?.type === T.AssignmentExpression) {
      const operator = write.operator.slice(0, -1);
      const isTight =
        !operator || /^(?:Identifier|Literal|MemberExpression|CallExpression|TemplateLiteral)$/.test(write.right.type);
      editor.replace(
        [
          write.range[0],
          afterOperator(text, node.range[1] + text.slice(node.range[1], write.right.range[0]).indexOf('=')),
        ],
        `${setter}(${operator && `${name} ${operator} `}${isTight ? '' : '('}`,
      );
      editor.insertAfter(write.range[1], isTight ? ')' : '))');
    }
  }

  #useAsVariable(name: string, setter?: string): void {
    for (const access of this.#remaining(name)) {
      if (setter !== undefined && access.kind === 'write') this.#assignThrough(setter, name, access);
      else if (access.node.type === T.MemberExpression) this.#context.editor.replace(access.node.range, name);
    }
  }

  #removeOpeners(name: string, except?: Node): void {
    const statements = [
      ...this.#unit.openers.filter((opener) => opener.name === name).map(({ statement }) => statement),
      ...definitionsIn(this.#unit, name)
        .filter(({ kind }) => kind === 'declaration')
        .map(({ node }) => topLevelStatement(node)),
    ];
    for (const statement of statements) if (statement !== except) this.#remove(statement);
  }

  #import(global: Global): void {
    const { name } = global;
    const twin = this.#unit.twins.get(name);
    if (twin) this.#remove(topLevelStatement(twin.access.node));
    this.#removeOpeners(name);
    this.#useAsVariable(
      name,
      global.kind === 'binding' && global.writes === 'setter' ? this.#names.setterOf(name) : undefined,
    );
  }

  /** Makes sure that a variable is declared, and gives the statement that sets it. */
  #declare({ name, isExposed }: Binding): Node | undefined {
    const { syntax, editor, style } = this.#context;
    const unit = this.#unit;
    const twin = unit.twins.get(name);
    const opener = unit.openers.find((each) => each.name === name && (each.isGuarded || twin));
    const [first] = definitionsIn(unit, name);
    if (
      opener &&
      (!first ||
        !definingStatement(first) ||
        contains(opener.statement, first.node) ||
        topLevelStatement(first.node).range[1] < opener.statement.range[0])
    ) {
      this.#removeOpeners(name, opener.statement);
      editor.replace(opener.statement.range, `const ${name} = {}${style.semicolon}`);
      this.#removed.push(opener.statement);
      return opener.statement;
    }
    if (twin) {
      const { node } = twin.access;
      if (!isExposed && twin.kind === 'publishes') this.#remove(topLevelStatement(node));
      else if (!isExposed) editor.remove([node.range[0], afterOperator(syntax.text, node.range[1])]);
      this.#removed.push(node);
      return undefined;
    }
    const statement = first && definingStatement(first);
    if (unit.globals.has(name)) return statement;
    if (statement) editor.insertBefore(statement.range[0], 'var ');
    else this.linked.opening.push(`let ${name}`);
    return statement;
  }

  #own(global: Binding): void {
    const { name, importers, isExposed, writes } = global;
    const { style } = this.#context;
    const statement = this.#declare(global);
    this.#useAsVariable(name);
    if (statement && isExposed) {
      const isNeededAtOnce = statement.type === T.FunctionDeclaration && this.#unit.lookups.length > 0;
      if (isNeededAtOnce) this.linked.opening.push(`window.${name} = ${name}`);
      else this.#addBelow(statement, `window.${name} = ${name}`);
    }
    if (importers.length > 0 || global.isPublic) this.linked.exported.push(name);
    if (writes !== 'setter') return;
    const usesResult = importers.some((unit) =>
      definitionsIn(unit, name).some(
        ({ node }) => !/^(?:ExpressionStatement|ForStatement)$/.test(node.parent?.parent?.type ?? ''),
      ),
    );
    const parameter = name === 'value' ? 'next' : 'value';
    const body = usesResult ? `return (${name} = ${parameter})` : `${name} = ${parameter}`;
    this.linked.closing.push(
      [
        `export function ${this.#names.setterOf(name)}(${parameter}) {`,
        style.indent + body + style.semicolon,
        '}',
      ].join(style.newline),
    );
  }

  link(globals: Global[]): void {
    const unit = this.#unit;
    for (const directive of this.#context.syntax.program.body.filter(saysUseStrict)) this.#remove(directive);
    for (const global of globals) {
      const holder = holderOf(global, this.#names);
      const isOwner = global.kind === 'binding' && global.owner.script === unit.script;
      if (holder !== undefined) this.#moveTo(holder, global);
      else if (isOwner) this.#own(global);
      else if (global.kind !== 'binding' || global.importers.some(({ script }) => script === unit.script))
        this.#import(global);
      const state = `export const ${holder ?? ''} = {}`;
      if (isOwner && holder !== undefined && !this.linked.opening.includes(state)) this.linked.opening.unshift(state);
    }
  }
}

/** A declaration has to go as a whole, so one that mixes moved names with others is split first. */
function splitMixed(unit: Unit, globals: Global[], names: AddedNames): Unit {
  const revision = unit.revision.fork();
  const moved = globals
    .filter((global) => holderOf(global, names) !== undefined)
    .flatMap(({ name }) => definitionsIn(unit, name));
  const isSplit = revision.apply((context) => {
    for (const declaration of context.syntax.all(T.VariableDeclaration)) {
      const isInList = declaration.parent.type === T.Program || declaration.parent.type === T.BlockStatement;
      if (isInList && moved.some(({ kind, node }) => kind === 'declaration' && contains(declaration, node)))
        splitDeclaration(context, declaration);
    }
  });
  return isSplit
    ? { ...unit, ...unitOf(unit.script, unit.format, revision, { globals: unit.globals, revealed: unit.revealed }) }
    : { ...unit, revision };
}

export function linkUnit(original: Unit, globals: Global[], names: AddedNames): Linked {
  const unit = splitMixed(original, globals, names);
  const linked: Linked = { unit, opening: [], closing: [], exported: [] };
  unit.revision.applyOrThrow((context) => {
    new Linker(context, linked, names).link(globals);
  });
  return linked;
}
