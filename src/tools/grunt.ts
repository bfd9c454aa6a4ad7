import type { Tool } from './tool.js';

export const grunt: Tool = {
  name: 'Grunt',
  docs: 'https://gruntjs.com/getting-started',
  scriptConfig: { name: /^gruntfile\.[cm]?js$/i, loading: 'fixed-name', cjsSince: '1.6.0' },
  builds: true,
  keepsRunning: ['watch'],
};
