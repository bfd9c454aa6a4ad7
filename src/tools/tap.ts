import type { Tool } from './tool.js';

export const tap: Tool = {
  name: 'tap',
  docs: 'https://node-tap.org/plugins/mock/',
  runsPrograms: true,
  tests: { anyExtensionSince: '15.0.0', module: 'tap' },
  loaderHook: { reaches: 'target', calls: ['mock', 'mockRequire'] },
};
