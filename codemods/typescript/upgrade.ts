import fs from 'node:fs';
import path from 'node:path';

import type { Package, Project } from '../project/discover.js';

const ADD_COMMANDS = [
  ['pnpm-lock.yaml', 'pnpm add --save-dev'],
  ['yarn.lock', 'yarn add --dev'],
  ['bun.lock', 'bun add --dev'],
] as const;

/** The end of a sentence that says which compiler is needed, and how to get it. */
export function needsTypeScript({ root }: Project, owner: Package, version: string): string {
  const hasFile = (name: string): boolean =>
    [owner.folder, root].some((folder) => fs.existsSync(path.join(folder, name)));
  const [, add = 'npm install --save-dev'] = ADD_COMMANDS.find(([name]) => hasFile(name)) ?? [];
  return `needs TypeScript ${version} or later: \`${add} typescript@5\`.`;
}
