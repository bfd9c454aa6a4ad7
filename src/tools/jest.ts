import path from 'node:path';

import type { Setting } from '../core/config/config.js';

import type { Tool } from './tool.js';

export const jest: Tool = {
  name: 'Jest',
  docs: 'https://jestjs.io/docs/ecmascript-modules',
  settings: { files: /^jest(?:[.-][\w-]+)?\.config\./, manifestKey: 'jest' },
  scriptConfig: { name: /^jest\.config\.js$/, loading: 'commonjs', esmSince: '26.0.0' },
  typeScriptConfig: 'jest',
  tests: { hasOwnLoader: true, globals: ['jest'] },
  mockCalls: [
    'mock',
    'unmock',
    'doMock',
    'dontMock',
    'requireActual',
    'requireMock',
    'createMockFromModule',
    'setMock',
  ],
  hoistedCalls: ['jest.mock', 'jest.unmock'],
  aliases({ folder, settings }) {
    const pathOf = (setting: Setting): string => setting.path().replace('<rootDir>', path.dirname(setting.file));
    // '^@/(.*)$': '<rootDir>/src/$1'
    const mapped = settings('moduleNameMapper')
      .flatMap(({ children }) => children)
      .flatMap((entry) => {
        const name = /^\^?([\w@~#/-]+?)\/?\(\.[*+]\)\$?$/.exec(entry.key?.name ?? '')?.[1];
        const target = /^(.*?)\/?\$1$/.exec(pathOf(entry))?.[1];
        return name === undefined || target === undefined ? [] : [{ name, target }];
      });
    const roots = settings('modulePaths', 'moduleDirectories').flatMap(({ children }) => children);
    return [...mapped, ...roots.map((root) => ({ target: path.resolve(folder, pathOf(root)) }))];
  },
  rewritesSources: ['-u', '--updateSnapshot'],
  testCount: /\bTests: .*?(?<tests>\d+) passed/,
};
