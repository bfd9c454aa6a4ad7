// ts-node hooks `require`. For ES modules it has a loader, which has to be given to Node itself.

import path from 'node:path';

import { readStart } from '../../src/core/project/read-file.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import type { Package, Project } from '../project/discover.js';
import { settingFilesOf } from '../project/tools.js';
import { jsonNodeAt } from '../rewrite/json-edits.js';
import { Blocker } from '../typescript/retreat.js';

const SETTINGS =
  /^(?:\.mocharc\..+|nodemon\.json|mocha\.opts|Procfile|Makefile|Dockerfile|\.taprc|ava\.config\..+|cucumber\..+|\.adonisrc\.json|jasmine\.json)$/;
const COMMAND =
  /(?<![\w/@.-])(?:npx\s+)?(ts-node-dev|tsnd|ts-node(?:-transpile-only|-script)?)(?![\w/.-])((?:\s+(?:(?:-P|--project|-r|--require)[\s=]+[^\s"'\\]+|-[\w-]+(?:=[^\s"'\\]+)?))*)/g;
const PRELOAD =
  /(?:-r|--require)[\s=]+['"]?(?:\.\/node_modules\/)?ts-node\/register(\/transpile-only)?(?![\w/])['"]?(?<!["])/g;
const LEFT_OVER =
  /(?<![\w-])(?:ts-node(?!\/esm)|tsnd\b|typeorm-ts-node-commonjs|TS_NODE_COMPILER_OPTIONS|(?:@swc-node|esbuild|sucrase|@babel|esbuild-runner)[/-]register|tsx\/cjs|\bts-mocha\b|babel-node)/;

const loaderFor = (isTranspileOnly: boolean): string => `ts-node/esm${isTranspileOnly ? '/transpile-only' : ''}`;

/** The `node` command that does what a `ts-node` one did. Undefined if it has a flag that Node has no place for. */
function nodeCommand(name: string, flags: string): string | undefined {
  const variables: string[] = [];
  const kept: string[] = /dev|tsnd/.test(name) ? ['--watch'] : [];
  let isTranspileOnly = name.endsWith('transpile-only');
  for (const [flag, option = '', value] of flags.matchAll(/(-P|--project|-r|--require)[\s=]+(\S+)|\S+/g)) {
    if (/^(?:-P|--project)$/.test(option)) variables.push(`TS_NODE_PROJECT=${value ?? ''}`);
    else if (option !== '' || flag.startsWith('--inspect')) kept.push(flag);
    else if (/^(?:-T|--transpile-?[oO]nly)$/.test(flag)) isTranspileOnly = true;
    else if (flag === '--files') variables.push('TS_NODE_FILES=true');
    else if (!/^--(?:esm|respawn|clear|cls|quiet|no-notify|exit-child|rs|poll|pretty|no-deps)$/.test(flag))
      return undefined;
  }
  return [...variables, 'node', ...kept, '--loader', loaderFor(isTranspileOnly)].join(' ');
}

/** `quote` is how a double quote is written where the text stands. */
function withLoader(text: string, quote: string): string {
  return text
    .replaceAll(
      /(?<=\bnodemon\b[^&|;\n]*\s(?:--exec|-x)[\s=])(ts-node\b(?:\s+(?:-T|--transpile-only|--files))*)/g,
      `${quote}$1${quote}`,
    )
    .replaceAll(
      /\bnodemon(?![^&|;\n]*(?:--exec|\s-x\s))(?=\s[^&|;\n]*\.tsx?(?:$|[\s"]))/g,
      `nodemon --exec ${quote}ts-node${quote}`,
    )
    .replaceAll(PRELOAD, (_, transpileOnly?: string) => `--loader ${loaderFor(transpileOnly !== undefined)}`)
    .replaceAll(COMMAND, (whole, name: string, flags: string) => nodeCommand(name, flags) ?? whole)
    .replaceAll('typeorm-ts-node-commonjs', 'typeorm-ts-node-esm');
}

/** Mocha passes a `loader` setting on to Node. */
function withMochaLoader(text: string): string {
  const hook = String.raw`(['"]?)ts-node/register(/transpile-only)?\2`;
  const alone = new RegExp(
    String.raw`\brequire(['"]?\s*:\s*(?:\[\s*|\r?\n\s*-\s*)?)${hook}(?=\s*(?:\]|,\s*\]|,?\s*\r?\n(?!\s*-|\s*['"][^'"]*['"]\s*[,\]\r\n])|,\s*['"]?[\w-]+['"]?\s*:|\}|$))`,
    'g',
  );
  const single = text.replaceAll(
    alone,
    (_, between: string, quote: string, only?: string) =>
      `loader${between}${quote}${loaderFor(only !== undefined)}${quote}`,
  );
  const inList = /(['"]?)require\1(\s*:\s*\[[^\]]*?)(?:(['"])ts-node\/register\3,\s*|,\s*(['"])ts-node\/register\4)/;
  return single.replace(inList, (_, keyQuote: string, list: string, first?: string, last?: string) => {
    const quote = first ?? last ?? '"';
    return `${keyQuote}loader${keyQuote}: ${quote}${loaderFor(false)}${quote}, ${keyQuote}require${keyQuote}${list}`;
  });
}

function requireNoHook(file: string, text: string, offset: number): void {
  const left = LEFT_OVER.exec(text.replaceAll('typeorm-ts-node-esm', (name) => ' '.repeat(name.length)));
  if (!left) return;
  const message = `${left[0]} runs TypeScript through a hook on \`require\`, in a way that cannot be switched to ES modules.`;
  throw new Blocker(file, { code: 'typescript-runner', offset: offset + left.index, message });
}

/** Switches the package's commands and settings to the loader. Gives the files that changed. */
export function switchToLoader(project: Project, files: PlannedFiles, owner: Package): string[] {
  const changed: string[] = [];
  const update = (
    file: string,
    rewrite: (text: string) => string,
    rangesIn = (text: string): [number, number][] => [[0, text.length]],
  ): void => {
    files.edit(file, (editor) => {
      for (const range of rangesIn(editor.original)) {
        const text = rewrite(editor.original.slice(...range));
        requireNoHook(file, text, range[0]);
        editor.replace(range, text);
      }
      if (editor.changed) changed.push(file);
    });
  };
  const inJson = (text: string): string => withLoader(text, String.raw`\"`);
  for (const folder of new Set([owner.folder, project.root])) {
    const manifest = path.join(folder, 'package.json');
    const valuesAt =
      (field: string) =>
      (text: string): [number, number][] =>
        (jsonNodeAt(text, [field])?.children ?? []).flatMap(({ children }) =>
          children?.[1] ? [[children[1].offset, children[1].offset + children[1].length]] : [],
        );
    const wholeOf =
      (field: string) =>
      (text: string): [number, number][] =>
        [jsonNodeAt(text, [field]) ?? []].flat().map(({ offset, length }) => [offset, offset + length]);
    update(manifest, inJson, valuesAt('scripts'));
    update(manifest, inJson, valuesAt('nodemonConfig'));
    update(manifest, withMochaLoader, wholeOf('mocha'));
    update(manifest, (text) => text, wholeOf('ava'));
  }
  const own = project.files.filter((file) => project.packageOf(file) === owner);
  const scripts = own.filter((file) => /\.sh$|[\\/]\.github[\\/]workflows[\\/]|[\\/]mocha\.opts$/.test(file));
  for (const file of new Set(
    [...settingFilesOf(project, owner, SETTINGS), ...scripts].map((each) => files.finalPathOf(each)),
  )) {
    const isInstalling = (line: string): boolean => /\b(?:npm|pnpm|yarn)\s+(?:i|install|add|global)\b|^\s*#/.test(line);
    const linesIn = (text: string): [number, number][] =>
      [...text.matchAll(/.+/g)].flatMap(({ index, 0: line }) =>
        isInstalling(line) ? [] : [[index, index + line.length]],
      );
    if (path.basename(file).startsWith('.mocharc')) update(file, withMochaLoader);
    else if (file.endsWith('nodemon.json')) update(file, inJson);
    else update(file, /\.(?:json|[cm]?js)$|rc$/.test(file) ? (text) => text : (text) => withLoader(text, '"'), linesIn);
  }
  for (const file of own.filter((each) => /\.tsx?$/.test(each) && /^#!.*ts-node/.test(readStart(each)))) {
    update(
      file,
      (line) => withLoader(line, '"').replace(/env (?!-S)/, 'env -S '),
      (text) => [[0, text.search(/\r?\n|$/)]],
    );
  }
  return changed;
}
