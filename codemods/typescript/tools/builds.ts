import fs from 'node:fs';
import path from 'node:path';

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { relativePath } from '../../../src/core/project/paths.js';
import type { Package } from '../../project/discover.js';
import { scriptsOf } from '../../project/tools.js';
import type { Config } from '../configs.js';

const OTHER_BUILDS =
  /(?:^|[\s&|;"])(tsup|tsdx|ncc|pkg|microbundle|unbuild|bunchee|tshy|parcel|browserify|gulp|grunt|esbuild(?![^&|;]*--format[= ]esm)(?=[^&|;]*--(?:platform|format))|(?:swc|babel)(?=\s[^&|;]*(?:-d|--out-dir)\b)|rollup|webpack)(?:\s|$)/;
const FRAMEWORKS = [
  'next',
  'react-scripts',
  'vite',
  'webpack',
  'nuxt',
  'astro',
  'expo',
  'react-native',
  '@angular/core',
  'electron',
];

/** The tool, other than the compiler, that a script builds the package with. */
export function otherBuildOf(owner: Package): string | undefined {
  // A script whose config is gone builds nothing.
  const isStale = (script: string): boolean => {
    const config = /--config[\s=]+([\w./-]+\.[cm]?[jt]s)\b/.exec(script)?.[1];
    return config !== undefined && !fs.existsSync(path.join(owner.folder, config));
  };
  return OTHER_BUILDS.exec(
    scriptsOf(owner)
      .filter((script) => !isStale(script))
      .join('\n'),
  )?.[1];
}

/** Whether a config that leaves imports as they are has no bundler after it, but tsx or Node itself. */
export function runsUnbundled({ options: { outDir, noEmit } }: Config, owner: Package): boolean {
  if (otherBuildOf(owner) !== undefined || FRAMEWORKS.some((name) => dependsOn(owner.manifest, name))) return false;
  const output = outDir === undefined || noEmit ? undefined : relativePath(owner.folder, path.resolve(outDir));
  const runsOutput = (script: string): boolean =>
    /\bnode\s+(?:-\S+\s+)*(?:\.\/)?(\S+)/.exec(script)?.[1]?.startsWith(`${output ?? '\0'}/`) ?? false;
  return scriptsOf(owner).some((script) => /(?:^|\s)tsx\s/.test(script) || runsOutput(script));
}
