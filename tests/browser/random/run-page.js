// Runs the scripts of ./index.html in Node, in a browser's order, and then its click handler. Far quicker than Chromium.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';

globalThis.window = globalThis;
const page = fs.readFileSync('index.html', 'utf8');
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
  if (isModule && !source) fs.writeFileSync(`inline-${index}.js`, code);
  // eslint-disable-next-line esmith/no-unsafe-dynamic-import -- The page under test names the file.
  if (isModule) await import(pathToFileURL(source ?? `inline-${index}.js`));
  else vm.runInThisContext(source ? fs.readFileSync(source, 'utf8') : code);
}
vm.runInThisContext(/onclick="(.*?)"/.exec(page)[1]);
process.emit('later');
