// The list of tools in src/tools/index.ts, made from the files beside it.

import fs from 'node:fs';

const FOLDER = new URL('../src/tools/', import.meta.url);

export function toolIndex() {
  const files = fs.readdirSync(FOLDER).filter((name) => name.endsWith('.ts') && !/^(?:index|tool)\.ts$/.test(name));
  const modules = files
    .map((name) => name.replace(/\.ts$/, ''))
    .sort()
    .map((name) => {
      const source = fs.readFileSync(new URL(`${name}.ts`, FOLDER), 'utf8');
      return { name, tools: [...source.matchAll(/^export const (\w+): Tool(\[\])? =/gm)] };
    });
  const imports = [
    ...modules.map(({ name, tools }) => [
      name,
      `{ ${tools
        .map(([, id]) => id)
        .sort()
        .join(', ')} }`,
    ]),
    ['tool', 'type { Tool }'],
  ].sort(([a], [b]) => a.localeCompare(b, 'en'));
  const items = modules.flatMap(({ tools }) => tools.map(([, id, isList]) => `  ${isList ? '...' : ''}${id},`));
  const lines = [
    '// `npm run docs` writes this file from the others in the folder.',
    '',
    ...imports.map(([name, clause]) => `import ${clause} from './${name}.js';`),
    '',
    'export const TOOLS: readonly Tool[] = [',
    ...items,
    '];',
    '',
  ];
  return { file: new URL('index.ts', FOLDER), text: lines.join('\n') };
}
