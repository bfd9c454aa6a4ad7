import { isBuiltin } from 'node:module';
import path from 'node:path';

import { ts } from 'ts-morph';

import { describedFile, isDeclarationFile, isInstalled, isTypeScript } from '../../../src/core/project/file-kinds.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { isRelative } from '../../../src/core/resolution/specifier.js';
import type { Target } from '../source.js';
import type { Workspace } from '../workspace.js';

function classify({ project, sourcesByOutput, files }: Workspace, found: string): Target {
  const described = describedFile(found);
  const file = sourcesByOutput.get(described) ?? (files.exists(described) ? described : found);
  if (isDeclarationFile(file)) return { kind: 'types', path: file };
  if (file.endsWith('.json')) return { kind: 'json', path: file };
  const isOwn = isWithin(project.root, file) && !isInstalled(file.slice(project.root.length));
  if (isTypeScript(file)) return { kind: isOwn ? 'source' : 'types', path: file };
  if (!/^(?:\.[cm]?js|\.jsx|)$/.test(path.extname(file))) return { kind: 'other', path: file };
  return { kind: isOwn ? 'javascript' : 'package', path: file };
}

/** What a specifier led to when the compiled file required it. */
export function resolveTarget(workspace: Workspace, importer: string, specifier: string): Target {
  if (isBuiltin(specifier)) return { kind: 'builtin' };
  const { project, layout, compiler } = workspace;
  const required = project.resolver.resolve(importer, specifier, 'require');
  const atRunTime = required.kind === 'file' ? classify(workspace, required.path) : undefined;
  if (atRunTime && !isRelative(specifier) && required.kind === 'file' && isInstalled(required.path)) return atRunTime;

  const options = (workspace.groupOf(importer)?.config ?? workspace.configs[0])?.options ?? {};
  const compiled = compiler.resolve(specifier, importer, options, ts.ModuleKind.CommonJS)?.resolvedFileName;
  const found =
    compiled === undefined || isInstalled(compiled)
      ? layout.resolveToSource(importer, specifier)
      : path.resolve(compiled);
  const target = found === undefined ? undefined : classify(workspace, found);
  if (target?.kind === 'types' && !isRelative(specifier) && isInstalled(target.path)) return { kind: 'missing' };
  return (target?.kind === 'types' ? atRunTime : undefined) ?? target ?? atRunTime ?? { kind: 'missing' };
}
