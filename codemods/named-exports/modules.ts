// The project's modules, with what each exports and which others it names.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { appendTo } from '../../src/core/collections.js';
import { Disk } from '../../src/core/project/disk.js';
import { isCode, isComponent, isDeclarationFile, isTypeScript } from '../../src/core/project/file-kinds.js';
import { relativePath, toPosix } from '../../src/core/project/paths.js';
import { ProjectFiles } from '../../src/core/project/project-files.js';
import { readBytes, readStart } from '../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { exportedNamesOf, readModuleSyntax } from '../../src/core/syntax/module-syntax.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { decode } from '../../src/core/text/encoding.js';
import type { Range } from '../../src/core/text/lines.js';
import type { ReportProgress } from '../plan/plan.js';
import { type Reason, reasonAt, VERIFICATION_FAILED } from '../plan/reasons.js';
import { type Aliases, readAliases } from '../project/aliases.js';
import type { Project } from '../project/discover.js';
import { generatedBecause, isFixturePath, isNodeScript } from '../project/file-roles.js';
import { findLoadSyntax } from '../read/loads.js';
import type { LoadSyntax } from '../read/module.js';

export type DefaultExport =
  TSESTree.ExportDefaultDeclaration | TSESTree.ExportSpecifier | TSESTree.ExportAllDeclaration;

/** One place where a module names another. */
export interface Link {
  from: EsModule;
  node: Exclude<LoadSyntax['node'], TSESTree.TSModuleDeclaration>;
  specifier: string;
  target: EsModule | undefined;
}

/** The `default` of `import('./a.js').default` in JSDoc or, with `local`, the name in `@import local from './a.js'`. */
export interface CommentLink {
  range: Range;
  local: string | undefined;
  target: EsModule | undefined;
}

export interface EsModule {
  path: string;
  syntax: Syntax;
  /** Why it may not be edited. */
  readOnly: Reason | undefined;
  defaultExport: DefaultExport | undefined;
  /** Its own exports, less those that `export *` passes on. */
  names: string[];
  links: Link[];
  commentLinks: CommentLink[];
}

const DEFAULT_IN_JSDOC =
  /\bimport\(\s*['"]([^'"]+)['"]\s*\)\.(default)\b|@import\s+([\w$]+)\s+from\s+['"]([^'"]+)['"]/dg;
const LARGEST_GENERATED = 200_000;

export const stemOf = (file: string): string => toPosix(file).replace(/(?:\.d)?\.[cm]?[jt]sx?$/, '');

function readOnlyBecause(project: Project, file: string, text: string): Reason | undefined {
  const generated = project.isIgnored(file)
    ? 'Git ignores it'
    : generatedBecause(relativePath(project.packageOf(file).folder, file), text);
  if (project.failsVerification(file)) return VERIFICATION_FAILED;
  if (project.isExcluded(file)) return reasonAt('excluded', undefined, 'It matches --exclude.');
  if (isFixturePath(project.nameOf(file))) return reasonAt('fixture', undefined, 'It is a test fixture.');
  return generated === undefined ? undefined : reasonAt('generated', undefined, `${generated}.`);
}

function defaultExportOf({ program }: Syntax): DefaultExport | undefined {
  const found = program.body.flatMap((node): DefaultExport[] => {
    if (node.type === T.ExportDefaultDeclaration) return [node];
    if (node.type === T.ExportAllDeclaration)
      return node.exported && moduleName(node.exported) === 'default' ? [node] : [];
    return node.type === T.ExportNamedDeclaration
      ? node.specifiers.filter(({ exported }) => moduleName(exported) === 'default')
      : [];
  });
  // With overloads, the last one is the implementation.
  return found.at(-1);
}

export class EsModules {
  readonly project: Project;
  readonly projectFiles = new ProjectFiles(new Disk());
  readonly byPath = new Map<string, EsModule>();
  readonly all: EsModule[];
  /** Files that may import, and that are not parsed: components, pages, bundles, and what has a syntax error. */
  readonly unparsed = new Map<string, string>();
  readonly #aliases: Aliases;
  readonly #linksByTarget = new Map<EsModule | undefined, Link[]>();

  constructor(project: Project, report: ReportProgress) {
    this.project = project;
    this.#aliases = readAliases(project);
    const isScript = (file: string): boolean =>
      isCode(file) || isDeclarationFile(file) || (path.extname(file) === '' && isNodeScript(readStart(file)));
    const files = project.files.filter(
      (file) => isScript(file) || /\.(?:mdx|html?|coffee|marko|riot|gjs|gts)$/.test(file),
    );
    for (const [done, file] of files.entries()) {
      report({ stage: 'read', done, total: files.length });
      const { text } = decode(readBytes(file) ?? Buffer.alloc(0));
      const readOnly = readOnlyBecause(project, file, text);
      const isBundle = readOnly?.code === 'generated' && text.length > LARGEST_GENERATED;
      const syntax = isScript(file) && !isComponent(file) && !isBundle ? readModuleSyntax(file, text) : undefined;
      if (!syntax || !('program' in syntax)) this.unparsed.set(file, text);
      else
        this.byPath.set(file, {
          path: file,
          syntax,
          readOnly,
          defaultExport: defaultExportOf(syntax),
          names: exportedNamesOf(syntax),
          links: [],
          commentLinks: [],
        });
    }
    this.all = [...this.byPath.values()];
    for (const module of this.all) {
      module.links = this.#readLinks(module);
      module.commentLinks = this.#readCommentLinks(module);
      for (const link of module.links) appendTo(this.#linksByTarget, link.target, link);
    }
  }

  #readLinks(from: EsModule): Link[] {
    return findLoadSyntax(from.syntax).flatMap(({ node, argument }) => {
      const specifier = staticString(argument);
      if (specifier === undefined || node.type === T.TSModuleDeclaration) return [];
      return [{ from, node, specifier, target: this.resolve(from.path, specifier) }];
    });
  }

  #readCommentLinks({ path: file, syntax }: EsModule): CommentLink[] {
    return syntax.comments.flatMap(({ start, end }) =>
      [...syntax.text.slice(start, end).matchAll(DEFAULT_IN_JSDOC)].map(
        ({ 1: typeSource, 3: local, 4: tagSource, indices }) => {
          const [from, to] = indices?.[2] ?? indices?.[3] ?? [0, 0];
          return {
            range: [start + from, start + to] as const,
            local,
            target: this.resolve(file, typeSource ?? tagSource ?? ''),
          };
        },
      ),
    );
  }

  /** The project's module that a specifier resolves to. Build output resolves to its source. */
  resolve(importer: string, specifier: string): EsModule | undefined {
    // These give the file's text, its URL or a worker, and not its exports.
    if (/\?(?:raw|url|inline|(?:shared)?worker)\b|!/.test(specifier)) return undefined;
    const { projectFiles, project } = this;
    const { folder, manifest } = project.packageOf(importer);
    const request = this.#aliases(importer, specifier) ?? specifier;
    let file = projectFiles.resolveToSource(importer, request);
    if (file === undefined && /^(?:\/|[@~]\/|\$lib\/)/.test(specifier)) {
      // A path from the root of a site, or an alias that frameworks set up by themselves.
      const tail = specifier.replace(/^[@~]?\//, '').replace(/^\$/, '');
      file = ['src', '', 'public', 'app'].flatMap(
        (base) => projectFiles.resolve(path.join(folder, base, '_'), `./${tail}`) ?? [],
      )[0];
    }
    const found = file === undefined ? undefined : this.byPath.get(file);
    const { name, subpath = '' } = splitPackageSpecifier(specifier) ?? {};
    const ownPlace = name !== undefined && name === manifest.name ? path.join(folder, subpath) : undefined;
    const output = file ?? (isRelative(specifier) ? path.resolve(importer, '..', specifier) : ownPlace);
    return (output === undefined || isTypeScript(output) ? undefined : this.#sourceOf(output)) ?? found;
  }

  #sourceOf(output: string): EsModule | undefined {
    const stems = this.projectFiles
      .sourcesOf(output, this.project.packageOf(output).folder)
      .map((source) => source.replace(/\.jsx?$/, ''));
    const places = stems.flatMap((stem) =>
      ['.ts', '.tsx', '.js', `${path.sep}index.ts`].map((suffix) => stem + suffix),
    );
    return places.flatMap((place) => this.byPath.get(place) ?? [])[0];
  }

  /** The module at a path, which may lack its extension. */
  at(place: string): EsModule | undefined {
    return this.resolve(place, `./${path.basename(place)}`);
  }

  nameOf({ path: file }: EsModule): string {
    return this.project.nameOf(file);
  }

  linksTo(module: EsModule | undefined): Link[] {
    return this.#linksByTarget.get(module) ?? [];
  }

  /** The `.d.ts` file that describes a JavaScript module. */
  declarationsOf({ path: file }: EsModule): EsModule | undefined {
    return file.endsWith('js') ? this.byPath.get(file.replace(/\.([cm]?)js$/, '.d.$1ts')) : undefined;
  }
}

/** The module whose default another's `export { default } from` passes on. */
export function reExportedBy({ defaultExport: node, links }: EsModule): EsModule | undefined {
  const isPassedOn = node?.type === T.ExportSpecifier && moduleName(node.local) === 'default';
  return isPassedOn ? links.find((link) => link.node === node.parent)?.target : undefined;
}
