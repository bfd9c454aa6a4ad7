import type { Tool } from './tool.js';

export const tap: Tool = {
  name: 'tap',
  docs: 'https://tapjs.github.io/tapjs/modules/_tapjs_mock.html',
  runsPrograms: true,
  tests: { anyExtensionSince: '15.0.0', module: 'tap' },
  loaderHook: { reaches: 'target', calls: ['mock', 'mockRequire'] },
  keepsRunning: ['-w', 'repl'],
  testCount: /(?:# \{ total: \d+, pass: |\bAsserts: +)(?<tests>\d+)/,
};
