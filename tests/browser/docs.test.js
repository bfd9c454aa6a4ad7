import fs from 'node:fs';

import { expect, test } from 'vitest';

import { planMigration } from '../../codemods/index.js';
import { createProject } from '../support/lint-project.js';

const EXAMPLE = /^`(\S+)`, (before|after):\n\n```\w+\n([^]*?)^```/gm;

const filesIn = (section, moment) =>
  Object.fromEntries(
    [...section.matchAll(EXAMPLE)].flatMap(([, name, when, text]) => (when === moment ? [[name, text]] : [])),
  );

test.for(['pages', 'iife', 'globals', 'amd', 'umd', 'system'])(
  'the examples in docs/%s.md are what the migration gives',
  async (name) => {
    const page = fs.readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
    const sections = page.split(/^## /m).filter((section) => section.includes('`, after:'));
    expect(sections).not.toEqual([]);
    for (const section of sections) {
      const { changes } = await planMigration({ cwd: createProject(filesIn(section, 'before')), paths: ['.'] });
      const results = Object.fromEntries(changes.map(({ path, after }) => [path, Buffer.from(after).toString()]));
      expect(results).toMatchObject(filesIn(section, 'after'));
    }
  },
);
