import type { Tool } from './tool.js';

export const tap: Tool = {
  name: 'tap',
  docs: 'https://tapjs.github.io/tapjs/modules/_tapjs_mock.html',
  runsPrograms: true,
  tests: { anyExtensionSince: '15.0.0', module: 'tap' },
  mockCalls: ['t.mock', 't.mockRequire', 'tap.mock', 'tap.mockRequire'],
  // It loads a fresh copy of all that the target requires, and puts the mocks in at any depth.
  loaderHook: {
    reaches: 'target',
    calls: ['mock', 'mockRequire'],
    cjsReleases: 'all',
    deepReleases: 'all',
    stackReleases: '<18',
    stubKeysFrom: 'caller',
  },
  note: ({ isOlderThan, runs }) =>
    isOlderThan('18.0.0') && !runs.every(({ hasFlag }) => hasFlag('--no-coverage', '--no-cov'))
      ? 'tap before version 18 measures coverage with nyc, which sees nothing of ES modules. Later versions use c8.'
      : undefined,
  keepsRunning: ['-w', 'repl'],
  testCount: /(?:# \{ total: \d+, pass: |\bAsserts: +)(?<tests>\d+)/,
};
