// Finds what global scripts share. A namespace that several files add to cannot be one module's, so its members become exports.

import path from 'node:path';

import { ts } from 'ts-morph';

import type { Reason } from '../../plan/reasons.js';
import { meaningOf } from '../compiler.js';

/** A name that will be at the top level of a module. */
export interface Shared {
  name: string;
  home: ts.SourceFile;
  /** The namespace that it was a member of. */
  namespace: string | undefined;
  statements: ts.Statement[];
  isValue: boolean;
}

export interface Mention {
  /** The name, with the dissolved namespaces before it. */
  node: ts.Node;
  shared: Shared;
  /** It is still there in the compiled code. */
  isValue: boolean;
  /** It is evaluated as the file loads. */
  isEager: boolean;
}

export interface Script {
  file: ts.SourceFile;
  /** The namespace declarations that dissolve, outermost first. */
  dissolved: ts.ModuleDeclaration[];
  /** Each `import Point = Geometry.Point`, whose work an import now does. */
  aliases: ts.ImportEqualsDeclaration[];
  /** Declarations that describe or add to the global scope, and have to go on doing so. */
  ambient: Set<ts.Statement>;
  mentions: Mention[];
  /** The names that mean something else in the file. */
  otherNames: Set<string>;
  /** It does more than declare things. */
  acts: boolean;
}

/** Ends the joining of a package's scripts, which then stay as they are. */
export class JoinError extends Error {
  readonly reason: Reason;

  constructor(file: string, offset: number, message: string) {
    super(message);
    this.reason = { code: 'shared-globals', file, offset, message };
  }
}

export function errorAt(node: ts.Node, message: string): JoinError {
  return new JoinError(path.resolve(node.getSourceFile().fileName), node.getStart(), message);
}

function namesDeclaredBy(node: ts.Node): ts.Identifier[] {
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(namesDeclaredBy);
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node))
    return [...node.elements].flatMap(namesDeclaredBy);
  if (ts.isIdentifier(node)) return [node];
  const { name } = node as ts.NamedDeclaration;
  return name && !ts.isImportEqualsDeclaration(node) ? namesDeclaredBy(name) : [];
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false);
}

function isEager(node: ts.Node): boolean {
  const isDeferred = (each: ts.Node): boolean =>
    (ts.isFunctionLike(each) && !ts.isParenthesizedExpression(each.parent)) ||
    (ts.isPropertyDeclaration(each) && !hasModifier(each, ts.SyntaxKind.StaticKeyword));
  return ts.findAncestor(node, isDeferred) === undefined;
}

function isInType(node: ts.Node): boolean {
  const isType = (each: ts.Node): boolean =>
    ts.isInterfaceDeclaration(each) ||
    (ts.isHeritageClause(each) && each.token === ts.SyntaxKind.ImplementsKeyword) ||
    (ts.isTypeNode(each) && !ts.isExpressionWithTypeArguments(each));
  return ts.findAncestor(node, isType) !== undefined;
}

function isWritten(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) {
    return (
      parent.left === node &&
      parent.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
      parent.operatorToken.kind <= ts.SyntaxKind.LastAssignment
    );
  }
  const isStep = ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent);
  return (
    isStep && (parent.operator === ts.SyntaxKind.PlusPlusToken || parent.operator === ts.SyntaxKind.MinusMinusToken)
  );
}

export class ScriptReader {
  readonly scripts = new Map<ts.SourceFile, Script>();
  readonly shared = new Map<ts.Node, Shared>();
  readonly #checker: ts.TypeChecker;
  /** By first declaration, since one name may have several symbols. */
  readonly #dissolved = new Set<ts.Node>();

  /** `files` are all the sources in the order of the compilation. Modules among them may use the scripts' names too. */
  constructor(checker: ts.TypeChecker, files: ts.SourceFile[]) {
    this.#checker = checker;
    for (const file of files) {
      const script: Script = {
        file,
        dissolved: [],
        aliases: [],
        ambient: new Set(),
        mentions: [],
        otherNames: new Set(),
        acts: false,
      };
      this.scripts.set(file, script);
      if (!ts.isExternalModule(file)) this.#declare(script, file.statements, undefined);
    }
    for (const script of this.scripts.values()) this.#visit(script, script.file);
  }

  /** Whether a global declaration merges with another, or another file may use it. */
  isNeededElsewhere(script: Script, statement: ts.Statement): boolean {
    return namesDeclaredBy(statement).some(
      (name) =>
        this.#declarationsOf(name).some(
          (each) => each.getSourceFile() !== script.file && !ts.isVariableDeclaration(each),
        ) ||
        [...this.scripts.values()].some(
          (other) =>
            other !== script &&
            other.otherNames.has(name.text) &&
            ![...other.ambient].flatMap(namesDeclaredBy).some(({ text }) => text === name.text),
        ),
    );
  }

  #declarationsOf(name: ts.Node): ts.Declaration[] {
    const symbol = ts.isShorthandPropertyAssignment(name.parent)
      ? this.#checker.getShorthandAssignmentValueSymbol(name.parent)
      : this.#checker.getSymbolAtLocation(name);
    return symbol ? (this.#checker.getExportSymbolOfSymbol(meaningOf(this.#checker, symbol)).declarations ?? []) : [];
  }

  #declare(script: Script, statements: readonly ts.Statement[], namespace: string | undefined): void {
    for (const statement of statements) {
      for (const name of namesDeclaredBy(statement)) {
        const declarations = this.#declarationsOf(name);
        const [first = name] = declarations;
        const homes = new Set(declarations.map((each) => each.getSourceFile()));
        const isAmbient =
          hasModifier(statement, ts.SyntaxKind.DeclareKeyword) ||
          (homes.size > 1 && ts.isInterfaceDeclaration(statement));
        if (isAmbient && namespace === undefined) {
          script.ambient.add(statement);
        } else if (homes.size === 1 || declarations.length === 0) {
          const shared = this.shared.get(first) ?? {
            name: name.text,
            home: script.file,
            namespace,
            statements: [],
            isValue: false,
          };
          shared.statements.push(statement);
          shared.isValue ||= !ts.isInterfaceDeclaration(statement) && !ts.isTypeAliasDeclaration(statement);
          this.shared.set(first, shared);
        } else if (
          ts.isModuleDeclaration(statement) &&
          statement.body &&
          declarations.every((each) => ts.isModuleDeclaration(each) && !each.getSourceFile().isDeclarationFile)
        ) {
          this.#dissolved.add(first);
          script.dissolved.push(statement);
          this.#declare(
            script,
            ts.isModuleBlock(statement.body) ? statement.body.statements : [statement.body as ts.ModuleDeclaration],
            name.text,
          );
        } else {
          throw errorAt(name, `\`${name.text}\` is declared in several files, and only one module can own it.`);
        }
      }
    }
  }

  #isDissolved(name: ts.Node): boolean {
    return this.#declarationsOf(name).some((each) => this.#dissolved.has(each));
  }

  #sharedAt(name: ts.Node): Shared | undefined {
    return this.#declarationsOf(name).flatMap((each) => this.shared.get(each) ?? [])[0];
  }

  #visitName(script: Script, name: ts.Identifier): void {
    const { parent } = name;
    const isMember =
      (ts.isPropertyAccessExpression(parent) && parent.name === name) ||
      (ts.isQualifiedName(parent) && parent.right === name);
    const isDeclared =
      (parent as ts.NamedDeclaration).name === name && !isMember && !ts.isShorthandPropertyAssignment(parent);
    const node = isMember ? parent : name;
    if (this.#isDissolved(name)) {
      const isQualifier = ts.isQualifiedName(node.parent) || ts.isPropertyAccessExpression(node.parent);
      if (!isDeclared && !isQualifier)
        throw errorAt(
          name,
          `The namespace \`${name.text}\` is used as one object, and its members come from several files.`,
        );
      return;
    }
    const shared = this.#sharedAt(name);
    if (!shared) {
      const isKey =
        isDeclared && (ts.isClassElement(parent) || ts.isTypeElement(parent) || ts.isObjectLiteralElement(parent));
      if (!isMember && !isKey) script.otherNames.add(name.text);
      return;
    }
    if (isDeclared) return;
    if (isMember && !this.#isDissolved(ts.isQualifiedName(parent) ? parent.left : parent.expression)) {
      throw errorAt(parent, `\`${name.text}\` is reached through the global object, where a module does not put it.`);
    }
    if (shared.home !== script.file && isWritten(node))
      throw errorAt(node, `\`${name.text}\` is assigned from another file, and an import is read-only.`);
    const isValue = !isInType(node);
    script.mentions.push({ node, shared, isValue, isEager: isValue && isEager(node) });
  }

  #visit(script: Script, node: ts.Node): void {
    if (
      ts.isImportEqualsDeclaration(node) &&
      !ts.isExternalModuleReference(node.moduleReference) &&
      (this.#isDissolved(node.name) || this.#sharedAt(node.name))
    ) {
      script.aliases.push(node);
      return;
    }
    if (ts.isIdentifier(node)) this.#visitName(script, node);
    const isAction =
      ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isDecorator(node) || ts.isExpressionStatement(node);
    script.acts ||= isAction && isEager(node);
    node.forEachChild((child) => {
      this.#visit(script, child);
    });
  }
}
