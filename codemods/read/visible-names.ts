import path from 'node:path';

import { initSync, parse as lexCommonJs } from 'cjs-module-lexer';
import { parse as lexModule } from 'es-module-lexer';

import { parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { readBytes, readText } from '../../src/core/project/read-file.js';
import type { Resolver } from '../../src/core/resolution/resolver.js';

/** What `import` finds in a file. */
export interface VisibleNames {
  isModule: boolean;
  names: Set<string>;
  /** In an ES module, the variable behind each name. */
  locals: Map<string, string | undefined>;
  /** The files that it passes names on from, or imports. */
  sources: Set<string>;
}

function hasModuleType(file: string): boolean {
  if (/\.[cm]js$/.test(file)) return file.endsWith('.mjs');
  for (const folder of foldersUpFrom(path.dirname(file))) {
    const text = readBytes(path.join(folder, 'package.json'))?.toString();
    if (text !== undefined) return parseManifest(text)?.type === 'module';
  }
  return false;
}

interface Lexed {
  isModule: boolean;
  locals: [string, string | undefined][];
  forwarded: string[];
  imported: string[];
}

function lex(file: string, source = readText(file), mayBeCommonJs = !hasModuleType(file)): Lexed {
  const text = source.replace(/^\uFEFF/, '');
  try {
    if (mayBeCommonJs) {
      initSync();
      const { exports, reexports } = lexCommonJs(text);
      return { isModule: false, locals: exports.map((name) => [name, undefined]), forwarded: reexports, imported: [] };
    }
  } catch {
    // It has `import` or `export`, and Node takes such a file for a module.
  }
  try {
    const [imports, exports, , hasModuleSyntax] = lexModule(text);
    return {
      isModule: hasModuleSyntax || hasModuleType(file),
      locals: exports.flatMap((each) =>
        each.type === 'reexport-all' ? [] : [[each.name, each.type === 'direct' ? localOf(text, each) : undefined]],
      ),
      forwarded: exports.flatMap((each) => (each.type === 'reexport-all' ? [each.from] : [])),
      imported: imports.flatMap((each) => (each.type === 'static' ? [each.specifier] : [])),
    };
  } catch {
    return { isModule: false, locals: [], forwarded: [], imported: [] };
  }
}

function localOf(text: string, { localName, end }: { localName: string | undefined; end: number }): string | undefined {
  // The lexer gives no name for `export default name`.
  return localName ?? /^\s+([\w$]+)\s*(?:;|$)/m.exec(text.slice(end, end + 200))?.[1];
}

/**
 * Finds the names with the lexers that Node itself uses, and follows re-exports as Node does.
 * `asCommonJs` is the file's text, to be read as CommonJS whatever the disk has.
 */
export function visibleNames(resolver: Resolver, entry: string, asCommonJs?: string): VisibleNames {
  const visible: VisibleNames = { isModule: false, names: new Set(), locals: new Map(), sources: new Set() };
  const files = new Set([entry]);
  for (const file of files) {
    const { isModule, locals, forwarded, imported } =
      file === entry && asCommonJs !== undefined ? lex(file, asCommonJs, true) : lex(file);
    if (file === entry) Object.assign(visible, { isModule, locals: new Map(locals) });
    for (const [name] of locals) if (file === entry || !visible.isModule || name !== 'default') visible.names.add(name);
    for (const specifier of [...forwarded, ...imported]) {
      const resolution = resolver.resolve(file, specifier, isModule ? 'import' : 'require');
      if (resolution.kind !== 'file' || !/\.[cm]?js$/.test(resolution.path)) continue;
      visible.sources.add(resolution.path);
      if (forwarded.includes(specifier)) files.add(resolution.path);
    }
  }
  return visible;
}
