// Gives a declaration file the exports that its converted script has.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { detectStyle } from '../../src/core/text/code-style.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import { type DeclarationFile, declaredValues } from '../analyze/declarations.js';
import type { ExportShape } from '../decide/export-shape.js';

function declarationsIn(statements: Node[]): Node[] {
  return statements.flatMap((statement) =>
    statement.type === T.ExportNamedDeclaration ? (statement.declaration ?? []) : statement,
  );
}

function isNamed(node: Node, name: string): boolean {
  return 'id' in node && node.id?.type === T.Identifier && node.id.name === name;
}

function namespaceMembers(program: TSESTree.Program, name: string): Node[] {
  return program.body.flatMap((node) =>
    node.type === T.TSModuleDeclaration && isNamed(node, name) ? (node.body?.body ?? []) : [],
  );
}

/** What can be imported with no value behind it. */
function typeNames(statements: Node[]): string[] {
  return declarationsIn(statements).flatMap((node) => {
    const isType =
      node.type === T.TSInterfaceDeclaration ||
      node.type === T.TSTypeAliasDeclaration ||
      node.type === T.TSModuleDeclaration ||
      (node.type === T.TSEnumDeclaration && node.const);
    return isType && node.id.type === T.Identifier ? [node.id.name] : [];
  });
}

/** The properties that the file spells out for `declare const name: …`, or as static members of `declare class name`. */
function propertyNames(program: TSESTree.Program, name: string): string[] {
  const declarations = declarationsIn([...program.body, ...namespaceMembers(program, name)]);
  const type = declarations
    .flatMap((node) => (node.type === T.VariableDeclaration ? node.declarations : []))
    .find((node) => isNamed(node, name))?.id.typeAnnotation?.typeAnnotation;
  const reference = type?.type === T.TSTypeReference ? type.typeName : undefined;
  const typeName =
    reference?.type === T.TSQualifiedName
      ? reference.right.name
      : reference?.type === T.Identifier
        ? reference.name
        : '';
  const members = [type, ...declarations].flatMap((node): Node[] => {
    if (node?.type === T.TSTypeLiteral) return node.members;
    if (node?.type === T.TSInterfaceDeclaration && isNamed(node, typeName)) return node.body.body;
    return node?.type === T.ClassDeclaration && isNamed(node, name)
      ? node.body.body.filter((member) => 'static' in member && member.static)
      : [];
  });
  return members.flatMap((member) => ('key' in member && 'computed' in member ? (propertyName(member) ?? []) : []));
}

/** What could be imported by name from `export = value`, as exports of their own. */
function namedExportsOf(program: TSESTree.Program, value: string, shape: ExportShape): string[] {
  const members = namespaceMembers(program, value);
  const exported =
    shape.kind === 'named' ? shape.exports.map(({ name }) => name) : shape.kind === 'value' ? shape.names : [];
  const inNamespace = new Set([
    ...typeNames(members),
    ...declaredValues(members, false).filter((name) => exported.includes(name)),
  ]);
  const properties = propertyNames(program, value).filter((name) => exported.includes(name));
  const imported = program.body.flatMap((node) =>
    node.type === T.ImportDeclaration
      ? node.specifiers.map(({ local }) => local.name)
      : node.type === T.TSImportEqualsDeclaration
        ? [node.id.name]
        : [],
  );
  const taken = new Set([...typeNames(program.body), ...declaredValues(program.body, false), ...imported, value]);

  return [...new Set([...inNamespace, ...properties])].flatMap((name) => {
    const local = taken.has(name) ? `${name}_` : name;
    const declaration = inNamespace.has(name)
      ? `import ${local} = ${value}.${name}`
      : `declare const ${local}: typeof ${value}.${name}`;
    return local === name ? [`export ${declaration}`] : [declaration, `export { ${local} as ${name} }`];
  });
}

function hasDefault({ body }: TSESTree.Program): boolean {
  return body.some((node) => {
    const names =
      node.type === T.ExportNamedDeclaration
        ? node.specifiers.map(({ exported }) => exported)
        : node.type === T.ExportAllDeclaration
          ? [node.exported]
          : [];
    return (
      node.type === T.ExportDefaultDeclaration ||
      names.some((name) => name?.type === T.Identifier && name.name === 'default')
    );
  });
}

/** `self` is the specifier by which the file can name itself. */
export function rewriteExports(
  editor: TextEditor,
  { program, text }: DeclarationFile,
  shape: ExportShape,
  self: string,
): void {
  const { newline, quote } = detectStyle(text, program);
  const addAfter = (node: Node, lines: string[]): void => {
    const semicolon = /;\s*$/m.test(text) ? ';' : '';
    const lineEnd = node.range[1] + (/^[ \t]*\/\/[^\r\n]*/.exec(text.slice(node.range[1]))?.[0].length ?? 0);
    editor.insertAfter(lineEnd, lines.map((line) => newline + line + semicolon).join(''));
  };

  const assignment = program.body.find((node) => node.type === T.TSExportAssignment);
  if (assignment) {
    const { expression } = assignment;
    editor.replace([assignment.range[0], expression.range[0]], 'export default ');
    if (expression.type !== T.Identifier) return;
    const forRequire = shape.hasModuleExportsAlias
      ? [`export { ${expression.name} as ${quote}module.exports${quote} }`]
      : [];
    addAfter(assignment, [...forRequire, ...namedExportsOf(program, expression.name, shape)]);
    return;
  }

  // TypeScript makes up a default for CommonJS, and for an ES module it has to be declared.
  const last = program.body.at(-1);
  const scriptHasDefault = shape.kind === 'value' || (shape.kind === 'named' && shape.withDefault);
  const isModule = program.body.some(({ type }) => type.startsWith('Export'));
  if (last && scriptHasDefault && isModule && !hasDefault(program))
    addAfter(last, [`export * as default from ${quote}${self}${quote}`]);
}
