// Writes the files that do for Vitest what Jest did by itself, or by a setting.

import path from 'node:path';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { type CodeStyle, quoted } from '../../../src/core/text/code-style.js';
import { fullSpecifier } from '../../decide/specifiers.js';
import { ModuleEditor } from '../../rewrite/module-editor.js';

import { type JestConfig, modulesIn } from './jest-configs.js';
import { implicitMocksOf } from './mock-checks.js';
import { factoryForManualMock } from './mock-factories.js';
import { printFile, printValue } from './print-config.js';
import { objectOf } from './read-settings.js';
import type { MoveContext } from './test-editor.js';

/** New files are written as the tests are. */
export function styleOf({ move: { tests }, modules }: MoveContext): CodeStyle {
  const [test] = tests;
  return test === undefined
    ? { quote: "'", semicolon: ';', newline: '\n', indent: '  ' }
    : new ModuleEditor({ syntax: modules.syntaxOf(test) }).style;
}

/** Configs that need the same file share it. */
function writeIn({ files, modules, analysis }: MoveContext, folder: string, name: string, text: string): string {
  const extension = modules.hasModuleType(analysis.project.scopeOf(path.join(folder, name)).folder) ? '.js' : '.mjs';
  for (let count = 1; ; count++) {
    const file = path.join(folder, `vitest.${name}${count > 1 ? `-${count}` : ''}${extension}`);
    if (!files.exists(file)) files.write(file, text);
    if (files.text(file) === text) return file;
  }
}

/** Gives the file, if the tests need one. */
export function writeSetUp(context: MoveContext, { settings, folder }: JestConfig): string | undefined {
  const { loaded, modules, move } = context;
  const style = styleOf(context);
  const { quote, indent } = style;
  const mentions = (pattern: RegExp): boolean => loaded.some((file) => pattern.test(modules.syntaxOf(file).text));
  const fakesTimers =
    objectOf(settings.fakeTimers).enableGlobally === true ||
    /^(?:fake|modern)$/.test(JSON.stringify(settings.timers ?? '').slice(1, -1));
  const hasTestingLibrary = ['dom', 'react', 'preact', 'vue'].some((name) =>
    dependsOn(move.owner.manifest, `@testing-library/${name}`),
  );
  const paragraphs = [
    implicitMocksOf(context).map((mocked) => {
      const factory = factoryForManualMock(context, path.join(folder, 'package.json'), mocked, quote);
      return `vi.mock(${quoted(mocked.specifier, quote)}${factory === undefined ? '' : `, ${factory}`})`;
    }),
    Object.entries(objectOf(settings.globals))
      .filter(([name]) => name !== 'ts-jest')
      .map(([name, value]) => `vi.stubGlobal(${quoted(name, quote)}, ${printValue(value, style)})`),
    fakesTimers ? ['vi.useFakeTimers()'] : [],
    mentions(/\bprocess\.execArgv\b/)
      ? ['// Vitest starts its workers with flags, which the code under test would pass on.', 'process.execArgv = []']
      : [],
    settings.resetModules === true ? [`beforeEach(() => {\n${indent}vi.resetModules()${style.semicolon}\n})`] : [],
    hasTestingLibrary && (fakesTimers || mentions(/\.useFakeTimers\(/))
      ? [
          '// Testing Library advances fake timers only through this object.',
          `vi.stubGlobal(${quote}jest${quote}, { advanceTimersByTime: vi.advanceTimersByTime })`,
        ]
      : [],
    mentions(/\.toThrowErrorMatching(?:Inline)?Snapshot\(/)
      ? [
          '// The snapshots of thrown errors have only their messages.',
          `expect.addSnapshotSerializer({\n${indent}test: (value) => value instanceof Error,\n${indent}print: (error, print) => print(error.message),\n})`,
        ]
      : [],
  ];
  const code = paragraphs.flat();
  const names = ['beforeEach', 'expect', 'vi'].filter((name) =>
    code.some((line) => new RegExp(String.raw`(?:^|\s)${name}[.(]`).test(line)),
  );
  const text = printFile(
    [names.length > 0 ? [`import { ${names.join(', ')} } from ${quote}vitest${quote}`] : [], ...paragraphs],
    style,
  );
  return code.length > 0 ? writeIn(context, folder, 'setup', text) : undefined;
}

/** Vitest has one setting for both, and takes a default export for the setup. */
export function writeGlobalSetUp(context: MoveContext, config: JestConfig): string | undefined {
  const { analysis, files } = context;
  const [setup, teardown] = ['globalSetup', 'globalTeardown'].map((key) => modulesIn(analysis.project, config, key)[0]);
  if (teardown === undefined) return setup && files.finalPathOf(setup);
  const style = styleOf(context);
  const lines = Object.entries({ setup, teardown }).flatMap(([name, file]) => {
    if (file === undefined) return [];
    const finalPath = files.finalPathOf(file);
    const specifier = path.isAbsolute(file)
      ? fullSpecifier(path.join(config.folder, 'package.json'), './', finalPath, finalPath)
      : file;
    return `export { default as ${name} } from ${quoted(specifier, style.quote)}`;
  });
  return writeIn(context, config.folder, 'global-setup', printFile([lines], style));
}
