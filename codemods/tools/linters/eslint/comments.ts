// A comment that switches off a rule about `require` is reported as unused once the `require` is gone.
// https://eslint.org/docs/latest/use/configure/rules#report-unused-eslint-disable-comments

import type { Comment } from '../../../../src/core/syntax/parse.js';
import type { Syntax } from '../../../../src/core/syntax/syntax.js';
import { newlineOf } from '../../../../src/core/text/code-style.js';
import {
  endsLine,
  lineEnd,
  lineStart,
  nextLineStart,
  type Range,
  startsLine,
} from '../../../../src/core/text/lines.js';
import type { TextEditor } from '../../../../src/core/text/text-editor.js';

import { twinOf } from './rules.js';

/** These pass by a `require` that the file declares itself, and find nothing else in an ES module. */
const ONLY_FOR_COMMONJS =
  /^(?:(?:n\/|node\/)?global-require|strict|n(?:ode)?\/(?:exports-style|no-exports-assign)|@typescript-eslint\/no-require-imports|import(?:-x)?\/no-import-module-exports)$/;
const ABOUT_REQUIRE = /require|no-commonjs$|prefer-module$/;
const ABOUT_OTHER_THINGS = /(?:^|\/)require-|-required?-|required/;
const ABOUT_DIRNAME = /no-path-concat$/;

const DIRECTIVE = /^(\s*eslint-(disable-next-line|disable-line|disable|enable)\s+)([\w@][^]*?)(?=\s+--|\s*$)/;

function coveredBy(kind: string, { start, end }: Comment, text: string): Range {
  if (kind === 'disable-line') return [lineStart(text, start), start];
  const next = nextLineStart(text, end);
  return kind === 'disable-next-line' ? [next, lineEnd(text, next)] : [0, text.length];
}

/** The names that take a rule's place in a comment that covers this code. */
function successorsOf(name: string, code: string): string[] {
  const requires = /\brequire\s*[(.]/.test(code);
  const twin = twinOf(name);
  if (twin) return [...(requires ? [name] : []), ...(/\b(?:import|from)\b/.test(code) ? [twin] : [])];
  if (ABOUT_DIRNAME.test(name)) return /__(?:dir|file)name/.test(code) ? [name] : [];
  const isAboutRequire = ABOUT_REQUIRE.test(name) && !ABOUT_OTHER_THINGS.test(name);
  return ONLY_FOR_COMMONJS.test(name) || (isAboutRequire && !requires) ? [] : [name];
}

function removeComment(editor: TextEditor, { start, end }: Comment): void {
  const text = editor.original;
  if (startsLine(text, start) || !endsLine(text, end)) editor.removeStatement([start, end]);
  else editor.remove([text.slice(0, start).trimEnd().length, end]);
}

/** `syntax` is that of the editor's text. */
export function updateDirectives(editor: TextEditor, { comments, text }: Syntax): void {
  for (const comment of comments) {
    const [, lead = '', kind, list = ''] = DIRECTIVE.exec(comment.value) ?? [];
    if (kind === undefined) continue;
    const code = text.slice(...coveredBy(kind, comment, text));
    const names = list.split(/\s*,\s*/);
    const left = [...new Set(names.flatMap((name) => successorsOf(name, code)))];
    const start = comment.start + '//'.length + lead.length;
    if (left.length === 0) removeComment(editor, comment);
    else if (left.join() !== names.join()) editor.replace([start, start + list.length], left.join(', '));
  }
}

/** Switches rules off for a whole file, where the linter has no config to do so in. */
export function disableRules(editor: TextEditor, names: string[]): void {
  const text = editor.original;
  const top = text.startsWith('#!') ? nextLineStart(text, 0) : 0;
  if (names.length > 0) editor.insertAfter(top, `/* eslint-disable ${names.join(', ')} */${newlineOf(text)}`);
}
