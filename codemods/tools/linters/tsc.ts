// The compiler as the type checker of a JavaScript package. A package that is written in TypeScript has typescript/.
// https://www.typescriptlang.org/docs/handbook/modules/reference.html

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { reachable } from '../../../src/core/collections.js';
import { type JsonObject, stringsIn } from '../../../src/core/packages/manifest.js';
import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import { toPosix, withExtension } from '../../../src/core/project/paths.js';
import { tsc } from '../../../src/tools/tsc.js';
import { tsd } from '../../../src/tools/tsd.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Capability } from '../../analyze/runtime.js';
import type { Package, Project } from '../../project/discover.js';
import { typeScriptByPackage } from '../../project/typescript-files.js';
import type { Module } from '../../read/module.js';
import { editConfig } from '../../rewrite/config-edits.js';
import type { RewriteContext } from '../../rewrite/context.js';

import type { LintedFile } from './eslint/needs.js';
import {
  FEATURES,
  IMPORT_ATTRIBUTES,
  type Reader,
  type Releases,
  STRING_EXPORT,
  TOP_LEVEL_AWAIT,
  unknownTo,
} from './syntax.js';
import { type CheckConfig, readCheckConfig } from './tsconfig.js';

export const TYPESCRIPT_RELEASES: Releases = [
  [IMPORT_ATTRIBUTES, '5.3.0'],
  [STRING_EXPORT, '5.6.0'],
];

/** One run of the compiler. */
interface Check extends CheckConfig {
  owner: Package;
  /** The scripts that it parses. */
  scripts: Set<Module>;
  emitsScripts: boolean;
}

function isChecked({ options }: Check, { syntax }: Module): boolean {
  const says = (pragma: string): boolean => syntax.comments.some(({ value }) => value.trim().startsWith(pragma));
  return (options.checkJs === true || says('@ts-check')) && !says('@ts-nocheck');
}

function moduleOptionOf({ options }: Check): string {
  return typeof options.module === 'string' ? options.module : '';
}

/** The configs of the runs in a JavaScript package, with the flags that switch an option on. */
function configsOf(project: Project, owner: Package): CheckConfig[] {
  const { runs } = project.tools.useOf(tsc, owner);
  if (runs.length === 0 || typeScriptByPackage(project).has(owner)) return [];
  return runs.map(({ valuesOf, hasFlag }) => {
    const place = path.resolve(owner.folder, valuesOf('-p', '--project')[0]?.value ?? '');
    const config = readCheckConfig(project, place.endsWith('.json') ? place : path.join(place, 'tsconfig.json'));
    const implied = path.basename(place) === 'jsconfig.json' ? ['allowJs', 'noEmit'] : [];
    for (const name of ['allowJs', 'checkJs', 'noEmit', 'emitDeclarationOnly'])
      config.options[name] ||= hasFlag(`--${name}`) || implied.includes(name);
    return config;
  });
}

function readsScripts({ options }: CheckConfig): boolean {
  return options.checkJs === true || options.allowJs === true;
}

function checksOf(graph: ProjectGraph, owner: Package): Check[] {
  return configsOf(graph.project, owner).map((config) => {
    const roots = readsScripts(config) ? graph.scripts.filter(({ path: file }) => config.includes(file)) : [];
    const emitsScripts = !config.options.noEmit && !config.options.emitDeclarationOnly;
    return { ...config, owner, scripts: reachable(roots, graph.dependenciesOf), emitsScripts };
  });
}

/** The tsconfigs with which the project's scripts check JavaScript. */
export function configsCheckingScripts(project: Project): string[] {
  const configs = [...project.packages.values()].flatMap((owner) => configsOf(project, owner));
  return [...new Set(configs.filter(readsScripts).map(({ file }) => file))];
}

/** The declaration that is emitted for a renamed script has a new extension too, which package.json has to name. */
function followDeclarations({ decisions, files }: RewriteContext, { options, owner, scripts }: Check): void {
  if (!options.declaration && !options.emitDeclarationOnly) return;
  for (const module of scripts) {
    const newPath = decisions.paths.renames.get(module);
    if (newPath === undefined) continue;
    const [folder = '.', root = '.'] = [options.declarationDir ?? options.outDir, options.rootDir].map(
      (each) => stringsIn(each)[0],
    );
    const source = path.relative(path.join(owner.folder, root), module.path);
    const stem = toPosix(path.join(folder, withExtension(source, ''))).toLowerCase();
    editConfig(files, path.join(owner.folder, 'package.json'), (editor, config) => {
      for (const setting of config.all()) {
        const name = String(setting.value);
        if (path.posix.normalize(name).toLowerCase() === `${stem}.d.ts`)
          editor.replace(setting, name.replace(/\.ts$/, path.extname(newPath).replace('js', 'ts')));
      }
    });
  }
}

export class TypeChecks {
  readonly #graph: ProjectGraph;
  readonly #checks: Check[];

  constructor(graph: ProjectGraph) {
    this.#graph = graph;
    this.#checks = [...graph.project.packages.values()].flatMap((owner) => checksOf(graph, owner));
  }

  #isOlderThan(owner: Package, name: string, version: string): boolean {
    return this.#graph.project.tools.isOlderThan(owner, name, version);
  }

  readersOf(file: string): Reader[] {
    const { project, modules } = this.#graph;
    const [owner, module] = [project.packageOf(file), modules.get(file)];
    const isDeclaration = isDeclarationFile(file);
    const checks = this.#checks.filter((check) =>
      isDeclaration ? check.owner === owner : module && check.scripts.has(module),
    );
    const readers = checks.map((check): Reader => {
      const isOlderThan = (name: string, version: string): boolean => this.#isOlderThan(check.owner, name, version);
      const cannotParse = unknownTo(TYPESCRIPT_RELEASES, (version) => isOlderThan('typescript', version));
      if (!module || !isChecked(check, module)) return { name: 'this version of TypeScript', cannotParse };
      const { target = moduleOptionOf(check).startsWith('node') ? 'esnext' : 'es5' } = check.options;
      if (moduleOptionOf(check) === 'node16') cannotParse.push(IMPORT_ATTRIBUTES);
      if (stringsIn(target).some((each) => /^es(?:\d|201[56])$/.test(each))) cannotParse.push(TOP_LEVEL_AWAIT);
      const lacks: Capability[] = [
        ...(isOlderThan('@types/node', '20.11.0') ? ['importMetaDirname' as const] : []),
        ...(isOlderThan('@types/node', '24.2.0') ? ['importMetaMain' as const] : []),
      ];
      return { name: 'TypeScript, as it is set up here,', cannotParse, lacks };
    });
    // It brings its own compiler, which is 5.6 or later from this release on.
    const { allRuns, isOlderThan } = project.tools.useOf(tsd, owner);
    const isInOldTsd = isDeclaration && allRuns.length > 0 && isOlderThan('0.32.0');
    return isInOldTsd ? [...readers, { name: 'this version of tsd', cannotParse: [STRING_EXPORT] }] : readers;
  }

  #optionsFor(check: Check, converted: LintedFile[]): JsonObject {
    const { options, owner } = check;
    const [format, isBefore6] = [moduleOptionOf(check), this.#isOlderThan(owner, 'typescript', '6.0.0')];
    const isNode = /^(?:node|preserve)/.test(format);
    const hasDefaults =
      options.allowSyntheticDefaultImports ??
      (options.moduleResolution === 'bundler' || (options.esModuleInterop ?? (isNode || !isBefore6)));
    const importsDefault = (file: LintedFile): boolean =>
      file
        .after()
        .syntax.all(T.ImportDefaultSpecifier)
        .some(({ parent }) => !/^\..*\.m?js$/.test(parent.source.value));
    const isTooOld = !isNode && format !== 'esnext' && (format !== '' || isBefore6) && !check.emitsScripts;
    const needsFormat = isTooOld && converted.some((file) => FEATURES.some(({ isIn }) => isIn(file.after().syntax)));
    return {
      ...(!hasDefaults && converted.some(importsDefault) && { allowSyntheticDefaultImports: true }),
      ...(needsFormat && { module: 'esnext' }),
      // Its default goes by `module`.
      ...(needsFormat && isBefore6 && options.moduleResolution === undefined && { moduleResolution: 'node' }),
    };
  }

  update(context: RewriteContext, linted: Map<string, LintedFile>): void {
    const { decisions, files } = context;
    for (const check of this.#checks) {
      followDeclarations(context, check);
      const checked = [...check.scripts].filter((module) => isChecked(check, module));
      const converted = checked.flatMap(
        (module) => (decisions.conversions.has(module) && linted.get(module.path)) || [],
      );
      for (const [name, value] of Object.entries(this.#optionsFor(check, converted))) {
        editConfig(files, check.holderOf(name), (editor, config) => {
          if (config.kind === 'object') editor.merge(config, { compilerOptions: { [name]: value } });
        });
      }
    }
  }
}
