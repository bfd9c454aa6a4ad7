import path from 'node:path';

import type { Alias, Tool, ToolUse } from './tool.js';

/** `alias: { '@': folder }` and `alias: [{ find: '@', replacement: folder }]`. */
export function readAliases({ settings }: ToolUse): Alias[] {
  return settings('alias')
    .flatMap(({ children }) => children)
    .flatMap((entry) => {
      const name = entry.key?.name ?? entry.find('find')[0]?.value;
      const target = entry.key ? entry : entry.find('replacement')[0];
      return typeof name === 'string' && target ? [{ name, target: target.path() }] : [];
    });
}

export const webpack: Tool = {
  name: 'webpack',
  docs: 'https://webpack.js.org/guides/ecma-script-modules/',
  packages: ['webpack', '@rspack/core'],
  commands: ['webpack', 'rspack'],
  settings: { files: /^(?:webpack|rspack)\b.*\.[cm]?js$/, isNested: true },
  scriptConfig: { name: /^webpack\.config\.js$/, loading: 'commonjs' },
  linksModules: true,
  bundles: 'strict',
  builds: true,
  aliases: (use) => [
    ...readAliases(use),
    ...use
      .settings('modules')
      .flatMap(({ kind, children }) => (kind === 'list' ? children : []))
      .map((root) => ({ target: path.resolve(use.folder, root.path()) })),
  ],
  keepsRunning: ['-w', 'watch', 'serve', 'server', 'dev'],
};

/** The other names that projects give its configs, which no search finds under another extension. */
export const webpackVariants: Tool = {
  name: 'webpack (further configs)',
  packages: [],
  scriptConfig: { name: /^webpack\.(?!config\.js$).+\.[cm]?js$/, loading: 'fixed-name' },
};

/** With one of these, `require` of an image gives a module whose default is the URL, and not the URL itself. */
export const ASSET_LOADERS = ['file-loader', 'url-loader', 'raw-loader'];
