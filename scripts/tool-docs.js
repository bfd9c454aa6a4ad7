// The generated list of tools in src/tools/index.ts, and their table in docs/tools.md.

import fs from 'node:fs';

import { fill, table } from './rule-docs.js';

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
  return { name: 'src/tools/index.ts', file: new URL('index.ts', FOLDER), text: lines.join('\n') };
}

/** Each field of a tool that matters to users, in their words. */
const FACTS = {
  scriptConfig: 'how it loads its config',
  launchesCommands: 'the commands that it starts',
  runsPrograms: 'the programs that it runs',
  bundles: 'the files that it bundles',
  builds: 'its builds',
  compilesTypeScript: 'its builds',
  linksModules: 'that it resolves modules itself',
  loadsOutput: 'that it loads the build',
  entries: 'the files that it loads by name',
  programVariable: 'how it starts a program',
  hidesPackages: 'that its packages cannot be inspected',
  tracesRequire: 'the `require` calls that it has to see',
  requireHooks: 'its hook on `require`',
  transpiles: 'that it compiles file by file',
  aliases: 'its aliases',
  virtualModules: 'its virtual modules',
  defaultExports: 'the default exports that it reads',
  tests: 'how it loads tests',
  mockCalls: 'its mocks',
  loaderHook: 'its mocks',
  folderLoaders: 'the folders that it loads',
  note: 'what it needs for ES modules',
};

export function toolDocs(tools) {
  const rows = tools
    .filter(({ docs }) => docs)
    .map((tool) => [
      `[${tool.name}](${tool.docs})`,
      [...new Set(Object.keys(FACTS).flatMap((field) => (tool[field] ? FACTS[field] : [])))].join('; '),
    ]);
  return fill('docs/tools.md', { 'generated tools': table(['Tool', 'What esmith knows'], rows) });
}
