// Carries the new extensions of built files into the manifests, commands, settings and code that name them.

import path from 'node:path';

import { isWithin } from '../../../src/core/project/paths.js';
import { TOOLS } from '../../../src/tools/index.js';
import type { Package } from '../../project/discover.js';
import { roleOfFile } from '../../project/text-mentions.js';
import type { RewriteContext } from '../../rewrite/context.js';

const NAME = /[^\s"'`=:;,()<>|&[\]\\!]+/g;
const EXTENSION = /(?:\.d)?\.[cm]?[jt]s(?=(?:\.map)?$)/;
/** What stands before a name that Node or the compiler completes. */
const COMPLETES = /(?:"(?:main|types|typings)"\s*:\s*"|\bnode\s+(?:-\S+\s+)*|\brequire\(\s*['"])$/;

/** The old extensions in each output folder, with the new ones. */
export type OutputNames = Map<string, Map<string, string>>;

function newName(names: OutputNames, bases: string[], name: string, before: string): string | undefined {
  const places = bases.map((base) => path.join(base, name));
  const found = [...names].filter(([folder]) => places.some((place) => isWithin(folder, place)));
  const extensions = new Map(found.flatMap(([, each]) => [...each]));
  const [old] = EXTENSION.exec(name) ?? [];
  if (old !== undefined) {
    const extension = extensions.get(old);
    return extension && name.replace(EXTENSION, extension);
  }
  const extension = extensions.get(/"typ\w+"\s*:\s*"$/.test(before) ? '.d.ts' : '.js');
  if (extension === undefined || path.extname(name) !== '' || !COMPLETES.test(before)) return undefined;
  const isFolder = found.some(([folder]) => places.some((place) => path.resolve(place) === folder));
  return isFolder ? `${name.replace(/\/$/, '')}/index${extension}` : name + extension;
}

export function renameOutputs({ analysis, files }: RewriteContext, owner: Package, names: OutputNames): void {
  const { project, modules, constraints } = analysis;
  const ownName = `${owner.manifest.name as string}/`;
  const words = [...names.keys()].map((folder) => path.basename(folder));
  for (const original of names.size > 0 ? project.files : []) {
    const isRead = modules.has(original) || roleOfFile(original) !== undefined;
    // A build's own settings say how the names are made.
    const isConfigOfBuild = TOOLS.some(
      ({ builds, settings }) => builds && settings?.files.test(path.basename(original)),
    );
    if (!isRead || isConfigOfBuild || constraints.isBuilt(original) || project.isExcluded(original)) continue;
    const file = files.finalPathOf(original);
    const text = files.text(file) ?? '';
    if (!words.some((word) => text.includes(word))) continue;
    const isOwn = project.packageOf(original) === owner;
    const bases = [path.dirname(original), ...(isOwn ? [owner.folder] : [])];
    files.edit(file, (editor) => {
      for (const { 0: written, index } of text.matchAll(NAME)) {
        // Other packages name a built file by the name of its package.
        const name = written.startsWith(ownName) ? written.slice(ownName.length) : written;
        const before = text.slice(Math.max(0, index - 80), index);
        const isSubpathKey = text.startsWith('":', index + written.length);
        const renamed = isSubpathKey
          ? undefined
          : newName(names, name === written ? bases : [owner.folder], name, before);
        if (renamed !== undefined) editor.replace([index, index + written.length], written.replace(name, renamed));
      }
    });
  }
}
