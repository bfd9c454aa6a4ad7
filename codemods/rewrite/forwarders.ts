// A kept file whose name has to stay can make way for an ES module of that name, which passes its value on.

import path from 'node:path';

import { detectStyle, quoted } from '../../src/core/text/code-style.js';
import { asUrl } from '../decide/specifiers.js';

import { finalPathOf, type RewriteContext } from './context.js';

export function writeForwarders(context: RewriteContext): void {
  for (const module of context.decisions.paths.forwarded) {
    const { path: file, syntax } = module;
    const { quote, semicolon, newline } = detectStyle(syntax.text, syntax.program);
    const name = path.basename(finalPathOf(context, file));
    const { isPublic, exportsByName } = context.analysis.constraints.of(module);
    const from = `from ${quoted(asUrl(`./${name}`), quote)}${semicolon}`;
    const lines = [
      `// ${name} is CommonJS. This file serves the code that looks for it by this name.`,
      `export { default, default as ${quoted('module.exports', quote)} } ${from}`,
      ...(isPublic || exportsByName ? [`export * ${from}`] : []),
    ];
    context.files.leaveBehind(file, lines.map((line) => line + newline).join(''));
  }
}
