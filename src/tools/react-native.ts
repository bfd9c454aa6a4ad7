import type { Tool } from './tool.js';

export const reactNative: Tool = {
  name: 'react-native',
  docs: 'https://reactnative.dev/docs/platform-specific-code',
  scriptConfig: { name: /^metro\.config\.js$/, loading: 'commonjs' },
  linksModules: true,
  bundles: 'loose',
  bundlesTypeScript: true,
  platformSuffixes: ['.ios', '.android', '.native', '.web'],
  loadsOutput: true,
};

export const expo: Tool = {
  ...reactNative,
  name: 'Expo',
  docs: 'https://docs.expo.dev/router/basics/core-concepts/',
  packages: ['expo', 'expo-router'],
  defaultExports: { configs: ['app.config', 'metro.config'], files: ['{,src/}app/**', 'App'] },
};
