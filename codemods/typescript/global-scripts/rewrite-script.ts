import path from 'node:path';

import { ts } from 'ts-morph';

import { appendTo } from '../../../src/core/collections.js';
import { relativeSpecifier } from '../../../src/core/resolution/specifier.js';
import { capitalize, freshName } from '../../../src/core/syntax/identifiers.js';
import { aliased } from '../../../src/core/syntax/module-syntax.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import {
  indentationAt,
  isBlankLine,
  lineEnd,
  lineStart,
  nextLineStart,
  startsLine,
} from '../../../src/core/text/lines.js';
import { dedent, indent } from '../../../src/core/text/reindent.js';
import { placeAdditions } from '../../rewrite/header.js';
import { ModuleEditor, type SyntaxEditor } from '../../rewrite/module-editor.js';

import { errorAt, hasModifier, type Script, type ScriptReader, type Shared } from './read-scripts.js';

/** Takes away the namespaces around a file's declarations. */
function dissolve({ editor, syntax, style }: SyntaxEditor, { dissolved }: Script): void {
  const { text, program } = syntax;
  const isDissolved = (node: ts.Node): boolean => dissolved.some((each) => each === node);
  for (const { body, end } of dissolved) {
    if (!body) continue;
    const outermost = ts.findAncestor(body.parent, (node) => !ts.isModuleDeclaration(node.parent)) ?? body.parent;
    if (ts.isModuleDeclaration(body) && !isDissolved(body))
      editor.replace([outermost.getStart(), body.getStart()], 'export namespace ');
    if (!ts.isModuleBlock(body)) continue;
    const [start, open, close] = [outermost.getStart(), body.getStart() + 1, end - 1];
    if (text.slice(open, lineEnd(text, open)).trim() !== '' || !startsLine(text, close) || !startsLine(text, start)) {
      editor.remove([start, open + (/^[ \t]*/.exec(text.slice(open))?.[0].length ?? 0)]);
      editor.remove([text.slice(0, close).trimEnd().length, end]);
      continue;
    }
    let [from, to] = [nextLineStart(text, open), lineStart(text, close)];
    while (from < to && isBlankLine(text, from)) from = nextLineStart(text, from);
    while (to > from && isBlankLine(text, to - 1)) to = lineStart(text, to - 1);
    editor.remove([lineStart(text, start), from]);
    editor.remove([to, text.slice(end, lineEnd(text, end)).trim() === '' ? nextLineStart(text, end) : end]);
  }
  // Inner blocks first, so that each line moves once, by all that it is indented.
  for (const { body } of dissolved.toReversed()) {
    const [first] = body && ts.isModuleBlock(body) ? body.statements : [];
    if (body && first)
      dedent(
        editor,
        program,
        [body.getStart() + 1, body.end - 1],
        startsLine(text, first.getStart()) ? indentationAt(text, first.getStart()) : style.indent,
      );
  }
}

function keepGlobal({ editor, syntax, style }: SyntaxEditor, statement: ts.Statement): void {
  const { text } = syntax;
  const start = statement.getStart(undefined, true);
  const keyword = /^declare\s+/.exec(statement.getText())?.[0].length ?? 0;
  editor.insertAfter(start, `declare global {${style.newline}${style.indent}`);
  editor.remove([statement.getStart(), statement.getStart() + keyword]);
  indent(editor, syntax.program, [start + 1, statement.end], style.indent);
  editor.insertBefore(lineEnd(text, statement.end), `${style.newline}}`);
}

function localNamesIn({ file, mentions, otherNames }: Script, reader: ScriptReader): Map<Shared, string> {
  const names = new Map<Shared, string>();
  const taken = new Set<string>();
  for (const shared of [...reader.shared.values()].filter(({ home }) => home === file)) {
    const [statement = file] = shared.statements;
    if (taken.has(shared.name))
      throw errorAt(
        statement,
        `Two namespaces in this file declare \`${shared.name}\`, and both would be at its top level.`,
      );
    const isHidden =
      otherNames.has(shared.name) &&
      mentions.some((each) => each.shared === shared && each.node.getText() !== shared.name);
    if (isHidden)
      throw errorAt(
        statement,
        `Without its namespace, \`${shared.name}\` could not be told from another name in this file.`,
      );
    taken.add(shared.name);
    names.set(shared, shared.name);
  }
  for (const { shared } of mentions) {
    if (names.has(shared)) continue;
    const isFree = (name: string): boolean => !taken.has(name) && !otherNames.has(name);
    const isBare = mentions.every((each) => each.shared !== shared || each.node.getText() === shared.name);
    const prefix = shared.namespace ?? 'shared';
    const prefixed =
      (/^[A-Z]/.test(shared.name) ? capitalize(prefix) : prefix.charAt(0).toLowerCase() + prefix.slice(1)) +
      capitalize(shared.name);
    const keepsName = isFree(shared.name) || (isBare && !taken.has(shared.name));
    const name = keepsName ? shared.name : freshName([prefixed], isFree);
    taken.add(name);
    names.set(shared, name);
  }
  return names;
}

/** `imported` are the scripts that it is to import, in order, whether or not it takes a name from them. */
export function rewriteScript(reader: ScriptReader, script: Script, syntax: Syntax, imported: Script[]): string {
  const { file, mentions } = script;
  const edits = new ModuleEditor({ syntax });
  const { editor } = edits;
  const isScript = (name: string): boolean =>
    [...reader.scripts.keys()].some(
      (each) =>
        path.resolve(each.fileName).replace(/\.tsx?$/, '') ===
        path.resolve(file.fileName, '..', name).replace(/\.tsx?$/, ''),
    );
  const references = file.referencedFiles.filter(({ fileName }) => isScript(fileName));
  for (const { pos } of references) editor.removeStatement([lineStart(syntax.text, pos), lineEnd(syntax.text, pos)]);
  for (const alias of script.aliases) editor.removeStatement([alias.getStart(), alias.end]);
  dissolve(edits, script);

  const usedElsewhere = new Set(
    [...reader.scripts.values()].flatMap((other) =>
      other === script ? [] : other.mentions.map(({ shared }) => shared),
    ),
  );
  const exported = [...usedElsewhere].flatMap(({ home, statements }) => (home === file ? statements : []));
  for (const statement of new Set(exported)) {
    const isInDottedName = ts.isModuleDeclaration(statement.parent);
    const start = ts.isClassDeclaration(statement)
      ? (statement.modifiers?.find(ts.isModifier) ??
        statement.getChildren().find(({ kind }) => kind === ts.SyntaxKind.ClassKeyword))
      : undefined;
    if (!isInDottedName && !hasModifier(statement, ts.SyntaxKind.ExportKeyword))
      editor.insertBefore((start ?? statement).getStart(), 'export ');
  }
  for (const statement of script.ambient) if (reader.isNeededElsewhere(script, statement)) keepGlobal(edits, statement);

  const names = localNamesIn(script, reader);
  for (const { node, shared } of mentions) {
    const name = names.get(shared) ?? shared.name;
    const key = ts.isShorthandPropertyAssignment(node.parent) && name !== node.getText() ? `${node.getText()}: ` : '';
    editor.replace([node.getStart(), node.end], key + name);
  }
  const taken = new Map<ts.SourceFile, Shared[]>();
  for (const shared of names.keys()) appendTo(taken, shared.home, shared);
  const imports = [...new Set([...imported.map((each) => each.file), ...taken.keys()])]
    .filter((home) => home !== file)
    .flatMap((home) => {
      const from = edits.quote(relativeSpecifier(file.fileName, home.fileName).replace(/\.tsx?$/, ''));
      const list = taken.get(home) ?? [];
      const isLoaded = imported.some((each) => each.file === home);
      const items = list.map((shared) => aliased(shared.name, names.get(shared) ?? shared.name));
      const isRun = mentions.some(({ shared, isValue }) => shared.home === home && isValue);
      const named =
        items.length > 0
          ? [`import ${list.some(({ isValue }) => isValue) ? '' : 'type '}{ ${items.join(', ')} } from ${from}`]
          : [];
      return isLoaded && !isRun ? [`import ${from}`, ...named] : named;
    });
  const isModule =
    imports.length > 0 || exported.length > 0 || script.dissolved.length > 0 || ts.isExternalModule(file);
  for (const code of imports) edits.topImports.push(code);
  if (!isModule && editor.toString().includes('declare global')) edits.topImports.push('export {}');
  placeAdditions(edits);
  return editor.toString();
}
