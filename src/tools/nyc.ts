import type { Tool } from './tool.js';

export const nyc: Tool = {
  name: 'nyc',
  docs: 'https://github.com/istanbuljs/nyc',
  settings: { files: /^(?:\.nycrc(?:\.json|\.ya?ml)?|nyc\.config\.[cm]?js)$/, manifestKey: 'nyc' },
  scriptConfig: { name: /^(?:\.nycrc|nyc\.config)\.js$/, loading: 'commonjs' },
  launchesCommands: true,
};
