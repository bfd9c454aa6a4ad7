import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';

import { header, pairs, words } from './case-headers.js';
import { visit } from './chromium.js';

/** Gives what a site's pages log and show. */
export async function runSite(browser, testCase, cwd, moment) {
  const [probe] = header(testCase, 'probe').map(
    (name) => `data:text/javascript,${encodeURIComponent(testCase.files.get(name))}`,
  );
  const later = pairs(testCase, 'later');
  for (const [name, edited] of later)
    fs.writeFileSync(path.join(cwd, name), testCase.files.get(moment === 'before' ? name : edited));
  const { lines, globals } = await visit(browser, cwd, {
    pages: testCase.headers.get('page') ?? ['index.html'],
    clicks: header(testCase, 'click'),
    mounts: pairs(testCase, 'mount'),
    probe: probe && (await import(probe)).default,
  });
  for (const [name] of later) fs.rmSync(path.join(cwd, name));

  // Even an empty page gives one line, for its body.
  assert.ok(lines.length > 1, `The pages log nothing ${moment} the migration.`);
  const gone = words(testCase, 'gone');
  const present = gone.filter((name) => globals.has(name));
  assert.deepEqual(present, moment === 'before' ? gone : [], `Globals on window ${moment} the migration: ${present}`);
  return lines.join('\n');
}
