// What a package's Babel config does to its files.
// https://babeljs.io/docs/babel-preset-env#modules

import path from 'node:path';

import type { Setting } from '../../../src/core/config/config.js';
import { followed } from '../../../src/core/config/values.js';
import { babel, babelEmitsCommonJs } from '../../../src/tools/babel.js';
import type { ToolUse } from '../../../src/tools/tool.js';
import type { Package } from '../../project/discover.js';
import { editConfig } from '../../rewrite/config-edits.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';

const PRESET_ENV = /^(?:@babel\/(?:preset-)?)?env$/;
/** Plugins for syntax that Node has had for years. */
const STANDARD =
  /^@babel\/(?:plugin-)?(?:proposal|transform|syntax)-(?:class-properties|private-|object-rest-spread|optional-|nullish-|numeric-separator|logical-assignment|async-|dynamic-import|arrow-functions|spread|destructuring|runtime|modules-commonjs)/;
const STRIPS_SYNTAX = /^@babel\/(?:preset-)?(?:flow|react)$|flow-strip-types$|react-jsx$/;

/** Each preset and plugin: a name, or a list of a name and its options. */
function itemsIn(config: Setting): Setting[] {
  return config
    .find('presets', 'plugins')
    .flatMap((list) => (followed(list).kind === 'list' ? followed(list).children : [list]));
}

function nameOf(item: Setting): string {
  return String((item.kind === 'list' ? item.children[0] : item)?.value);
}

/** Whether it does no more than take out types and JSX, and compile standard syntax. */
export function isPlainConfig({ configs, settings }: ToolUse): boolean {
  const isPlain = (name: string): boolean =>
    [PRESET_ENV, STANDARD, STRIPS_SYNTAX].some((pattern) => pattern.test(name));
  return configs.length > 0 && configs.flatMap(itemsIn).map(nameOf).every(isPlain) && settings('extends').length === 0;
}

/** Whether its command makes CommonJS of every ES module, with Babel's usual interop. From version 8 on it keeps them. */
export function alwaysEmitsCommonJs(use: ToolUse): boolean {
  const changesExports = use.configs
    .flatMap(itemsIn)
    .some((item) => /add-module-exports|modules-(?:umd|amd|systemjs)/.test(nameOf(item)));
  return (
    babelEmitsCommonJs(use) &&
    use.isOlderThan('8.0.0') &&
    !changesExports &&
    use.settings('noInterop', 'importInterop').length === 0 &&
    use.settings('modules').every(({ value }) => /^(?:auto|commonjs|cjs)$/.test(String(value)))
  );
}

/** Whether `keepModules` would make its output ES modules that Node can load. */
export function canKeepModules(use: ToolUse): boolean {
  const items = use.configs.flatMap(itemsIn);
  return (
    isPlainConfig(use) &&
    use.configs.every(({ file }) => path.dirname(file) === use.folder) &&
    // These add imports, also to a file that stays CommonJS.
    use.settings('useBuiltIns').length === 0 &&
    items.every(
      (item) => !/runtime|modules-commonjs/.test(nameOf(item)) && (item.children[1]?.kind ?? 'object') === 'object',
    )
  );
}

export function keepModules(context: RewriteContext, owner: Package): void {
  for (const { file } of context.analysis.project.tools.useOf(babel, owner).configs) {
    editConfig(context.files, finalPathOf(context, file), (editor, config) => {
      for (const item of itemsIn(config).filter((each) => PRESET_ENV.test(nameOf(each)))) {
        const [, options] = item.children;
        if (options) editor.merge(options, { modules: false });
        else editor.replace(item, [nameOf(item), { modules: false }]);
      }
    });
  }
}
