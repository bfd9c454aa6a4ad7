// What runs a file. The phases ask what it can do, and never which tool it is.

import type { NodeTarget } from '../plan/node-target.js';

/** What Node can do in its newest release. A runtime lists those of them that it cannot. */
export type Capability =
  | 'importMeta'
  | 'importMetaDirname'
  | 'importMetaMain'
  | 'createRequire'
  | 'requireEsm'
  /** It runs TypeScript's `import x = require()` in an ES module. */
  | 'importEquals'
  /** `require` gives the value that is exported as 'module.exports'. */
  | 'moduleExportsAlias'
  /** It parses a string as the name of an export. */
  | 'stringExports'
  /** It finds a builtin as `node:fs`. */
  | 'nodePrefix'
  | 'jsonImports'
  /** It parses `with { type: 'json' }`, which is written only for a file that Node loads too. */
  | 'importAttributes'
  | 'topLevelAwait'
  /** `await import()` in place of a lazy `require` needs no further set-up. */
  | 'awaitImport'
  /** Builtins are there, whether or not the code that asks for them runs. */
  | 'builtins'
  /** A default import of CommonJS is the whole of `module.exports`, even if that has `__esModule`. */
  | 'nodeInterop'
  | 'mjsFiles'
  | 'extensionlessModules';

/** What a runtime does and Node does not. */
export type Trait =
  /** It loads style sheets and images, and takes the `module` field's build of a package. */
  | 'bundles'
  /** `require` of an image gives a module, whose default is the URL. */
  | 'wrapsAssets'
  /** It compiles the file to CommonJS whatever "type" says. */
  | 'ignoresPackageType'
  /** It does so to a `.js` file, and leaves a `.mjs` file to Node. */
  | 'needsMjs'
  /** `require` and `__dirname` stay defined. */
  | 'keepsModuleVariables'
  /** It runs the file's `import` statements afterwards just as it does now, and lets tests patch what they give. */
  | 'keepsImportSemantics'
  /** It runs TypeScript sources, and not the compiler's output. */
  | 'runsSources'
  /** It can be set up to let one `.cts` source require another. */
  | 'loadsCtsFiles'
  /** It compiles one file at a time, and cannot tell a type from a value. */
  | 'transpiles'
  /** What it builds becomes an ES module along with the sources. */
  | 'outputsModules'
  /** The file's tsconfig stays as it is, and with it the types that each import has. */
  | 'keepsCompilerOptions'
  /** It goes on building a CommonJS file of each source. */
  | 'outputsCommonJs'
  /** It leaves packages out of a CommonJS bundle, where a default import is the whole of what `require` gives. */
  | 'requiresPackages'
  /** It finds aliases in a way that an `import` with an extension passes by. */
  | 'hooksAliases'
  /** It reads the file and never runs it. */
  | 'onlyParses';

export interface Runtime {
  /** As it stands in the middle of a sentence. */
  name: string;
  /** Node itself loads the file, so "type", `engines` and import attributes apply. */
  isNode?: boolean;
  lacks: Capability[];
  traits?: Trait[];
  /** A member of `import.meta` that only it sets. */
  metaMarker?: string;
  /** Globals that it gives to CommonJS files only. An ES module imports one from the module given here, if any. */
  commonJsGlobals?: Record<string, string | undefined>;
  /** Such globals that an ES module takes from `import.meta`, so that they keep their declared types. */
  metaGlobals?: string[];
}

export function nodeRuntime(target: NodeTarget): Runtime {
  const features = [
    'importMetaDirname',
    'importMetaMain',
    'requireEsm',
    'jsonImports',
    'extensionlessModules',
  ] as const;
  const lacks: Capability[] = features.filter((feature) => !target[feature]);
  return {
    name: `Node ${target.version}`,
    isNode: true,
    lacks: target.requireEsm ? lacks : [...lacks, 'moduleExportsAlias'],
  };
}
