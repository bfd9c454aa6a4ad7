import { reachable } from '../../src/core/collections.js';
import { amdRequests, umdProbe } from '../../src/core/patterns/amd.js';
import type { ProjectGraph } from '../analyze/graph.js';
import { configLoadingOf, isNodeScript, isTestPath } from '../project/file-roles.js';
import { hasExports, isTest, localName, type Module } from '../read/module.js';

/** What the reading of the project as a Node program has shown. */
export interface NodeSide {
  /** Files that Node or a bundler loads, runs or publishes. */
  used: ReadonlySet<string>;
  /** Those of them that do not count only because some ES module imports them. */
  required: ReadonlySet<string>;
  /** Whether any of them is more than a test or a tool's settings. */
  hasProgram: boolean;
}

/** Whether it uses CommonJS without asking first, and not as the `require` of an AMD loader. */
function isOnlyForNode(module: Module): boolean {
  if (module.language === 'ts') return module.emit === 'commonjs';
  const { bindings, text } = module.syntax;
  const { bindings: asWritten } = module.repaired?.syntaxAsWritten ?? module.syntax;
  if (isNodeScript(text) || (module.repaired?.syntaxAsWritten.text ?? text).includes('amdefine')) return true;
  const isForLoader =
    asWritten.free.has('define') || amdRequests(bindings).length > 0 || /\brequire(?:js)?\.config\s*\(/.test(text);
  const { viaModule, viaExports } = module.exports;
  const loadsOrExports = module.requires.length + viaModule.length + viaExports.length > 0;
  return loadsOrExports && !isForLoader && !umdProbe(asWritten);
}

/** A test that asks for `require` before it calls it is written for Node as well as for a page. */
function isTestForBoth(module: Module): boolean {
  const { bindings } = module.repaired?.syntaxAsWritten ?? module.syntax;
  const isRun = module.package.manifest.scripts !== undefined;
  return isRun && isTest(module) && module.requires.length > 0 && umdProbe(bindings) !== undefined;
}

export function findNodeSide({ modules, dependenciesOf, textMentions: mentions }: ProjectGraph): NodeSide {
  const mentioned = new Set(
    mentions.flatMap(({ role, targets }) => (/^(?:entry|bin|command)$/.test(role) ? targets : [])),
  );
  const named = mentions.flatMap(({ role, isProgram, targets }) => {
    const found = targets.flatMap((file) => modules.get(file) ?? []);
    if (role === 'entry' || role === 'browser') return found.filter(hasExports);
    return role === 'bin' || role === 'preload' || (role === 'command' && isProgram) ? found : [];
  });
  const roots = [...named, ...[...modules.values()].filter((module) => isOnlyForNode(module) || isTestForBoth(module))];
  const imported = [...modules.values()]
    .filter(({ format }) => format === 'module')
    .flatMap(dependenciesOf)
    .filter(({ format }) => format !== 'module');
  const isNodeModule = ({ format, imports, path }: Module): boolean =>
    format === 'module' && (mentioned.has(path) || imports.some(({ target }) => target.kind === 'builtin'));
  const programs = [...roots, ...[...modules.values()].filter(isNodeModule)];
  return {
    required: new Set([...reachable(roots, dependenciesOf)].map(({ path }) => path)),
    used: new Set([...reachable([...roots, ...imported], dependenciesOf)].map(({ path }) => path)),
    hasProgram: programs.map(localName).some((name) => !configLoadingOf(name) && !isTestPath(name)),
  };
}
