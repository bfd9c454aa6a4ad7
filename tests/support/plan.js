import fs from 'node:fs';
import path from 'node:path';

import { planMigration } from '../../codemods/index.js';

import { createProject } from './lint-project.js';

/** Plans for a project of these files. `textOf` gives a file as the plan leaves it. */
export async function planFor(files, { links = {}, ...options } = {}) {
  const cwd = createProject({ 'package.json': { private: true }, ...files });
  for (const [name, target] of Object.entries(links)) {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.symlinkSync(target, path.join(cwd, name));
  }
  const plan = await planMigration({ cwd, paths: ['.'], ...options });
  const textOf = (name) => {
    const change = plan.changes.find((each) => each.path === name);
    return Buffer.from(change?.after ?? fs.readFileSync(path.join(cwd, name))).toString();
  };
  return { ...plan, textOf };
}

/** The pairs of `before` and `after` blocks on a page of the docs. */
export function examplesIn(page) {
  const text = fs.readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  return [...text.matchAll(/```\w+ before\n([^]*?)```\s*```\w+ after\n([^]*?)```/g)].map((match) => match.slice(1));
}
