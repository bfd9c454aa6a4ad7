import type { Tool } from './tool.js';

export const gulp: Tool = {
  name: 'gulp',
  docs: 'https://gulpjs.com/docs/en/getting-started/javascript-and-gulpfiles/',
  scriptConfig: { name: /^gulpfile\.[cm]?js$/i, loading: 'fixed-name', cjsSince: '5.0.0' },
  builds: true,
  keepsRunning: ['watch'],
};
