import path from 'node:path';

import { dependsOn } from '../../core/packages/manifest.js';
import { isComponent } from '../../core/project/file-kinds.js';
import { relativePath } from '../../core/project/folders.js';
import { matcherOf } from '../../core/project/globs.js';
import { rememberPerProject } from '../../core/project/per-project.js';
import { type ProjectFiles, readScript } from '../../core/project/project-files.js';
import { TOOLS } from '../index.js';
import { packagesOf, type Tool } from '../tool.js';

const FRAMEWORKS = TOOLS.filter((tool) => tool.defaultExports);

const TOOL_FILES = [
  /\.(?:config(?:\.[^/]*)?|stories|story)$/,
  /(?:^|\/)(?:\.[^/]*rc|vitest\.workspace)$/,
  /(?:^|\/)\.(?:storybook|config)\//,
  /(?:^|\/)\.vitepress\/(?:config|config\/index|theme\/index)$/,
];

/** The frameworks that a folder's package.json, or one further up, depends on. */
const declaredAround = rememberPerProject((layout, folder): Tool[] => {
  const parent = path.dirname(folder);
  const above = parent === folder ? [] : declaredAround(layout, parent);
  if (!layout.packages.at(folder)) return above;
  return FRAMEWORKS.filter((framework) => above.includes(framework) || declares(layout, folder, framework));
});

function declares(layout: ProjectFiles, folder: string, framework: Tool): boolean {
  return packagesOf(framework).some((name) => dependsOn(layout.packages.at(folder)?.manifest ?? {}, name));
}

function isAppRoot(layout: ProjectFiles, folder: string, framework: Tool): boolean {
  return (
    declares(layout, folder, framework) ||
    (framework.defaultExports?.configs ?? []).some((config) => readScript(layout, folder, config) !== undefined)
  );
}

/** The frameworks whose apps hold a folder, each with the app's root. */
const appsAround = rememberPerProject((layout, folder): { framework: Tool; root: string }[] => {
  const parent = path.dirname(folder);
  const here = declaredAround(layout, folder).filter((framework) => isAppRoot(layout, folder, framework));
  return [
    ...here.map((framework) => ({ framework, root: folder })),
    ...(parent === folder ? [] : appsAround(layout, parent)),
  ];
});

/** Whether a tool or framework loads this file itself, and looks for its default export. */
export function needsDefaultExport(layout: ProjectFiles, file: string): boolean {
  if (isComponent(file)) return true;
  const nameFrom = (folder: string): string => relativePath(folder, file).replace(/(?<=[^/])\.[^./]+$/, '');
  const inPackage = nameFrom(layout.packages.enclosing(file)?.folder ?? path.parse(file).root);
  return (
    TOOL_FILES.some((pattern) => pattern.test(inPackage)) ||
    appsAround(layout, path.dirname(file)).some(({ framework, root }) => {
      const { files = [] } = framework.defaultExports ?? {};
      return typeof files === 'function' ? files(nameFrom(root), root, layout) : matcherOf(files)(nameFrom(root));
    })
  );
}
