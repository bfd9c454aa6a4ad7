import path from 'node:path';

import type { Tool } from './tool.js';

export const storybook: Tool = {
  name: 'Storybook',
  docs: 'https://storybook.js.org/docs/api/main-config/main-config',
  commands: ['storybook', 'start-storybook', 'build-storybook'],
  markerFiles: ['.storybook'],
  linksModules: true,
  entries: ({ folder, isDeclared, isOlderThan }) => {
    // Before version 7 a project had only packages such as @storybook/react.
    const isOld = !isDeclared || isOlderThan('7.0.0');
    const loading = isOld ? 'commonjs' : isOlderThan('10.0.0') ? 'compiled' : 'import';
    return [{ pattern: path.join(folder, '.storybook/main.js'), loading, readsDefault: true }];
  },
};
