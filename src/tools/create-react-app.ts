import type { Tool } from './tool.js';
import { webpack } from './webpack.js';

export const createReactApp: Tool = {
  name: 'Create React App',
  docs: 'https://create-react-app.dev/docs/running-tests/',
  packages: ['react-scripts'],
  commands: ['react-scripts', 'craco'],
  settings: { files: /^craco\b.*\bconfig\b.*\.[cm]?js$/, isNested: true },
  linksModules: true,
  bundles: 'strict',
  bundlesTypeScript: true,
  aliases: webpack.aliases,
  tests: { runsJest: true, setUpFile: 'src/setupTests.js' },
  keepsRunning: ['start'],
};
