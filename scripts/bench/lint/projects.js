import fs from 'node:fs';
import path from 'node:path';

import { cachedFolder, checkOut } from '../cache.js';

/** `speedUp` is how many times faster than eslint-plugin-import-x the five rules must be. */
function published(name, version, files, speedUp) {
  return { name: `${name}@${version}`, files, speedUp, prepare: () => checkOut(name, version) };
}

/** Each file imports the next, which closes one cycle through all, and three others chosen by a seeded generator. */
function writeKnot(folder, size) {
  let state = 1;
  const random = () => (state = (state * 48_271) % 0x7fffffff) % size;
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "type": "module" }');
  fs.mkdirSync(path.join(folder, 'src'));
  for (let index = 0; index < size; index++) {
    const targets = new Set([(index + 1) % size]);
    while (targets.size < 4) targets.add(random()).delete(index);
    const names = [...targets].map((target) => `m${target}`).sort();
    const imports = names.map((name) => `import { ${name} } from './${name}.js';\n`).join('');
    const body = `export function m${index}() {\n  return [${names.join(', ')}];\n}\n`;
    fs.writeFileSync(path.join(folder, 'src', `m${index}.js`), `${imports}\n${body}`);
  }
}

export function generated(size, speedUp) {
  const prepare = () => cachedFolder(`generated-${size}`, String(writeKnot), (folder) => writeKnot(folder, size));
  return { name: `generated, ${size.toLocaleString('en')}`, files: 'src/**/*.js', speedUp, prepare };
}

export const MONACO = published('monaco-editor', '0.52.2', 'esm/**/*.js', 5);

export const PROJECTS = [
  published('effect', '3.10.0', 'src/**/*.ts', 20),
  published('rxjs', '7.8.1', 'src/**/*.{ts,js}', 5),
  published('three', '0.170.0', 'src/**/*.js', 5),
  MONACO,
  generated(3000, 50),
];
