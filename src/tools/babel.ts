import type { Tool, ToolUse } from './tool.js';

const MODULE_PRESETS = /preset-env|(?:^|\/)env$|es2015|react-app|next\/babel|react-native|preset-expo/;

export const babel: Tool = {
  name: 'Babel',
  docs: 'https://babeljs.io/docs/config-files',
  packages: ['@babel/core'],
  settings: { files: /^(?:\.babelrc|babel\.config\.)/, manifestKey: 'babel' },
  scriptConfig: { name: /^(?:\.babelrc|babel\.config)\.js$/, loading: 'commonjs' },
  builds: ({ hasFlag }) => hasFlag('-d', '--out-dir'),
  requireHooks: {
    javaScript: ['@babel/register', 'babel-register', 'babel-core/register', 'babel-node'],
    typeScript: ['@babel/register', 'babel-node'],
  },
  keepsRunning: ['-w'],
};

/** The packages by which Babel runs or compiles a project by itself. */
export const babelRunners: Tool = {
  name: 'Babel CLI',
  docs: 'https://babeljs.io/docs/babel-cli',
  packages: ['@babel/cli', '@babel/node', '@babel/register'],
  linksModules: true,
};

function hasCommonJsPlugin({ configs }: ToolUse): boolean {
  return configs.some((config) => config.strings().some((name) => name.includes('modules-commonjs')));
}

/** Whether it turns ES modules into CommonJS for a caller that does not ask to keep them, as Jest and its own command do not. */
export function babelEmitsCommonJs(use: ToolUse): boolean {
  const strings = use.configs.flatMap((config) => config.strings());
  const differsInTests = use.settings('test').length > 0 || strings.includes('test');
  const keepsModules = use.settings('modules').some(({ value }) => value === false) && !differsInTests;
  return hasCommonJsPlugin(use) || (!keepsModules && strings.some((name) => MODULE_PRESETS.test(name)));
}

/** Whether it hands even a bundler `require` calls, or imports of polyfills that have no extension. */
export function babelNeedsLooseModules(use: ToolUse): boolean {
  const hasFormat = use.settings('modules').some(({ value }) => /^(?:commonjs|cjs|umd|amd)$/.test(String(value)));
  return hasFormat || hasCommonJsPlugin(use) || use.settings('useBuiltIns').length > 0;
}
