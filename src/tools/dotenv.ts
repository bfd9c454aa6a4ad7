import type { Tool } from './tool.js';

export const dotenv: Tool = {
  name: 'dotenv',
  docs: 'https://github.com/motdotla/dotenv#how-do-i-use-dotenv-with-import',
  launchesCommands: true,
  setUpCall: { method: 'config', module: 'dotenv/config' },
};
