// Puts a Vitest config in the place of each of Jest's.

import path from 'node:path';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isTypeScript } from '../../../src/core/project/file-kinds.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { fullSpecifier } from '../../decide/specifiers.js';
import { editConfig } from '../../rewrite/config-edits.js';
import type { RewriteContext } from '../../rewrite/context.js';

import { jsxOptions } from './compilers.js';
import type { JestConfig } from './jest-configs.js';
import type { Versions } from './move.js';
import { Obstacle } from './obstacle.js';
import { PlannedModules } from './planned-modules.js';
import { extending, type Options, printFile, printValue } from './print-config.js';
import { styleOf } from './set-up-files.js';
import { testOptionsOf } from './settings.js';
import type { MoveContext } from './test-editor.js';

/** `test/jest-e2e.json` becomes `test/vitest-e2e.config.js`. */
export function configPathOf(context: RewriteContext, { file }: JestConfig): string {
  const old = path.basename(file) === 'package.json' ? 'jest' : path.parse(file).name;
  const name = old.includes('jest') ? old.replace('jest', 'vitest') : `vitest.${old}`;
  const isModule = new PlannedModules(context).hasModuleType(context.analysis.project.scopeOf(file).folder);
  const extension = `.${isModule ? '' : 'm'}${isTypeScript(file) ? 'ts' : 'js'}`;
  return path.join(path.dirname(file), (name.includes('config') ? name : `${name}.config`) + extension);
}

/** Ignore files, tsconfigs and linters' settings name the old config. */
function followRename({ analysis, files, move }: MoveContext, old: string, configFile: string): void {
  const pattern = new RegExp(String.raw`(?<![\w.-])${escapeRegExp(path.basename(old))}(?![\w-]|\.\w)`, 'g');
  const mayName = (file: string): boolean =>
    isWithin(move.owner.folder, file) &&
    /^(?:\.\w*ignore|tsconfig.*\.json|package\.json|\.eslintrc.*|eslint\.config\..*)$/.test(path.basename(file));
  for (const file of analysis.project.files.filter(mayName)) {
    files.edit(files.finalPathOf(file), (editor) => {
      for (const { index, 0: name } of editor.original.matchAll(pattern))
        editor.replace([index, index + name.length], path.basename(configFile));
    });
  }
}

function printConfig(context: MoveContext, options: Options, base: string | undefined): string {
  const style = styleOf(context);
  const from = (specifier: string): string => ` from ${style.quote}${specifier}${style.quote}`;
  const code = printValue(options, style);
  // The resolver of this plugin knows no "exports", and would report 'vitest/config' as missing.
  const canImport = !dependsOn(context.move.owner.manifest, 'eslint-plugin-import');
  const imports = [
    ...(code.includes('fileURLToPath(') ? [`import { fileURLToPath }${from('node:url')}`] : []),
    ...(canImport ? [`import { defineConfig }${from('vitest/config')}`] : []),
    ...(base === undefined ? [] : [`import baseConfig${from(base)}`]),
  ];
  return printFile([imports, [`export default ${canImport ? `defineConfig(${code})` : code}`]], style);
}

export function writeConfigs(context: MoveContext, versions: Versions): void {
  const { files, move } = context;
  const viteOptions = jsxOptions(context, versions);
  const written = move.configs.map((config) => {
    const file = configPathOf(context, config);
    if (files.exists(file)) throw new Obstacle(file, 'Vitest has a config here already.');
    return { config, file, test: testOptionsOf(context, config, file, viteOptions) };
  });
  for (const { config, file, test } of written) {
    const base = written.find(
      (each) =>
        config.sources.includes(each.config.file) && each.config.folder === config.folder && !isTypeScript(each.file),
    );
    const shared = base && extending(test, base.test, 'baseConfig.test');
    const specifier = shared && fullSpecifier(file, './', base.file, base.file);
    files.write(
      file,
      printConfig(context, { ...(config.projects.length === 0 && viteOptions), test: shared ?? test }, specifier),
    );
    if (move.obsolete.includes(config.file)) followRename(context, config.file, file);
  }
  for (const file of move.obsolete) files.move(files.finalPathOf(file));
  for (const { folder } of move.members) {
    editConfig(files, path.join(folder, 'package.json'), (editor, manifest) => {
      const key = manifest.get('jest');
      if (key) editor.remove(manifest, key);
    });
  }
}
