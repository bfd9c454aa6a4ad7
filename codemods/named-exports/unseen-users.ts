// What takes a default export without an import that we could rewrite: tools, mocks, globs, components.
import { isBuiltin } from 'node:module';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import picomatch from 'picomatch';

import { dependsOn, isJsonObject } from '../../src/core/packages/manifest.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { importedName } from '../../src/core/syntax/module-name.js';
import { dottedName, lastName, memberOf, type Node } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { requireReferences } from '../commonjs/read/sites.js';
import { isTestPath } from '../project/file-roles.js';
import { isWithin, readText, toPosix } from '../project/paths.js';
import type { ReasonCode } from '../reasons.js';
import { readPathUses } from '../references/path-uses.js';
import { evaluatePath, type PathContext, UNKNOWN } from '../references/path-values.js';

import { stemOf } from './entries.js';
import type { Module, Modules } from './modules.js';

export interface Obstacle {
  code: ReasonCode;
  message: string;
}

const IMPORT_IN_TEXT =
  /\b(?:import|export)\s*([^'"`;()]{0,2000}?)\s*from\s*['"]([^'"\n]+)['"]|\b(?:import|require)\s*\(\s*(?:['"]([^'"\n]+)['"]|`([^`\n]+)`)/g;
const MOCKS_WITH_FACTORY =
  /^(?:(?:jest|vi|vitest)\.(?:mock|doMock|unstable_mockModule|setMock)|(?:\w+\.)?mock\.module|td\.replaceEsm|quibble\.esm)$/;
const SETTINGS = /^(?!tsconfig|jsconfig|\.eslintrc|.*lock).*(?:\.(?:jsonc?|ya?ml|toml|sh)|rc)$/;
const LARGEST_SETTINGS = 200_000;

export class UnseenUsers {
  readonly obstacles = new Map<Module, Obstacle>();
  readonly #modules: Modules;
  readonly #all: Module[];

  constructor(modules: Modules) {
    this.#modules = modules;
    this.#all = [...modules.byPath.values()];
    for (const [file, text] of modules.unread) this.#surveyUnread(file, text);
    for (const module of this.#all) {
      this.#surveyCalls(module);
      this.#surveyPaths(module);
      this.#surveyVariants(module);
      this.#surveyStrings(module);
    }
    this.#surveyUnresolved();
    this.#surveySettings();
  }

  #block(targets: (Module | undefined)[], code: ReasonCode, message: string): void {
    for (const target of targets)
      if (target && !this.obstacles.has(target)) this.obstacles.set(target, { code, message });
  }

  #nameOf({ path: file }: { path: string }): string {
    return this.#modules.project.nameOf(file);
  }

  #moduleAt(place: string): Module | undefined {
    return this.#modules.resolve(place, `./${path.basename(place)}`);
  }

  #surveyUnread(file: string, text: string): void {
    for (const [, clause, specifier, loaded, template] of text.matchAll(IMPORT_IN_TEXT)) {
      const takesDefault = clause === undefined || /^(?!type\s*\{|\{|\*$)|\bdefault\b/.test(clause);
      const request = specifier ?? loaded ?? template ?? '';
      if (request.includes('${') && isRelative(request))
        this.#blockGlobs(
          file,
          ['', '.*'].map((ending) => request.replaceAll(/\$\{.*?\}/g, '*') + ending),
        );
      const targets = takesDefault
        ? [this.#modules.resolve(file, request) ?? this.#likelyTargets(file, request)].flat()
        : [];
      this.#block(
        targets,
        'unread-importer',
        `${this.#nameOf({ path: file })} imports it, and is not a file that can be rewritten.`,
      );
    }
    for (const [, glob = ''] of text.matchAll(/import\.meta\.glob\w*(?:<[^>]*>)?\(\s*\[?\s*['"`]([^'"`]+)/g))
      this.#blockGlobs(file, [glob]);
  }

  #blockGlobs(file: string, globs: string[]): void {
    const { folder } = this.#modules.project.packageOf(file);
    const fromRoot = (place: string): string => this.#nameOf({ path: place });
    const spelled = (glob: string): string =>
      fromRoot(
        isRelative(glob)
          ? path.resolve(file, '..', glob)
          : path.join(folder, '**', glob.replace(/^(?:[@~$#][^/]*)?\//, '')),
      );
    const matches = picomatch(globs.filter((glob) => !glob.startsWith('!')).map(spelled), { dot: true });
    this.#block(
      this.#all.filter((module) => matches(fromRoot(module.path))),
      'glob-import',
      `A glob import in ${fromRoot(file)} finds it.`,
    );
  }

  #contextOf({ path: file, syntax }: Module): PathContext {
    return {
      file,
      cwd: this.#modules.project.packageOf(file).folder,
      syntax,
      resolve: (specifier) => this.#modules.resolve(file, specifier)?.path,
    };
  }

  #surveyComputed(module: Module, argument: Node): void {
    const { project } = this.#modules;
    const context = this.#contextOf(module);
    // `pathToFileURL(file).href`
    const { text } = evaluatePath(
      context,
      argument.type === T.MemberExpression && lastName(argument) === 'href' ? argument.object : argument,
    );
    const message = `A computed import in ${this.#nameOf(module)} may load it.`;
    if (isRelative(text) || path.isAbsolute(text) || /^[@~]\//.test(text)) {
      const place = toPosix(
        /^[@~]/.test(text) ? context.cwd + UNKNOWN + text.slice(1) : path.resolve(module.path, '..', text),
      );
      const pattern = new RegExp(
        `^${stemOf(place)
          .split(UNKNOWN)
          .map((part) => part.replaceAll(/[^\w/-]/g, String.raw`\$&`))
          .join('.*')}(?:/index)?$`,
      );
      this.#block(
        this.#all.filter((each) => each !== module && pattern.test(stemOf(each.path))),
        'computed-import',
        message,
      );
    } else if (text.startsWith(UNKNOWN)) {
      // With no clue to the name, it is there for what nothing else loads, and for the folders that its file lists.
      const listed = readPathUses(context).flatMap((use) =>
        use.purpose === 'list' ? [path.resolve(context.cwd, use.text.split(/[\0*]/)[0] ?? '')] : [],
      );
      const isUnloaded = (each: Module): boolean =>
        this.#modules.linksTo(each).every(({ from }) => isTestPath(this.#nameOf(from)));
      const isNear = (each: Module): boolean =>
        project.packageOf(each.path) === project.packageOf(module.path) &&
        (!isTestPath(this.#nameOf(module)) || isTestPath(this.#nameOf(each)));
      const targets = this.#all.filter(
        (each) => listed.some((folder) => isWithin(folder, each.path)) || (isNear(each) && isUnloaded(each)),
      );
      this.#block(targets, 'computed-import', message);
    }
  }

  #surveyCalls(module: Module): void {
    const { syntax, path: file } = module;
    const resolve = (node: Node): Module | undefined => {
      const specifier = staticString(node.type === T.ImportExpression ? node.source : node);
      return specifier === undefined ? undefined : this.#modules.resolve(file, specifier);
    };
    const requires = requireReferences(syntax);
    const mocked = `${this.#nameOf(module)} mocks it with a factory, which supplies the default.`;
    for (const { source } of syntax.all(T.ImportExpression))
      if (staticString(source) === undefined) this.#surveyComputed(module, source);
    for (const call of syntax.all(T.CallExpression)) {
      const [first, second] = call.arguments;
      if (!first) continue;
      const callee =
        call.callee.type === T.MemberExpression && call.callee.object.type === T.MetaProperty
          ? `import.meta.${lastName(call.callee) ?? ''}`
          : (dottedName(call.callee) ?? '');
      if (requires.includes(call.callee) && staticString(first) === undefined) {
        this.#surveyComputed(module, first);
      } else if (callee.startsWith('import.meta.glob')) {
        this.#blockGlobs(
          file,
          (first.type === T.ArrayExpression ? first.elements : [first]).flatMap((each) => staticString(each) ?? []),
        );
      } else if (callee === 'require.context' || callee === 'import.meta.webpackContext') {
        this.#blockGlobs(file, [`${staticString(first) ?? '.'}/**`]);
      } else if (MOCKS_WITH_FACTORY.test(callee) && second) {
        this.#block([resolve(first)], 'mock-factory', mocked);
      } else if (/^(?:esmock|proxyquire)\b/.test(callee)) {
        const subject = resolve(first);
        const keys = call.arguments
          .flatMap((each) => (each.type === T.ObjectExpression ? each.properties : []))
          .flatMap((each) => (each.type === T.Property ? (staticString(each.key) ?? []) : []));
        this.#block(
          [
            subject,
            ...keys.flatMap((key) => [file, subject?.path ?? file].map((from) => this.#modules.resolve(from, key))),
          ],
          'mock-factory',
          mocked,
        );
      } else if (/\.(?:requireActual|importActual|requireMock|importMock|createMockFromModule)$/.test(callee)) {
        this.#block([resolve(first)], 'mock-factory', `${this.#nameOf(module)} loads it through ${callee}.`);
      }
    }
  }

  /** A path in a string is for something else to load: a worker pool, a test runner's set-up, a list of plugins. */
  #surveyPaths(module: Module): void {
    for (const node of module.syntax.all(T.Literal)) {
      const { value, parent } = node;
      if (
        typeof value !== 'string' ||
        !/^(?:\.\.?|<rootDir>)\/[^\s*]*\w$|^[\w./-]+\.[cm]?[jt]sx?$/.test(value) ||
        'source' in parent ||
        parent.type === T.TSExternalModuleReference
      )
        continue;
      const callee = parent.type === T.CallExpression ? (dottedName(parent.callee) ?? '') : '';
      if (/^require$|mock|^(?:describe|it|test|console)\b|readFile/i.test(callee) || memberOf(node)) continue;
      const context = this.#contextOf(module);
      const whole = /join|resolve/.test(callee) ? evaluatePath(context, parent).text : value.replace('<rootDir>', '.');
      const places = whole.includes(UNKNOWN)
        ? []
        : [path.dirname(module.path), context.cwd].map((base) => path.resolve(base, whole));
      const targets = places.map((place) => this.#moduleAt(place)).filter((target) => target !== module);
      this.#block(
        targets,
        'loaded-by-tool',
        `${this.#nameOf(module)} names it by its path, for something else to load.`,
      );
    }
  }

  /** Code in a string is run somewhere else, where only a package's name leads to the project. */
  #surveyStrings(module: Module): void {
    const { syntax } = module;
    const code = [...syntax.all(T.Literal), ...syntax.all(T.TemplateElement)]
      .map(({ range }) => syntax.text.slice(...range))
      .filter((text) => /require\(|import\b/.test(text));
    for (const [, , specifier, loaded] of code.join('\n').matchAll(IMPORT_IN_TEXT)) {
      const request = specifier ?? loaded ?? '.';
      const target = isRelative(request) ? undefined : this.#modules.resolve(module.path, request);
      this.#block([target], 'unread-importer', `${this.#nameOf(module)} imports it in code that it holds as a string.`);
    }
  }

  /** Files that stand in for each other have to export the same. */
  #surveyVariants(module: Module): void {
    const { dir, base } = path.parse(module.path);
    if (path.basename(dir) === '__mocks__') {
      this.#block(
        [module, this.#moduleAt(path.join(dir, '..', stemOf(base)))],
        'mock-factory',
        `${this.#nameOf(module)} is a mock, which has to export what the module does.`,
      );
    }
    const [, stem] = /^(.+)\.(?:ios|android|native|web)\.\w+$/.exec(base) ?? [];
    if (stem !== undefined)
      this.#block(
        [module, this.#moduleAt(path.join(dir, stem))],
        'loaded-by-tool',
        `The bundler chooses between the builds of ${stem} for each platform.`,
      );
  }

  /** `@ui/Button` is likely to be some `Button.js`, by an alias or an import map that we cannot read. */
  #likelyTargets(importer: string, specifier: string): Module[] {
    const { project, layout } = this.#modules;
    const name = splitPackageSpecifier(specifier)?.name;
    const isDependency =
      name !== undefined &&
      [project.packageOf(importer), project.packages.get(project.root)].some((owner) =>
        dependsOn(owner?.manifest ?? {}, name),
      );
    if (
      isRelative(specifier) ||
      /^\w+:|[?!]/.test(specifier) ||
      isDependency ||
      isBuiltin(specifier) ||
      layout.resolve(importer, specifier) !== undefined
    )
      return [];
    const tail = stemOf(specifier.replace(/^[^/]*\//, '').replace(/^[@~#$]/, ''));
    return this.#all.filter((module) =>
      [`/${tail}`, `/${tail}/index`].some((ending) => stemOf(module.path).endsWith(ending)),
    );
  }

  #surveyUnresolved(): void {
    for (const { from, node, specifier } of this.#modules.linksTo(undefined)) {
      const takesDefault =
        node.type !== T.ImportDeclaration ||
        node.specifiers.some((each) => (importedName(each) ?? 'default') === 'default');
      if (!takesDefault || (node.type === T.ExportAllDeclaration && !node.exported)) continue;
      this.#block(
        this.#likelyTargets(from.path, specifier),
        'unread-importer',
        `${this.#nameOf(from)} imports '${specifier}', which does not resolve and may be this file.`,
      );
    }
  }

  /** The parts of a package.json that hand a file to a tool. */
  #toolSettingsIn(manifestFile: string): string {
    const { scripts, imports, browser, ...rest } = this.#modules.project.scopeOf(manifestFile).manifest;
    const settings = Object.entries(rest).filter(
      ([field]) => !/^(?:main|module|types|typings|source|exports|bin|files|sideEffects)$/.test(field),
    );
    const flags = JSON.stringify(scripts ?? '').match(
      /--(?:config|reporter|format|plugin|parser|loader|transform|test-reporter)[\w-]*[\s=]+\S+|\b(?:wrangler \w+|k6 run|jscodeshift -t|bun(?: run)?)\s+\S+/g,
    );
    const conditional = Object.values(isJsonObject(imports) ? imports : {}).filter(isJsonObject);
    return JSON.stringify([settings, flags, conditional, isJsonObject(browser) ? browser : '']);
  }

  #surveySettings(): void {
    const { project } = this.#modules;
    for (const file of project.files.filter((each) => SETTINGS.test(path.basename(each)))) {
      const text = path.basename(file) === 'package.json' ? this.#toolSettingsIn(file) : readText(file);
      const words = text.length > LARGEST_SETTINGS ? [] : (text.match(/[\w@./-]+/g) ?? []);
      for (const word of new Set(words.filter((each) => /\.[cm]?[jt]sx?$|^\.\/.*\w$|\.default$/.test(each)))) {
        const places = [path.dirname(file), project.packageOf(file).folder].map((base) =>
          path.join(base, word.replace(/\.default$/, '')),
        );
        const targets = places.filter((place) => !project.packages.has(place)).map((place) => this.#moduleAt(place));
        this.#block(targets, 'loaded-by-tool', `${project.nameOf(file)} names it, for a tool to load.`);
      }
      if (/^(?:vercel\.json|netlify\.toml)$/.test(path.basename(file))) {
        const functions = this.#all.filter((module) =>
          /^(?:api|netlify\/(?:edge-)?functions)\//.test(toPosix(path.relative(path.dirname(file), module.path))),
        );
        this.#block(functions, 'loaded-by-tool', 'The host loads it as a function, by its default export.');
      }
    }
  }
}
