import type { Tool } from './tool.js';

export const nodemon: Tool = {
  name: 'nodemon',
  docs: 'https://github.com/remy/nodemon',
  settings: { files: /^nodemon\.json$/, manifestKey: 'nodemonConfig' },
  launchesCommands: true,
  runsPrograms: true,
  keepsRunning: true,
};
