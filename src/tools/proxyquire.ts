import type { Tool } from './tool.js';

export const proxyquire: Tool = {
  name: 'proxyquire',
  docs: 'https://github.com/thlorenz/proxyquire',
  mockCalls: ['proxyquire', 'proxyquire.load'],
  loaderHook: {
    reaches: 'target',
    cjsReleases: 'all',
    stubKeysFrom: 'target',
    globalStubKeys: ['@global', '@runtimeGlobal'],
  },
};
