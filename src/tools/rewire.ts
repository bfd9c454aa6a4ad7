import type { Tool } from './tool.js';

export const rewire: Tool = {
  name: 'rewire',
  docs: 'https://github.com/jhnns/rewire',
  mockCalls: ['rewire'],
  // From version 9 on, its hook stays in place while the target loads, and compiles ES modules as CommonJS.
  loaderHook: { reaches: 'target', cjsReleases: '>=5 <9 || >=9.0.1', deepReleases: '>=9', ignoresSpecifiers: true },
};
