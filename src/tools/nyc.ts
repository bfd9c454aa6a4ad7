import type { Tool } from './tool.js';

export const nyc: Tool = {
  name: 'nyc',
  docs: 'https://github.com/istanbuljs/nyc',
  scriptConfig: { name: /^(?:\.nycrc|nyc\.config)\.js$/, loading: 'commonjs' },
  launchesCommands: true,
  note: 'nyc does not measure the coverage of ES modules. c8 does.',
};
