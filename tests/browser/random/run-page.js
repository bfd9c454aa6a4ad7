// A worker that runs the scripts of an index.html in a browser's order, and then its click handler. Far quicker than
// Chromium, and than a process.

import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { workerData as folder } from 'node:worker_threads';

const inFolder = (name) => path.join(folder, name);

globalThis.window = globalThis;
const page = fs.readFileSync(inFolder('index.html'), 'utf8');
const tags = [...page.matchAll(/<script([^>]*)>([^]*?)<\/script>/g)].map(([, attributes, code]) => ({
  code,
  source: /src="(.*?)"/.exec(attributes)?.[1],
  isModule: attributes.includes('module'),
  waits: /module|defer/.test(attributes),
}));

for (const [index, { code, source, isModule }] of [
  ...tags.filter(({ waits }) => !waits),
  ...tags.filter(({ waits }) => waits),
].entries()) {
  if (isModule && !source) fs.writeFileSync(inFolder(`inline-${index}.js`), code);
  // eslint-disable-next-line esmith/no-unsafe-dynamic-import -- The page under test names the file.
  if (isModule) await import(pathToFileURL(inFolder(source ?? `inline-${index}.js`)));
  else vm.runInThisContext(source ? fs.readFileSync(inFolder(source), 'utf8') : code);
}
vm.runInThisContext(/onclick="(.*?)"/.exec(page)[1]);
process.emit('later');
