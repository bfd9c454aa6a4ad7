import path from 'node:path';

import { type Manifest, parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';

/** The package that holds a file, past any package.json that only sets a folder's type. */
export function packageAround(file: string): { folder: string; manifest: Manifest } | undefined {
  for (const folder of foldersUpFrom(path.dirname(file))) {
    const manifest = parseManifest(readText(path.join(folder, 'package.json')));
    const isInstalledHere = /[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/@]+$/.test(folder);
    if (manifest && (isInstalledHere || (manifest.name !== undefined && !folder.includes('node_modules'))))
      return { folder, manifest };
  }
  return undefined;
}
