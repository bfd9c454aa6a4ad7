import type { Command, Word } from '../core/config/commands.js';
import type { Setting } from '../core/config/config.js';
import type { Manifest } from '../core/packages/manifest.js';
import type { ProjectFiles } from '../core/project/project-files.js';

/** What is known of one tool, mostly as data. Only `name` is needed. */
export interface Tool {
  /** As messages show it. */
  name: string;
  /** The page of its own docs that these facts come from. */
  docs?: string;

  // What shows that it is in use.

  /** A dependency on any of these. The first gives its version. By default, its name in lower case. */
  packages?: string[];
  /** Its programs, as scripts name them. By default, its name in lower case. */
  commands?: string[];
  /** Files beside package.json. */
  markerFiles?: string[];
  /** A key of `engines`. */
  engine?: string;
  /** Where its settings are: beside the package's or the workspace's package.json or, if `isNested`, anywhere in the package. */
  settings?: { files: RegExp; manifestKey?: string; isNested?: boolean };

  // How it loads its own config.

  /**
   * - `import`: it imports the file, and takes the default export.
   * - `commonjs`: it may be too old for ES modules, and finds the file as `.cjs` too.
   * - `fixed-name`: it looks for this very name, and probably uses `require`. From `cjsSince` on, it finds `.cjs` too.
   *
   * From `esmSince` on, it imports a config that is an ES module.
   */
  scriptConfig?: { name: RegExp; loading: 'import' | 'commonjs' | 'fixed-name'; cjsSince?: string; esmSince?: string };
  /** The name, up to the first dot, of a TypeScript config that it compiles itself. */
  typeScriptConfig?: string;

  // What it does with the project's files.

  /** It runs the command that follows it, as `npx` and `nyc` do. */
  launchesCommands?: boolean;
  /** Its first argument is a program for Node, which may lack its extension. */
  runsPrograms?: boolean;
  /** It may resolve and link modules in Node's place. */
  linksModules?: boolean;
  /** It bundles an application. A `strict` bundler reads imports differently under "type": "module". */
  bundles?: 'loose' | 'strict';
  /** It bundles TypeScript sources itself, and need not take `./a.js` for `./a.ts`. */
  bundlesTypeScript?: boolean;
  /** The parts of a file name by which it chooses a file for each platform. */
  platformSuffixes?: string[];
  /** Whether a command builds the package in a way that "type": "module" would disturb. */
  builds?: true | ((run: ToolRun) => boolean);
  /** It follows the exports of declarations, and never ends where a module exports its own namespace. */
  joinsDeclarations?: boolean;
  /** Its commands run the TypeScript compiler. */
  compilesTypeScript?: boolean;
  /** It loads the compiled files itself, and may need them to be CommonJS. */
  loadsOutput?: true | ((use: ToolUse) => boolean);
  /** A JSON file beside package.json, and the key in it that holds a command. */
  commandSetting?: { file: string; key: string };
  /** It looks into `require.main`, and has another way where an ES module is the program. */
  worksWithoutMain?: boolean;
  /** The project's files that it loads or runs by itself, which no `require` of the project shows. */
  entries?: (use: ToolUse) => Entry[];
  /** It starts a program from a script of its own, and names the program in this environment variable. */
  programVariable?: string;
  /** It installs packages where they cannot be read as files. */
  hidesPackages?: boolean;
  /** A method that sets it up, and the module that calls that method as it loads. */
  setUpCall?: { method: string; module: string };
  /** It wraps packages and builtins as they are required, and does not see an `import`. */
  tracesRequire?: boolean;
  /** The builtins whose members it replaces. */
  patchesBuiltins?: string[];
  /** Modules and commands that compile files as they are required, which does not happen to ES modules. */
  requireHooks?: { javaScript?: string[]; typeScript?: string[] };
  /** Whether it compiles TypeScript one file at a time, and so cannot tell a type from a value. */
  transpiles?: true | ((use: ToolUse) => boolean);
  /** It resolves aliases through a hook on `require`, which an `import` passes by. */
  hooksAliases?: boolean;
  aliases?: (use: ToolUse) => Alias[];
  /** Globs for the specifiers that it supplies with no package of that name. */
  virtualModules?: string[];
  /** The files whose default export it reads. A name is a path from the application's root, with no extension. */
  defaultExports?: {
    /** Each marks the root of an application whose dependencies are declared further up. */
    configs: string[];
    files: string[] | ((name: string, root: string, project: ProjectFiles) => boolean);
  };

  // Tests.

  tests?: {
    /** It loads tests itself, and lets them import any name from CommonJS. */
    hasOwnLoader?: boolean;
    /** The first release that also finds tests in `.cjs` and `.mjs` files, or `never`. */
    anyExtensionSince?: string;
    /** The first release that no longer finds tests in `.cjs` files. */
    noCjsSince?: string;
    /** The flags, and the keys of its settings, that list the extensions of tests. */
    extensionOptions?: string[];
    /** The module that its tests load. */
    module?: string;
    globals?: string[];
    /** Its `test` command runs Jest, through Babel. */
    runsJest?: boolean;
    /** A file that it loads before each test, by this name. */
    setUpFile?: string;
  };
  /** Functions that are given the specifier of a module, to mock it or to load it their own way. */
  mockCalls?: string[];
  /** Calls that it moves above the imports. */
  hoistedCalls?: string[];
  /**
   * How it reaches into the CommonJS loader.
   * - `target`: it loads the one module whose path it is given.
   * - `all`: it changes what `require` gives to every module that is loaded afterwards.
   * - `caller`: it looks up the file that calls it.
   */
  loaderHook?: {
    reaches: 'target' | 'all' | 'caller';
    /** Set where only these of its functions do so. */
    calls?: string[];
    /** The range of releases that also load a `.cjs` file, or `all`. */
    cjsReleases?: string;
    /** The releases under which all that the target loads has to be CommonJS too, or `all`. */
    deepReleases?: string;
    /** The releases that cannot be called from an ES module, since they take the caller's path from the stack. */
    stackReleases?: string;
    /** Its second argument holds stubs by specifier. Those are resolved from this file. */
    stubKeysFrom?: 'target' | 'caller';
    /** It does not go by the specifiers in the target, which may therefore change. */
    ignoresSpecifiers?: boolean;
    /** Keys that make a stub apply to every module. */
    globalStubKeys?: string[];
  };
  /** All that it does is to require the files of a folder. */
  requiresFolders?: boolean;
  /** Functions that require every file of the folder that they are given, relative to their caller. */
  folderLoaders?: string[];

  /** What its user has to do once the project has ES modules, if anything. */
  note?: string | ((use: ToolUse) => string | undefined);

  // Running it for `--verify-scripts`. `--watch`, `--watchAll`, `--fix` and `--write` count for every program.

  /** When it watches or serves until it is stopped. */
  keepsRunning?: RunCondition;
  /** When it rewrites sources or snapshots. */
  rewritesSources?: RunCondition;
  /** Matches the line of its summary that counts the tests: the group `tests`, less the group `skipped`. */
  testCount?: RegExp;
  /** It runs the package.json scripts that its arguments name: those of its own package, or of the whole workspace. */
  runsScripts?: 'package' | 'workspace';
}

/** Always, with any of these flags or subcommands, or as the function says. */
export type RunCondition = true | string[] | ((run: ToolRun) => boolean);

/** One place where a script runs a tool. */
export interface ToolRun {
  command: Command;
  /** The word that names the tool. */
  program: Word;
  args: Word[];
  /** The folder that it runs in. */
  folder: string;
  hasFlag: (...flags: string[]) => boolean;
  valuesOf: (...flags: string[]) => Word[];
}

/** Files that a tool loads by their names, which therefore stay. */
export interface Entry {
  /** Absolute: a file, which may lack its extension, a folder, or a glob. */
  pattern: string;
  /**
   * - `run`: as a program.
   * - `require`, `import`: it reads the exports that it gets that way. A tool that goes by the file's format imports.
   * - `compiled`: it turns the file, and what that loads, into CommonJS.
   * - `commonjs`: it cannot load an ES module, or needs the file's very bytes.
   */
  loading: 'run' | 'require' | 'import' | 'compiled' | 'commonjs';
  /** The exports that it reads, where its settings name them. */
  names?: string[];
  /** It reads the value of `module.exports` or of the default export, and no names. */
  readsDefault?: boolean;
  /** A default export would change how it treats the file. */
  takesNoDefault?: boolean;
  /** Its Node cannot `require` an ES module, whatever the version. */
  lacksRequireEsm?: boolean;
  /** The folder that is deployed, without the package.json above it. */
  deployedFolder?: string;
}

/** What one package says of a tool. */
export interface ToolUse {
  folder: string;
  manifest: Manifest;
  /** It is among the package's own dependencies. */
  isDeclared: boolean;
  /** It is declared, run, configured or marked by a file, in the package or its workspace. */
  isUsed: boolean;
  /** Whether the installed version or, failing that, the declared range is below this version. */
  isOlderThan: (version: string) => boolean;
  /** In the package's own scripts. */
  runs: ToolRun[];
  /** In those and in the workspace's. */
  allRuns: ToolRun[];
  /** The modules of its packages that a command or a config asks Node to load first. */
  preloads: string[];
  configs: Setting[];
  /** Reads any other file as a config. */
  readConfig: (file: string) => Setting;
  /** The values of these keys, at any depth of any config. */
  settings: (...keys: string[]) => Setting[];
}

/** With no name, the folder is searched for any bare specifier. */
export interface Alias {
  name?: string;
  target: string;
}

export function packagesOf({ name, packages }: Tool): string[] {
  return packages ?? [name.toLowerCase()];
}

export function commandsOf({ name, commands }: Tool): string[] {
  return commands ?? [name.toLowerCase()];
}
