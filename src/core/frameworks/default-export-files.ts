import path from 'node:path';

import { dependsOn } from '../packages/manifest.js';
import { isComponent } from '../project/file-kinds.js';
import { relativePath } from '../project/folders.js';
import { matcherOf } from '../project/globs.js';
import { rememberPerProject } from '../project/per-project.js';
import type { ProjectFiles } from '../project/project-files.js';

interface Framework {
  dependencies: string[];
  /** Marks the root of an app whose dependencies are declared further up, as some monorepos do. */
  configs: string[];
  /** `name` is a file's path from the app's root, without its ending. */
  readsDefault: (name: string, root: string, layout: ProjectFiles) => boolean;
}

const ENDINGS = ['.ts', '.js', '.mts', '.mjs', '.tsx', '.jsx', '.cjs'];

const matches =
  (...globs: string[]) =>
  (name: string): boolean =>
    matcherOf(globs)(name);

function readScript(layout: ProjectFiles, ...parts: string[]): string | undefined {
  const file = ENDINGS.map((ending) => path.join(...parts) + ending).find((candidate) => layout.disk.watch(candidate));
  return file === undefined ? undefined : layout.disk.read(file);
}

const TOOL_FILES = [
  /\.(?:config(?:\.[^/]*)?|stories|story)$/,
  /(?:^|\/)(?:\.[^/]*rc|vitest\.workspace)$/,
  /(?:^|\/)\.(?:storybook|config)\//,
  /(?:^|\/)\.vitepress\/(?:config|config\/index|theme\/index)$/,
];

const REACT_ROUTER_CONFIGS = ['react-router.config', 'remix.config', 'vite.config'];
const isReactRouterFile = matches('{root,routes,entry.server}', 'routes/**');

/** Besides the conventional files, a route module is any file that routes.ts names. */
function isReactRouterRoute(name: string, root: string, layout: ProjectFiles): boolean {
  const configs = REACT_ROUTER_CONFIGS.map((config) => readScript(layout, root, config)).join('\n');
  const appFolder = /\bappDirectory\s*:\s*['"](.+?)['"]/.exec(configs)?.[1] ?? 'app';
  const inApp = relativePath(path.resolve(root, appFolder), path.join(root, name));
  if (isReactRouterFile(inApp)) return true;
  const routes = readScript(layout, root, appFolder, 'routes') ?? '';
  return [...routes.matchAll(/['"`](?:\.\/)?([^'"`\n]+)\.[jt]sx?['"`]/g)].some(([, named]) => named === inApp);
}

const FRAMEWORKS: Framework[] = [
  {
    dependencies: ['next'],
    configs: ['next.config'],
    readsDefault: matches(
      '{,src/}pages/**',
      '{,src/}app/**/{page,layout,template,default,loading,error,not-found,forbidden,unauthorized}',
      '{,src/}app/**/{global-error,global-not-found,sitemap,robots,manifest}',
      '{,src/}app/**/{icon,apple-icon,opengraph-image,twitter-image}{,[0-9]}',
      '{,src/}{middleware,proxy}',
    ),
  },
  {
    dependencies: ['react-router', '@react-router/dev', '@remix-run/dev', '@remix-run/react', '@remix-run/node'],
    configs: REACT_ROUTER_CONFIGS,
    readsDefault: isReactRouterRoute,
  },
  {
    dependencies: ['nuxt'],
    configs: ['nuxt.config'],
    readsDefault: matches(
      '{,app/,src/}{pages,layouts,components,middleware,plugins}/**',
      '{,src/}server/{api,routes,middleware,plugins,tasks}/**',
      '{,src/}modules/{*,*/index}',
      '{,src/}{,app/}router.options',
    ),
  },
  {
    dependencies: ['expo', 'expo-router'],
    configs: ['app.config', 'metro.config'],
    readsDefault: matches('{,src/}app/**', 'App'),
  },
];

/** The frameworks that a folder's package.json, or one further up, depends on. */
const declaredAround = rememberPerProject((layout, folder): Framework[] => {
  const parent = path.dirname(folder);
  const above = parent === folder ? [] : declaredAround(layout, parent);
  if (!layout.packages.at(folder)) return above;
  return FRAMEWORKS.filter((framework) => above.includes(framework) || declares(layout, folder, framework));
});

function declares(layout: ProjectFiles, folder: string, { dependencies }: Framework): boolean {
  return dependencies.some((name) => dependsOn(layout.packages.at(folder)?.manifest ?? {}, name));
}

function isAppRoot(layout: ProjectFiles, folder: string, framework: Framework): boolean {
  return (
    declares(layout, folder, framework) ||
    framework.configs.some((config) => readScript(layout, folder, config) !== undefined)
  );
}

/** The frameworks whose apps hold a folder, each with the app's root. */
const appsAround = rememberPerProject((layout, folder): { framework: Framework; root: string }[] => {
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
    appsAround(layout, path.dirname(file)).some(({ framework, root }) =>
      framework.readsDefault(nameFrom(root), root, layout),
    )
  );
}
