// A hook on `require` is passed by when a package is imported. So the calls that a hook acts on stay as they are.

import fs from 'node:fs';
import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { groupBy, memoize, reachable } from '../../src/core/collections.js';
import { isJsonObject, parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { dottedName, lastName } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { TOOLS } from '../../src/tools/index.js';
import { packagesOf, type Tool } from '../../src/tools/tool.js';
import { reasonAt } from '../plan/reasons.js';
import { packageAround } from '../project/package-around.js';
import { isTest, type Load, loadAt, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';
import { loadedFrom } from './loaded-from.js';
import type { Runtime } from './runtime.js';

const PATCHED_MEMBER = String.raw`\.(_load|_resolveFilename|prototype\.(?:require|_compile))`;
const TRACED_BUILTINS = /^(?:https?|http2|net|dns)$/;
/** The package by which nearly every tracer hooks `require`. */
const HOOK_PACKAGE = 'require-in-the-middle';
/** The package by which a project compiles its own files as they are required. */
const COMPILE_HOOK_PACKAGE = 'pirates';
const DEEPEST_DEPENDENCY = 3;
/** The calls of the runners that mock imports, and leave `require` to Node. */
const IMPORT_MOCKS = TOOLS.flatMap((tool) => (tool.tests?.module === undefined ? [] : (tool.hoistedCalls ?? [])));

interface Hook {
  name: string;
  /** Whether it may act on a `require`. */
  sees: (load: Load) => boolean;
}

/** Where a module of the project replaces a part of the loader. */
export function loaderPatchIn({ requires, syntax }: Module): TSESTree.AssignmentExpression | undefined {
  const hasLoader = requires.some(({ target }) => target.kind === 'builtin' && target.name === 'module');
  if (!hasLoader && !syntax.text.includes('NODE_PATH')) return undefined;
  const isPatch = new RegExp(`${PATCHED_MEMBER}$`);
  return syntax.all(T.AssignmentExpression).find(({ left }) => isPatch.test(dottedName(left) ?? ''));
}

/** A bare name that is not installed may be an alias. */
function isUnresolved({ target, specifier }: Load): boolean {
  return target.kind === 'missing' && !isRelative(specifier);
}

/** `lodash` starts `lodash/get` and not `lodash-es`. */
function startsWithName(specifier: string, start: string): boolean {
  return specifier.startsWith(start) && (/\W$/.test(start) || !/[\w-]/.test(specifier.charAt(start.length)));
}

function packageNameOf({ specifier }: Load): string {
  return splitPackageSpecifier(specifier.replace(/^node:/, ''))?.name ?? specifier;
}

function sharesScope(tool: Tool, name: string): boolean {
  return packagesOf(tool).some((each) => each.split('/')[0] === name.split('/')[0]);
}

function dependsOnHookPackage(folder: string, depth = 0): boolean {
  const { dependencies } = parseManifest(readText(path.join(folder, 'package.json'))) ?? {};
  return Object.keys(isJsonObject(dependencies) ? dependencies : {}).some((name) => {
    if (name === HOOK_PACKAGE) return true;
    // Only what is about tracing is followed, or this would read the whole of node_modules.
    if (depth >= DEEPEST_DEPENDENCY || !/trac|instrument|telemetry|apm/.test(name)) return false;
    const found = foldersUpFrom(folder)
      .map((each) => path.join(each, 'node_modules', name))
      .find((each) => fs.existsSync(each));
    return found !== undefined && dependsOnHookPackage(fs.realpathSync(found), depth + 1);
  });
}

class HookFinder {
  readonly #graph: ProjectGraph;

  constructor(graph: ProjectGraph) {
    this.#graph = graph;
  }

  readonly #kindOfPackage = memoize((entry: string): 'traces' | 'resolves' | undefined => {
    const folder = packageAround(entry)?.folder;
    if (folder !== undefined && (path.basename(folder) === HOOK_PACKAGE || dependsOnHookPackage(folder)))
      return 'traces';
    const [, member] =
      new RegExp(String.raw`^[ \t]*\w*Module${PATCHED_MEMBER}\s*=[^=]`, 'm').exec(readText(entry)) ?? [];
    if (member === '_resolveFilename') return 'resolves';
    return member === undefined || member.endsWith('_compile') ? undefined : 'traces';
  });

  /** `setUp` is the code that loads the package, and may tell it what to wrap. */
  inPackage(specifier: string, entry: string | undefined, setUp: string): Hook | undefined {
    const name = splitPackageSpecifier(specifier)?.name ?? specifier;
    const tool = TOOLS.find((each) => packagesOf(each).includes(name));
    // What a known tool does to the loader is in its record.
    const kind = tool
      ? tool.tracesRequire
        ? 'traces'
        : tool.hooksAliases && 'resolves'
      : entry && this.#kindOfPackage(entry);
    if (kind === 'resolves') return { name, sees: isUnresolved };
    if (kind !== 'traces') return undefined;
    // The parts of a tracer share its scope, and it wraps none of them.
    const tracer = tool ?? TOOLS.find((each) => each.tracesRequire && sharesScope(each, name));
    const isNamed = memoize(
      (word: string) => entry === undefined || setUp.includes(word) || this.#graph.packages.names(entry, word),
    );
    const sees = (load: Load): boolean => {
      const { target } = load;
      if (target.kind === 'builtin') return TRACED_BUILTINS.test(target.name);
      const loaded = packageNameOf(load);
      const isItsOwn = loaded === name || (tracer !== undefined && sharesScope(tracer, loaded));
      return (target.kind === 'package' || isUnresolved(load)) && !isItsOwn && isNamed(loaded);
    };
    return { name: tracer?.name ?? name, sees };
  }

  /** A patch that names no module may act on any. */
  inModule(module: Module, constraints: Constraints): Hook | undefined {
    const patch = loaderPatchIn(module);
    if (!patch) return undefined;
    const name = this.#graph.project.nameOf(module.path);
    const strings = module.syntax
      .all(T.Literal)
      .flatMap((node) => (typeof node.value === 'string' && !loadAt(module, node.parent) ? [node.value] : []));
    const isNamed = ({ specifier }: Load): boolean =>
      strings.some((text) => text.length > 1 && (startsWithName(specifier, text) || specifier.endsWith(text)));
    // It knows a module by the specifier as that is written now.
    for (const load of [...this.#graph.modules.values()].flatMap(({ requires }) => requires).filter(isNamed)) {
      const loaded = this.#graph.moduleOf(load.target);
      if (loaded) constraints.keepName(loaded, `${name} stubs it by name.`);
    }
    const onlyResolves = lastName(patch.left) === '_resolveFilename';
    const namesAny = [...this.#graph.modules.values()].some(
      (other) => other !== module && other.requires.some(isNamed),
    );
    // Tests that patch the loader beside a runner's own mock do so only because that mock misses a `require`.
    const mocked = (isTest(module) ? this.#graph.usersOf(module) : []).flatMap((test) =>
      test.syntax
        .all(T.CallExpression)
        .flatMap(({ callee, arguments: [first] }) =>
          IMPORT_MOCKS.includes(dottedName(callee) ?? '') ? (staticString(first) ?? []) : [],
        ),
    );
    const isMockedToo = ({ specifier }: Load): boolean =>
      mocked.some((each) => path.parse(each).name === path.parse(specifier).name);
    return {
      name,
      sees: (load) => (isNamed(load) || (onlyResolves ? isUnresolved(load) : !namesAny)) && !isMockedToo(load),
    };
  }
}

function keepSeenRequires(graph: ProjectGraph, constraints: Constraints, hook: Hook, programs: Iterable<Module>): void {
  for (const { requires } of loadedFrom(graph, constraints, [...programs])) {
    for (const load of requires.filter(hook.sees)) {
      const message = `\`require('${load.specifier}')\` stays: ${hook.name} hooks \`require\`, and would not see an \`import\`.`;
      constraints.add({ kind: 'keep-require', on: load, reason: reasonAt('hooked-require', load.node, message) });
    }
  }
}

export function detectRequireHooks(graph: ProjectGraph, constraints: Constraints): void {
  const { project, modules, usersOf } = graph;
  const finder = new HookFinder(graph);
  const preloaded = new Set(graph.textMentions.flatMap(({ role, targets }) => (role === 'preload' ? targets : [])));
  for (const [owner, members] of groupBy([...modules.values()], (module) => module.package)) {
    const programsOf = (module: Module): Iterable<Module> => {
      const users = reachable([module], usersOf);
      // A file that sets up a hook and loads nothing more of the project is preloaded, be it by a command that we do not see.
      const isAlone = users.size === 1 && graph.dependenciesOf(module).length === 0 && !isTest(module);
      return isAlone || [...users].some(({ path: file }) => preloaded.has(file)) ? members : users;
    };
    for (const specifier of project.tools.preloadsOf(owner).filter((each) => !isRelative(each))) {
      const found = project.resolver.resolve(path.join(owner.folder, 'package.json'), specifier, 'require');
      const hook = finder.inPackage(specifier, found.kind === 'file' ? found.path : undefined, '');
      if (hook)
        keepSeenRequires(
          graph,
          constraints,
          hook,
          members.filter(({ language }) => language === 'js' || hook.sees !== isUnresolved),
        );
    }
    const compiler = members.find(
      (module) => isTest(module) && module.requires.some(({ specifier }) => specifier === COMPILE_HOOK_PACKAGE),
    );
    const hooked: Runtime = {
      name: `the hook in ${project.nameOf(compiler?.path ?? owner.folder)}`,
      lacks: ['requireEsm'],
    };
    for (const module of compiler ? members : []) constraints.runIn(module, hooked);
    for (const module of members) {
      const own = finder.inModule(module, constraints);
      if (own) keepSeenRequires(graph, constraints, own, programsOf(module));
      for (const { specifier, target } of module.requires) {
        if (target.kind !== 'package' && target.kind !== 'missing') continue;
        const hook = finder.inPackage(specifier, 'path' in target ? target.path : undefined, module.syntax.text);
        if (!hook) continue;
        if ('path' in target) constraints.hookingPackages.add(target.path);
        keepSeenRequires(graph, constraints, hook, programsOf(module));
      }
    }
  }
}
