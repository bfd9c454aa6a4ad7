import path from 'node:path';

import { initSync, parse as lexCommonJs } from 'cjs-module-lexer';
import { parse as lexModule } from 'es-module-lexer';

import { memoize } from '../../src/core/collections.js';
import { parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { readBytes, readText } from '../../src/core/project/read-file.js';
import { remember } from '../../src/core/project/remember.js';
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

/** The "type" of each folder, for as long as a resolver's view of the disk lasts. */
const moduleFolders = new WeakMap<Resolver, (folder: string) => boolean>();

function isModuleFolder(start: string): boolean {
  for (const folder of foldersUpFrom(start)) {
    const text = readBytes(path.join(folder, 'package.json'))?.toString();
    if (text !== undefined) return parseManifest(text)?.type === 'module';
  }
  return false;
}

function hasModuleType(resolver: Resolver, file: string): boolean {
  if (/\.[cm]js$/.test(file)) return file.endsWith('.mjs');
  return remember(moduleFolders, resolver, () => memoize(isModuleFolder))(path.dirname(file));
}

interface Lexed {
  isModule: boolean;
  locals: [string, string | undefined][];
  forwarded: string[];
  imported: string[];
}

function lex(source: string, isModuleByType: boolean, mayBeCommonJs = !isModuleByType): Lexed {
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
      isModule: hasModuleSyntax || isModuleByType,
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
    const isModuleByType = hasModuleType(resolver, file);
    const { isModule, locals, forwarded, imported } =
      file === entry && asCommonJs !== undefined
        ? lex(asCommonJs, isModuleByType, true)
        : lex(readText(file), isModuleByType);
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
