import type { Tool } from './tool.js';

export const rewire: Tool = {
  name: 'rewire',
  docs: 'https://github.com/jhnns/rewire',
  mockCalls: ['rewire'],
  loaderHook: { reaches: 'target', anyExtensionSince: '9.0.1' },
};
