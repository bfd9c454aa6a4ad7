import { BROWSER_NEXT_STEPS } from './browser-reasons.js';

/** Each reason's way out. The codes are stable, and docs/reasons.md has a section for each. */
export const NEXT_STEPS = {
  ...BROWSER_NEXT_STEPS,

  // Why a file is bridged.
  'lazy-require': 'Move it to the top of the file if loading it early is harmless, or use `await import()`.',
  'conditional-require': 'Move it to the top of the file if always loading it is harmless, or use `await import()`.',
  'optional-require': 'Use `await import()`, which fails with the code ERR_MODULE_NOT_FOUND.',
  'computed-require': 'Use `await import()` with a full file name, or list the modules as imports.',
  'load-order': 'Move the earlier code into a module of its own and import that first, or use `await import()`.',
  'require-api': 'Use `import.meta.resolve` or `import()` where they can do the job.',
  'unresolved-require': 'Import it by its full name once it is installed or built, or remove the call.',
  'dual-package': 'Import it once all that use it load the same build.',
  'not-importable': 'Leave it, or read the file with `node:fs`.',
  'untyped-require': 'Install or write its types, fix what the compiler then reports, and import it.',
  'hooked-require': 'Load the hook’s own loader for ES modules with `node --import`, then import it.',
  'needs-require': 'Leave it until that module no longer depends on how it is loaded.',

  // Why a file is kept.
  'syntax-error': 'Fix or split the file, then run `esmith migrate` on this file.',
  excluded: 'Run `esmith migrate` on this file, without that --exclude.',
  generated: 'Change what generates or supplies the file.',
  fixture: 'Nothing, unless the tests should cover ES modules.',
  'read-as-text': 'Convert it by hand, together with the code that reads it.',
  'page-script': 'Convert it by hand, together with the page that loads it.',
  'tool-config': 'Convert it by hand once the tool reads ES module configuration.',
  'commonjs-host': 'Leave it, or convert it by hand together with its host’s settings.',
  'compiled-to-commonjs': 'Make the build, and whatever loads its output, take ES modules. Then migrate again.',
  'sloppy-syntax': 'Rewrite it so that it is valid in strict mode, then run `esmith migrate` on this file.',
  'sloppy-this': 'Write `globalThis` where that is meant, then run `esmith migrate` on this file.',
  'sloppy-arguments': 'Use rest parameters or a named function, then run `esmith migrate` on this file.',
  'silent-write': 'Remove the write, which has no effect, then run `esmith migrate` on this file.',
  'direct-eval': 'Replace `eval`, then run `esmith migrate` on this file.',
  'top-level-return': 'Put the code in a function, then run `esmith migrate` on this file.',
  'module-object': 'Use `import.meta` or pass the information in, then run `esmith migrate` on this file.',
  'late-exports': 'Export one value and change its contents, then run `esmith migrate` on this file.',
  'key-order': 'List the names in the order that you need, then run `esmith migrate` on this file.',
  'load-cycle': 'Break the cycle, then run `esmith migrate` on its files.',
  'loader-hook':
    'Pass the dependencies in, or use a mocking tool for ES modules, then run `esmith migrate` on this file.',
  'jest-mock': 'Run `esmith undo`, then `esmith migrate --test-runner vitest`: its mocks work on ES modules.',
  'tick-order': 'Make the order explicit, for instance with `await`, then run `esmith migrate` on this file.',
  'required-by-commonjs': 'Convert the file that requires it, or raise --target-node to 20.19.',
  'no-bridge': 'Remove what needs Node’s `require` or paths, then run `esmith migrate` on this file.',
  'fixed-name': 'Convert the whole package, or remove what depends on the name, then migrate again.',
  'linter-syntax': 'Upgrade the tool that cannot parse it, then run `esmith migrate` on this file.',
  'needs-install': 'Install the dependencies, then migrate again.',
  'type-error': 'Correct the type that the compiler reports, then migrate again.',
  'old-typescript': 'Upgrade TypeScript, then migrate again.',
  'typescript-runner': 'Run the sources with tsx, or run the compiled files, then migrate again.',
  'patched-module': 'Pass the dependency in, or export an object whose members can be replaced, then migrate again.',
  'imported-as-commonjs': 'Import the names in place of the default, then migrate again.',
  'shared-globals': 'Give the shared name one file that owns it, then migrate again.',
  'part-of-package': 'Run `esmith migrate` on the whole package.',
  'verification-failed': 'Convert it by hand, together with what depends on its format, its text or its name.',
  'check-failed': 'This is a bug in esmith. Please report it, with the file.',

  // Why a default export stays.
  'public-default': 'Nothing, or export it by name as well and drop the default in a major version.',
  'computed-import': 'List the modules as imports, or give each the same named export, by hand.',
  'glob-import': 'Give each file of the glob the same named export, and read that, by hand.',
  'mock-factory': 'Rename the export by hand, together with its mock.',
  'unread-importer': 'Rename the export by hand, together with that import.',
  'namespace-escapes': 'Pass on only the export that is needed, then run `esmith named-exports` again.',
  'loaded-by-tool': 'Nothing, if the tool reads the default. Switch the rule off for this file.',
  'star-export': 'List the names in place of `export *`, then run `esmith named-exports` again.',

  // What to review.
  'unused-default': 'Check that no tool or other project loads the file by its default export.',
  'not-installed': 'Install the dependencies before migrating, or check that the package has a default export.',
  'guard-removed': 'If browsers or AMD loaders load this file directly, give them a bundled build.',
  'commonjs-tool': 'Set the tool up for ES modules.',
  'commonjs-template': 'Write `import` and `export` in its template.',
  'coverage-tool': 'Run the coverage script, and check that its figures still meet your thresholds.',
  'coverage-setting': 'Check that you can do without it.',
  'stack-paths': 'Pass each name that starts with `file:` through `fileURLToPath`.',
  'stale-build': 'Build the project again.',
  'dual-build': 'Drop one of the two builds, and its condition in "exports".',
  'bundle-format': 'Build it, and run the bundle once.',
  'ts-node-loader': 'Nothing. To be rid of the warning, run the sources with tsx.',
  'decorator-cycle':
    'Check that the decorator is told the class in another way, such as `() => Class` or `forwardRef`.',
  'new-type-error': 'Correct the type, and remove the comment above the line that excuses the error, if there is one.',
  'jest-flag': 'Run Jest through this script, or with NODE_OPTIONS=--experimental-vm-modules.',
  'stays-on-jest': 'Run `esmith undo`, change or remove this, then migrate again.',
  'vitest-difference': 'Check that the tests do not depend on it.',
  'no-jest': 'Leave out --test-runner.',
} as const;

export type ReasonCode = keyof typeof NEXT_STEPS;

/** A reason at an offset in the text of the file that it is about. */
export interface Reason {
  code: ReasonCode;
  offset: number;
  message: string;
  /** Set where the place is in another file. */
  file?: string;
  /** What it follows from: another reason, or the path of a file whose own reason that is. */
  cause?: Reason | string;
}

export function reasonAt(
  code: ReasonCode,
  place: { range: readonly [number, number] } | undefined,
  message: string,
): Reason {
  return { code, offset: place?.range[0] ?? 0, message };
}

/** For the files of the `keep` option. */
export const VERIFICATION_FAILED = reasonAt('verification-failed', undefined, 'Verification fails once it is changed.');
