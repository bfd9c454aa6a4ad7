// Replaces what CommonJS gave a file for free: its path, `require`, and the main check.

import path from 'node:path';

import { reasonAt } from '../../plan/reasons.js';
import { hasVersion } from '../../project/tools.js';
import { replaceReference } from '../../rewrite/draft.js';

import type { Rewrite } from './context.js';

/** Returns the code for the file's own path. */
function rewritePaths({ setting, source, draft }: Rewrite, needsFilename: boolean): string {
  const { paths } = source.loader;
  const { underJest } = setting.runnersOf(source.owner);
  // Jest before 30 has only `import.meta.url`, and older types know of nothing else.
  if (
    setting.nodeTarget.importMetaDirname &&
    !underJest.has(source) &&
    hasVersion(source.owner, '@types/node', '>=20.11') !== false
  ) {
    for (const { node, kind } of paths) replaceReference(draft, node, `import.meta.${kind}`);
    return 'import.meta.filename';
  }
  if (paths.length === 0 && !needsFilename) return '';
  const [fileURLToPath = ''] = draft.helpers('url', ['fileURLToPath']);
  const usesFilename = needsFilename || paths.some(({ kind }) => kind === 'filename');
  const filename = `${fileURLToPath}(import.meta.url)`;
  if (usesFilename) draft.addDeclaration(`const __filename = ${filename}`);
  if (paths.some(({ kind }) => kind === 'dirname')) {
    draft.addDeclaration(
      `const __dirname = ${draft.helpers('path', ['dirname']).join()}(${usesFilename ? '__filename' : filename})`,
    );
  }
  for (const { node, kind } of paths) replaceReference(draft, node, `__${kind}`);
  return '__filename';
}

function declareIsMain({ source, draft }: Rewrite, filename: string): string {
  const [exists = '', realpath = ''] = draft.helpers('fs', ['existsSync', 'realpathSync']);
  const name = draft.claim(['isMain', 'isEntry']);
  const { main } = source.owner.manifest;
  const stem = path.parse(source.path).name;
  const isPackageMain = typeof main === 'string' && path.parse(main).name === stem;
  const endings = new Set([
    '',
    '.js',
    stem === 'index' ? '/index.js' : '',
    isPackageMain ? `/${path.posix.normalize(main).replace(/(?:\.js)?$/, '.js')}` : '',
  ]);
  const steps = [
    `const ${name} = [${[...endings].map((ending) => draft.quote(ending)).join(', ')}]`,
    '.map((ending) => process.argv[1] + ending)',
    `.some((file) => ${exists}(file) && ${realpath}(file) === ${filename})`,
  ];
  draft.addDeclaration('// True when Node was started on this file, also by a link or without its ending.');
  draft.addDeclaration(steps.join(draft.style.newline + draft.style.indent));
  return name;
}

export function rewriteEnvironment(rewrite: Rewrite): void {
  const { setting, source, draft } = rewrite;
  const { paths, mainChecks, requireApi } = source.loader;
  for (const { node, member } of requireApi) {
    rewrite.bridged.push(
      reasonAt(
        'require-api',
        node,
        member === undefined ? 'It uses `require` as a value.' : `It uses \`require.${member}\`.`,
      ),
    );
    rewrite.bridgeUser ??= node;
  }
  if (setting.keepsEnvironment(source)) return;

  draft.moduleOnlySyntax ??= rewrite.bridgeUser ?? paths[0]?.node ?? mainChecks[0]?.node;
  if (rewrite.bridgeUser)
    draft.addDeclaration(`const require = ${draft.helpers('module', ['createRequire']).join()}(import.meta.url)`);
  const hasOwnCheck =
    setting.nodeTarget.importMetaMain && hasVersion(source.owner, '@types/node', '^22.18 || >=24.2') === true;
  const needsCheck = mainChecks.length > 0 && !hasOwnCheck;
  const filename = rewritePaths(rewrite, needsCheck);
  const isMain = needsCheck ? declareIsMain(rewrite, filename) : 'import.meta.main';
  for (const { node, whenMain } of mainChecks) draft.editor.replace(node.range, whenMain ? isMain : `!${isMain}`);
  for (const { range } of source.leftovers) draft.editor.removeStatement(range);
}
