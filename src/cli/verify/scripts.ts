// Chooses the scripts that `--verify-scripts` runs.

import path from 'node:path';

import { stronglyConnected } from '../../core/graph/strongly-connected.js';
import { dependsOn, parseManifest } from '../../core/packages/manifest.js';
import { findWorkspaceFolders } from '../../core/packages/workspaces.js';
import { Disk } from '../../core/project/disk.js';
import { readText } from '../../core/project/read-file.js';

import { followScript, scriptsOf, type ScriptPackage } from './script-calls.js';

/** In the order in which they run. Of each list, a package runs the first that it has and that is safe. */
export const SCRIPT_NAMES = {
  build: ['build', 'compile'],
  types: ['typecheck', 'type-check', 'check-types', 'check:types', 'test:types', 'types', 'tsc'],
  lint: ['lint', 'lint:check', 'lint:ci'],
  test: ['test', 'test:ci', 'test:run', 'test:unit'],
};

export interface ChosenScript {
  folder: string;
  name: string;
  isBuild: boolean;
  /** Why it may not be run. */
  obstacle: string | undefined;
}

function readPackage(folder: string): ScriptPackage {
  return { folder, manifest: parseManifest(readText(path.join(folder, 'package.json'))) ?? {} };
}

/** Each comes after those that it depends on, whose builds it may need. */
function membersOf({ folder, manifest }: ScriptPackage): ScriptPackage[] {
  const members = findWorkspaceFolders(folder, manifest, new Disk())
    .filter((member) => member !== folder)
    .map(readPackage);
  return stronglyConnected(members, (member) =>
    members.filter(({ manifest: { name } }) => typeof name === 'string' && dependsOn(member.manifest, name)),
  ).flat();
}

export function chooseScripts(root: string): ChosenScript[] {
  const top = readPackage(root);
  const members = membersOf(top);
  const chosen: ChosenScript[] = [];
  for (const [kind, names] of Object.entries(SCRIPT_NAMES)) {
    const choose = (owner: ScriptPackage): { scripts: ChosenScript[]; covers: Set<ScriptPackage> } => {
      const scripts: ChosenScript[] = [];
      for (const name of names.filter((each) => scriptsOf(owner).has(each))) {
        const { obstacle, covers } = followScript(owner, name, [top, ...members]);
        scripts.push({ folder: owner.folder, name, isBuild: kind === 'build', obstacle });
        if (obstacle === undefined) return { scripts, covers };
      }
      return { scripts, covers: new Set() };
    };
    const { scripts, covers } = choose(top);
    chosen.push(...members.flatMap((member) => (covers.has(member) ? [] : choose(member).scripts)), ...scripts);
  }
  return chosen;
}
