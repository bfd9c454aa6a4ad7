import { entriesOf, pathsIn } from './queries/entries.js';
import type { Tool } from './tool.js';

export const pm2: Tool = {
  name: 'pm2',
  docs: 'https://pm2.keymetrics.io/docs/usage/application-declaration/',
  scriptConfig: { name: /^ecosystem\.config\.js$/, loading: 'commonjs' },
  settings: {
    files: /^(?:ecosystem\b.*\.(?:c?js|json|ya?ml)|(?:pm2|process(?:es)?)\b.*\.(?:json|ya?ml|config\.c?js))$/,
  },
  commands: ['pm2', 'pm2-runtime', 'pm2-dev'],
  runsPrograms: true,
  programVariable: 'pm_exec_path',
  entries: ({ folder, settings }) => entriesOf(pathsIn(settings('script'), folder), { loading: 'run' }),
  keepsRunning: true,
};
