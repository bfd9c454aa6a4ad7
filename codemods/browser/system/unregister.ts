// Turns `System.register` back into the module that it was compiled from.

import { DefinitionType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { appendTo } from '../../../src/core/collections.js';
import { systemRegistration } from '../../../src/core/patterns/amd.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import { isBindingName, isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import {
  callOf,
  contains,
  isDiscarded,
  isFunction,
  isWritten,
  lastName,
  memberOf,
  type Node,
  propertyName,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { afterOperator } from '../../../src/core/syntax/tokens.js';
import { quoted } from '../../../src/core/text/code-style.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { type EditedScript, refuse } from '../read/application.js';
import { lift, variablesOf } from '../read/lift.js';
import { splitDeclarations } from '../read/split-declaration.js';
import { addStatements } from '../rewrite/add-statements.js';
import { addExports } from '../rewrite/exports.js';

import { pairsOf, readRegistration, type Registration } from './registration.js';

/** A placeholder for `export` and `import.meta`, which do not parse until the wrapper is gone. */
const PLACEHOLDER = '__thisModule';

function renamed(from: string, to: string): string {
  const nameCode = (name: string): string => (isIdentifierName(name) ? name : JSON.stringify(name));
  return from === to ? nameCode(from) : `${nameCode(from)} as ${nameCode(to)}`;
}

class RegisterUnwrapper {
  readonly imports: string[] = [];
  /** The names under which each variable is exported. */
  readonly exported = new Map<string, string[]>();
  /** The variables that only held an import, or the loader's name for the module. */
  readonly obsolete = new Set<string>();
  readonly #context: RepairContext;
  readonly #file: EditedScript;
  readonly registration: Registration;

  constructor(context: RepairContext, file: EditedScript) {
    this.#context = context;
    this.#file = file;
    this.registration = readRegistration(file);
  }

  #readSetter(setter: Node | null | undefined, specifier: string): void {
    const { syntax, style } = this.#context;
    const source = quoted(specifier, style.quote);
    const steps = isFunction(setter) && setter.body.type === T.BlockStatement ? setter.body.body : [];
    const given = isFunction(setter) && setter.params[0] ? syntax.bindings.variableOf(setter.params[0]) : undefined;
    const nameIn = (value: Node): string | undefined => {
      if (syntax.bindings.variableOf(value) === given) return '*';
      return value.type === T.MemberExpression && syntax.bindings.variableOf(value.object) === given
        ? propertyName(value)
        : undefined;
    };
    const refuseSetter = (): never =>
      refuse(this.#file, setter ?? undefined, 'One of its `setters` does more than copy names from a dependency.');
    if (
      steps.some(({ type }) => type === T.ForInStatement) ||
      (setter && /\bexportStar_\d+\(/.test(syntax.text.slice(...setter.range)))
    ) {
      if (steps.length > 3) refuseSetter();
      this.imports.push(`export * from ${source}`);
      for (const { name } of variablesOf(syntax, this.registration.declare))
        if (/^export(?:Star|edNames)_\d+$/.test(name)) this.obsolete.add(name);
      return;
    }
    const [named, passed, lines]: [string[], string[], string[]] = [[], [], []];
    for (const step of steps.map((each) => (each.type === T.ExpressionStatement ? each.expression : refuseSetter()))) {
      const pairs =
        step.type === T.CallExpression && this.registration.exportCalls.includes(step) ? pairsOf(step) : undefined;
      for (const [name, value] of pairs ?? []) {
        const taken = nameIn(value) ?? refuseSetter();
        if (taken === '*') lines.push(`export * as ${name} from ${source}`);
        else passed.push(renamed(taken, name));
      }
      if (pairs) continue;
      const [local, taken] =
        step.type === T.AssignmentExpression && step.left.type === T.Identifier
          ? [step.left.name, nameIn(step.right) ?? refuseSetter()]
          : refuseSetter();
      this.obsolete.add(local);
      if (taken === '*') lines.push(`import * as ${local} from ${source}`);
      else if (taken === 'default') lines.unshift(`import ${local} from ${source}`);
      else named.push(renamed(taken, local));
    }
    const [first] = lines;
    if (named.length > 0 && first !== undefined && /^import [^*]/.test(first))
      lines[0] = first.replace(' from ', `, { ${named.join(', ')} } from `);
    else if (named.length > 0) lines.push(`import { ${named.join(', ')} } from ${source}`);
    if (passed.length > 0) lines.push(`export { ${passed.join(', ')} } from ${source}`);
    this.imports.push(...(lines.length > 0 ? lines : [`import ${source}`]));
  }

  #variableIn(value: Node): string | undefined {
    const { declare, execute } = this.registration;
    const last = value.type === T.SequenceExpression ? (value.expressions.at(-1) ?? value) : value;
    const name =
      last.type === T.AssignmentExpression ? last.left : last.type === T.UpdateExpression ? last.argument : last;
    const variable = this.#context.syntax.bindings.variableOf(name);
    const isTop =
      variable &&
      [declare, execute].some((fn) => variable.scope.block === fn) &&
      variable.defs[0]?.type !== DefinitionType.Parameter;
    return isTop ? variable.name : undefined;
  }

  #rewriteExport(call: TSESTree.CallExpression): void {
    const { editor } = this.#context;
    const pairs = pairsOf(call) ?? refuse(this.#file, call, 'The name of one of its exports is computed.');
    // `_export('a', void 0)` only announces a name.
    const real = pairs.filter(([, value]) => value.type !== T.UnaryExpression || value.operator !== 'void');
    for (const [name, value] of real) {
      const variable = this.#variableIn(value);
      const isAtTop = isDiscarded(call) && call.parent.parent === this.registration.execute.body && pairs.length === 1;
      if (variable !== undefined && !this.exported.get(variable)?.includes(name))
        appendTo(this.exported, variable, name);
      const isDeclared =
        variable === undefined &&
        isAtTop &&
        (name === 'default' ||
          (isBindingName(name) && !this.#context.syntax.all(T.Identifier).some((each) => each.name === name)));
      if (variable === undefined && !isDeclared)
        refuse(this.#file, call, `It exports \`${name}\` with a value that is not one of its top-level variables.`);
      if (value.type === T.Identifier && isDiscarded(call) && !isDeclared) continue;
      if (real.length > 1) refuse(this.#file, call, 'It sets several exports at once.');
      const needsParentheses =
        !isDeclared && !/^(?:Expression|Return)Statement$/.test(call.parent.type) && value.type !== T.Identifier;
      editor.replace(
        [call.range[0], value.range[0]],
        isDeclared ? `${PLACEHOLDER}.${name} = ` : needsParentheses ? '(' : '',
      );
      editor.replace([value.range[1], call.range[1]], needsParentheses ? ')' : '');
      return;
    }
    editor.removeStatement(call.parent.range);
  }

  #rewriteContext(): void {
    const { context } = this.registration;
    for (const read of context ? readsOf(context) : []) {
      const member = memberOf(read);
      const name = member && lastName(member);
      const variable = enclosingVariable(read);
      if (member && (name === 'meta' || (name === 'import' && callOf(member))))
        this.#context.editor.replace(member.range, name === 'meta' ? `${PLACEHOLDER}.meta` : 'import');
      else if (
        variable?.name === '__moduleName' &&
        this.#context.syntax.bindings.variableOf(variable)?.references.length === 1
      )
        this.obsolete.add(variable.name);
      else refuse(this.#file, read, `It uses the loader’s \`${name ?? 'context'}\`.`);
    }
  }

  /** Leaves one function, with the body of `execute` at its end. */
  rewrite(): this {
    const { specifiers, setters, exportCalls, execute, exit, declare } = this.registration;
    const { syntax } = this.#context;
    for (const [index, specifier] of specifiers.entries()) this.#readSetter(setters[index], specifier);
    const isObsolete = (call: Node): boolean =>
      variablesOf(syntax, declare).some(
        ({ name, defs }) => this.obsolete.has(name) && defs.some(({ node }) => contains(node, call)),
      );
    for (const call of exportCalls)
      if (!setters.some((setter) => setter && contains(setter, call)) && !isObsolete(call)) this.#rewriteExport(call);
    this.#rewriteContext();
    const outer = variablesOf(syntax, declare).map(({ name }) => name);
    if (variablesOf(syntax, execute).some(({ name }) => outer.includes(name)))
      refuse(this.#file, execute, 'A variable in `execute` has the same name as one outside it.');
    if (execute.async && !declare.async) this.#context.editor.insertBefore(declare.range[0], 'async ');
    lift(this.#context, { statement: exit, fn: execute, declarations: [] });
    return this;
  }
}

function enclosingVariable(node: Node): TSESTree.Identifier | undefined {
  let variable = node.parent;
  while (variable && variable.type !== T.VariableDeclarator && !isFunction(variable)) variable = variable.parent;
  return variable?.type === T.VariableDeclarator && variable.id.type === T.Identifier ? variable.id : undefined;
}

/** Returns the specifiers that the module imports. */
export function unregister(file: EditedScript): string[] {
  const { repaired } = file;

  const { imports, exported, obsolete, registration } = repaired.applyOrThrow((context) =>
    new RegisterUnwrapper(context, file).rewrite(),
  );
  repaired.applyOrThrow((context) => {
    const { call, factory } = systemRegistration(context.syntax.bindings) ?? {};
    if (call && isFunction(factory))
      lift(context, { statement: topLevelStatement(call), fn: factory, declarations: [] });
  });
  repaired.applyOrThrow(({ syntax, editor }) => {
    for (const node of syntax.bindings.freeIdentifiers(PLACEHOLDER)) {
      const member = memberOf(node) ?? node;
      const name = lastName(member) ?? '';
      if (!isWritten(member)) editor.replace(member.range, 'import.meta');
      else
        editor.replace(
          [member.range[0], afterOperator(syntax.text, member.range[1])],
          `export ${name === 'default' ? name : `const ${name} =`} `,
        );
    }
  });
  const declaredBy = (statement: Node): string[] =>
    statement.parent?.type === T.Program ? repaired.syntax.bindings.declaredBy(statement).map(({ name }) => name) : [];
  splitDeclarations(repaired, (statement) =>
    declaredBy(statement).some((name) => obsolete.has(name) || exported.has(name)),
  );
  repaired.applyOrThrow(({ syntax, editor }) => {
    for (const statement of syntax.program.body)
      if (obsolete.has(declaredBy(statement)[0] ?? '')) editor.removeStatement(statement.range);
  });
  const plain = [...exported].flatMap(([variable, names]) => (names.includes(variable) ? [variable] : []));
  const aliases = [...exported].flatMap(([variable, names]) =>
    names.filter((name) => name !== variable).map((name) => renamed(variable, name)),
  );
  addStatements(repaired, { topImports: imports });
  addExports(repaired, plain, true, aliases);
  return registration.specifiers;
}
