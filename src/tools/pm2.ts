import type { Tool } from './tool.js';

export const pm2: Tool = {
  name: 'pm2',
  docs: 'https://pm2.keymetrics.io/docs/usage/application-declaration/',
  scriptConfig: { name: /^ecosystem\.config\.js$/, loading: 'commonjs' },
  runsPrograms: true,
  keepsRunning: true,
};
