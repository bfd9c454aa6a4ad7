import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { parseSource } from '../../../src/core/syntax/parse.js';
import { decode, type DecodedText } from '../../../src/core/text/encoding.js';
import { readBytes, withExtension } from '../../project/paths.js';
import type { Module } from '../module.js';
import type { Sources } from '../sources.js';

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
    if (node.type === T.VariableDeclaration) return node.declarations.flatMap(({ id }) => (id.type === T.Identifier ? [id.name] : []));
    return (node.type === T.TSDeclareFunction || node.type === T.ClassDeclaration) && node.id ? [node.id.name] : [];
  });
}

export function findDeclarations({ project, modules }: Sources): Declarations {
  const mains = new Map<string, Module | undefined>();
  for (const { folder, manifest } of project.packages.values()) {
    const types = manifest.types ?? manifest.typings;
    const main = project.resolver.resolve(path.join(folder, 'package.json'), './', 'require');
    if (typeof types !== 'string' || main.kind !== 'file') continue;
    for (const ending of ['', '.d.ts', '/index.d.ts']) mains.set(path.join(folder, types + ending), modules.get(main.path));
  }

  const files = project.files.flatMap((file): DeclarationFile[] => {
    const bytes = file.endsWith('.d.ts') ? readBytes(file) : undefined;
    if (!bytes) return [];
    const decoded = decode(bytes);
    const { program, problems } = parseSource(decoded.text, { language: 'dts', sourceType: 'module' });
    const describes = modules.get(withExtension(withExtension(file, ''), '.js')) ?? mains.get(file);
    return problems.length > 0 ? [] : [{ ...decoded, path: file, bytes, program, describes }];
  });
  const byModule = new Map(files.map((file) => [file.describes, file]));
  return { files, of: (module) => byModule.get(module) };
}
