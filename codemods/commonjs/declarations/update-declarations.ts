// Keeps each .d.ts true to the script that it describes.
import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isRelative } from '../../../src/core/resolution/specifier.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { detectStyle } from '../../../src/core/text/code-style.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { Changes } from '../../changes.js';
import { foldersUpFrom, readText, relativePath } from '../../project/paths.js';
import type { ExportShape } from '../decide/export-shape.js';
import { fullSpecifier } from '../decide/specifiers.js';
import { requoted, type RewriteContext } from '../rewrite/specifiers.js';
import { type DeclarationFile, declaredValues } from './find-declarations.js';

/** TypeScript tells a declaration's format as Node tells a script's. */
function finalPathOf({ decisions }: RewriteContext, file: DeclarationFile): string {
  const { describes } = file;
  const ending = path.extname((describes && decisions.layout.renames.get(describes)) ?? '.js');
  return file.path.replace(/\.d\.ts$/, { '.cjs': '.d.cts', '.mjs': '.d.mts' }[ending] ?? '.d.ts');
}

function namespaceMembers(program: TSESTree.Program, name: string): TSESTree.Node[] {
  return program.body.flatMap((node) => (node.type === T.TSModuleDeclaration && node.id.type === T.Identifier && node.id.name === name ? (node.body?.body ?? []) : []));
}

function typeNames(statements: TSESTree.Node[]): string[] {
  return statements.flatMap((statement) => {
    const node = statement.type === T.ExportNamedDeclaration ? statement.declaration : statement;
    return node?.type === T.TSInterfaceDeclaration || node?.type === T.TSTypeAliasDeclaration ? [node.id.name] : [];
  });
}

/** `export = a` becomes the default, and what could be imported from its namespace still can. */
function rewriteExportAssignment(editor: TextEditor, { program, text }: DeclarationFile, shape: ExportShape): void {
  const assignment = program.body.find((node) => node.type === T.TSExportAssignment);
  if (!assignment) return;
  const { expression } = assignment;
  editor.replace([assignment.range[0], expression.range[0]], 'export default ');
  if (expression.type !== T.Identifier) return;

  const { newline, quote } = detectStyle(text, program);
  const semicolon = text[assignment.range[1] - 1] === ';' ? ';' : '';
  const members = namespaceMembers(program, expression.name);
  const exported = shape.kind === 'named' ? shape.exports.map(({ name }) => name) : shape.kind === 'value' ? shape.names : [];
  const names = new Set([...typeNames(members), ...declaredValues(members, false).filter((name) => exported.includes(name))]);
  const taken = new Set([...typeNames(program.body), ...declaredValues(program.body, false), expression.name]);
  const lines = [...names].filter((name) => !taken.has(name)).map((name) => `export import ${name} = ${expression.name}.${name}`);
  if (shape.answersRequire) lines.unshift(`export { ${expression.name} as ${quote}module.exports${quote} }`);
  editor.insertAfter(assignment.range[1], lines.map((line) => newline + line + semicolon).join(''));
}

function updateSpecifiers(context: RewriteContext, editor: TextEditor, file: DeclarationFile, isModule: boolean): void {
  const { analysis, decisions } = context;
  walk(file.program, (node) => {
    const isSpecifier = node.parent?.type === T.TSExternalModuleReference || node.parent?.type === T.TSImportType || (node.parent && 'source' in node.parent && node.parent.source === node);
    if (node.type !== T.Literal || typeof node.value !== 'string' || !isSpecifier || !isRelative(node.value)) return;
    const stem = path.resolve(path.dirname(file.path), node.value).replace(/\.js$/, '');
    const target = analysis.declarations.files.find((other) => other.path === `${stem}.d.ts` || other.path === path.join(stem, 'index.d.ts'));
    if (!target) return;
    const asScript = (declaration: string): string => declaration.replace(/\.d\.([cm]?)ts$/, '.$1js');
    const finalPath = finalPathOf(context, target);
    if (isModule || finalPath !== target.path) {
      editor.replace(node.range, requoted(file.text, node, fullSpecifier(file.path, node.value, asScript(target.path), asScript(finalPath))));
    }
    const declaration = node.parent.parent;
    const becomesDefault = target.describes && decisions.conversions.has(target.describes) && target.program.body.some(({ type }) => type === T.TSExportAssignment);
    if (becomesDefault && declaration?.type === T.TSImportEqualsDeclaration && declaration.parent.type === T.Program) {
      editor.replace([declaration.id.range[1], node.range[0]], ' from ');
      editor.remove([node.range[1], node.parent.range[1]]);
    }
  });
}

export function updateDeclarations(context: RewriteContext, changes: Changes): void {
  const { analysis, decisions } = context;
  const { types } = decisions.layout;
  for (const file of analysis.declarations.files.filter((each) => !analysis.project.isExcluded(each.path))) {
    const shape = file.describes && decisions.conversions.get(file.describes)?.shape;
    const folder = [...foldersUpFrom(path.dirname(file.path))].find((each) => types.has(each) || analysis.project.packages.has(each));
    const finalPath = finalPathOf(context, file);
    const editor = changes.edit(file.path);
    if (shape) rewriteExportAssignment(editor, file, shape);
    updateSpecifiers(context, editor, file, shape !== undefined || (finalPath === file.path && types.get(folder ?? '') === 'module'));
    if (finalPath === file.path) continue;

    changes.rename(file.path, finalPath);
    const manifest = path.join(analysis.project.packageOf(file.path).folder, 'package.json');
    const name = relativePath(path.dirname(manifest), file.path);
    const spellings = [`"${name}"`, `"./${name}"`].filter((spelling) => readText(manifest).includes(spelling));
    for (const spelling of spellings) {
      const manifestEditor = changes.edit(manifest);
      const text = manifestEditor.original;
      for (let at = text.indexOf(spelling); at !== -1; at = text.indexOf(spelling, at + 1)) {
        manifestEditor.replace([at, at + spelling.length], spelling.replace(/\.ts"$/, `${path.extname(finalPath)}"`));
      }
    }
  }
}
