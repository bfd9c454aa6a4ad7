import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isJsonObject, type Json } from '../../src/core/packages/manifest.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readBytes } from '../../src/core/project/read-file.js';
import { parseSource } from '../../src/core/syntax/parse.js';
import { decode, type DecodedText } from '../../src/core/text/encoding.js';
import type { Module } from '../read/module.js';

import type { ProjectGraph } from './graph.js';

export interface DeclarationFile extends DecodedText {
  path: string;
  bytes: Buffer;
  program: TSESTree.Program;
  /** The script whose types it gives. */
  describes?: Module;
}

export interface Declarations {
  files: DeclarationFile[];
  of: (module: Module) => DeclarationFile | undefined;
}

/** The values that a list of declarations names, with or without `export`. */
export function declaredValues(statements: TSESTree.Node[], onlyExported: boolean): string[] {
  return statements.flatMap((statement) => {
    const isExport = statement.type === T.ExportNamedDeclaration;
    const node = isExport ? statement.declaration : statement;
    if (!node || (onlyExported && !isExport)) return [];
    if (node.type === T.VariableDeclaration)
      return node.declarations.flatMap(({ id }) => (id.type === T.Identifier ? [id.name] : []));
    return (node.type === T.TSDeclareFunction ||
      node.type === T.ClassDeclaration ||
      (node.type === T.TSEnumDeclaration && !node.const)) &&
      node.id
      ? [node.id.name]
      : [];
  });
}

/** Each `types` condition of an `exports` map, with the script beside it. */
function typedExports(map: Json | undefined): [string, string][] {
  if (!isJsonObject(map)) return [];
  const scriptIn = (value: Json | undefined): Json | undefined =>
    isJsonObject(value) ? scriptIn(value.require ?? value.node ?? value.default) : value;
  const script = scriptIn(map);
  const own: [string, string][] =
    typeof map.types === 'string' && typeof script === 'string' ? [[map.types, script]] : [];
  return [...own, ...Object.values(map).flatMap(typedExports)];
}

/** The script for each declaration that a manifest names. */
function namedInManifests({ project }: ProjectGraph): Map<string, string> {
  const scripts = new Map<string, string>();
  for (const { folder, manifest } of project.packages.values()) {
    const types = manifest.types ?? manifest.typings ?? 'index.d.ts';
    const main = project.resolver.resolve(path.join(folder, 'package.json'), './', 'require');
    if (typeof types === 'string' && main.kind === 'file') {
      for (const suffix of ['', '.d.ts', '/index.d.ts']) scripts.set(path.join(folder, types + suffix), main.path);
    }
    for (const [declaration, script] of typedExports(manifest.exports))
      scripts.set(path.join(folder, declaration), path.join(folder, script));
  }
  return scripts;
}

export function findDeclarations(graph: ProjectGraph): Declarations {
  const { project, modules } = graph;
  const named = namedInManifests(graph);
  const describedBy = (file: string): Module | undefined => {
    const script = file.replace(/\.d\.ts$/, '.js');
    // A folder of declarations mirrors the folder of the script that its entry describes.
    const mirrored = [...named].flatMap(([entry, main]) => {
      return entry.endsWith('.d.ts') && isWithin(path.dirname(entry), file)
        ? [path.join(path.dirname(main), path.relative(path.dirname(entry), script))]
        : [];
    });
    return [script, named.get(file) ?? script, ...mirrored].flatMap((each) => modules.get(each) ?? [])[0];
  };

  const files = project.files.flatMap((file): DeclarationFile[] => {
    const bytes = file.endsWith('.d.ts') && !graph.isBuilt(file) ? readBytes(file) : undefined;
    if (!bytes) return [];
    const decoded = decode(bytes);
    const { program, problems } = parseSource(decoded.text, { language: 'dts', sourceType: 'module' });
    const describes = describedBy(file);
    // One that only holds types for TypeScript sources is a module like them.
    const isModule = modules.has(file) && !describes && !hasExportAssignment(program);
    return problems.length > 0 || isModule ? [] : [{ ...decoded, path: file, bytes, program, describes }];
  });
  const byModule = new Map(files.map((file) => [file.describes, file]));
  return { files, of: (module) => byModule.get(module) };
}

export function hasExportAssignment(program: TSESTree.Program): boolean {
  return program.body.some(({ type }) => type === T.TSExportAssignment);
}
